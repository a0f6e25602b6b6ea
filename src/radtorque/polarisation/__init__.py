"""From T-matrices and alignment to polarised extinction and emission."""
