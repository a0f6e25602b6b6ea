"""The torque averaged over tumbling and precession (§§4 and 5)."""
