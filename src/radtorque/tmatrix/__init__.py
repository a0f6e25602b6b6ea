"""The T-matrix: what it is, how it is stored, and its exchange with other codes."""
