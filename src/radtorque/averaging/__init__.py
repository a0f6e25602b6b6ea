"""Averages of the torque over tumbling, thermal fluctuations and precession (§§4 and 5)."""
