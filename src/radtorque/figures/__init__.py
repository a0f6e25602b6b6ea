"""Drawings of results. Nothing here computes physics."""
