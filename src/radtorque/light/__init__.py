"""Spectra, and the wavelengths at which to sample them."""
