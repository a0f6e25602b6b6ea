"""What the rules need that is about Snakemake and not about dust."""
