"""The built-in discrete-dipole solver, from a grain to its torque field."""
