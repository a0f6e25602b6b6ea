"""Spectra, and the rules that average over them."""
