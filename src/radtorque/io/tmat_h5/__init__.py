"""The tmat.h5 format, in which scattering codes exchange T-matrices."""
