"""Shapes, materials and size distributions, and the light that falls on them."""
