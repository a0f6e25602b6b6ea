"""Which wavelengths and lattices to solve, so that a grain's T-matrices meet an accuracy."""
