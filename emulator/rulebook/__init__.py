"""The rules that people keep, modelled beside the apparatus and never inside it.

DK is the Danish State Railways' *Linieblokanlæggene paa dobbeltsporet Bane og deres Betjening*, and
governs the apparatus. SE is the Swedish rulebook's chapter *Samverkan mellan blockställen för
tågrörelsens tryggande* and the paragraphs that follow it, and governs the messages.

Like the apparatus, all of this is pure, and a post knows only what it has seen or been told.
"""
