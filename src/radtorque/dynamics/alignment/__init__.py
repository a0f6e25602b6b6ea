"""The distribution of the spin under random torques."""
