"""Testing a rig: the same steps on mock boards or on real ones, and commissioning its wires."""
