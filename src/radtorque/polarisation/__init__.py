"""Cross sections summed over sizes and shapes."""
