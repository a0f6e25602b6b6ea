"""DDSCAT as a back end, and the import of its runs."""
