"""The block apparatus, after *Linieblokanlæggene paa dobbeltsporet Bane og deres Betjening*, II and III.

A section has a field at each end, and one of the two is always blocked. A signalman can only block
his own field, and the current that does it deblocks the other. So the right to send a train travels
with the train, and comes back only when the post ahead has seen it pass and blocked behind it.

Nothing here does I/O or reads a clock. A post changes its own state and sends letters; it never
looks at a neighbour, and does not know whether the neighbour is on the same computer.
"""
