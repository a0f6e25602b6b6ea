"""What users name or bring as files, made into shapes, materials and spectra."""
