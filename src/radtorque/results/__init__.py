"""What every result shares: its file, provenance, labels, caveats and estimates."""
