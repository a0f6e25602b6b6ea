"""A study's grains, spectra and cases, and guesses at their costs."""
