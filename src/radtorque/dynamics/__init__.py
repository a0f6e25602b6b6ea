"""The motion of a grain's spin (§§2-6 of the paper)."""
