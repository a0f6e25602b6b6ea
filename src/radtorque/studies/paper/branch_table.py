"""Table 1, with numbers from the function that the integrator itself calls."""

from radtorque.dynamics.flips import branches

_MEAN_FLIPS = (0.01, 0.1, 1.0, 10.0, 100.0)
_ROWS = (
    ("P0", "1", "original (no flips)"),
    ("(1 - P0)(1 - Pf)", "fs", "original (even number of flips)"),
    ("(1 - P0) Pf", "fs", "opposite (odd number of flips)"),
    ("fs", "", ""),
)


def rows() -> list[list[str]]:
    """A header, the three branches and f_s, each at several Δt/τ_tf."""
    columns = [branches(x) for x in _MEAN_FLIPS]
    header = ["quantity", "f0", "final flip state", *(f"dt/tau_tf = {x:g}" for x in _MEAN_FLIPS)]
    return [header] + [
        [*row, *(f"{column[n]:.6g}" for column in columns)] for n, row in enumerate(_ROWS)
    ]
