"""Lines, rows, headings and units in users' text files."""
