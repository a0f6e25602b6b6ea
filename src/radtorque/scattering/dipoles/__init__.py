"""The dipole equations on one lattice."""
