"""Harmonics, vector waves, frames and compiled code. Nothing here knows of dust."""
