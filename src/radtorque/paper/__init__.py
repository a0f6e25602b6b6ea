"""The curves of the paper's figures, and its claims beside our values."""
