"""Torque efficiencies: derived from T-matrices, averaged over a spectrum, and stored."""
