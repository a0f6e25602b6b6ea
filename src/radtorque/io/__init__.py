"""Users' files, and the formats of other codes."""
