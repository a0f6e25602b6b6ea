"""Frames, torque-free motion and the timescales of a spinning grain (§§2 and 3)."""
