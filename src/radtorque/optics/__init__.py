"""Torques and cross sections from T-matrices."""
