"""Alignment over shapes, sizes and environments."""
