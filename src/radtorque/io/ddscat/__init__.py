"""DDSCAT's input and output."""
