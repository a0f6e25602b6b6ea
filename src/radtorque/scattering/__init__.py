"""From a grain to its T-matrices: the choice of lattices and wavelengths."""
