"""The evolution of J, its stationary points and its trajectory maps (§§5 and 6)."""
