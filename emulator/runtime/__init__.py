"""The loop that joins wires, model, journal and link.

contact → debounce → step → apparatus → journal → indications → lamp
"""
