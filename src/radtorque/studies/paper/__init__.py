"""The paper's curves, and its claims beside our values."""
