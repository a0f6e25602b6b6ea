"""The discrete-dipole solver: from a lattice of dipoles to its T-matrix."""
