"""Alignment statistics of ensembles of grains."""
