"""An exhaustive search for two trains in one section, run on the apparatus code itself."""
