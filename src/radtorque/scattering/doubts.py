"""Why a T-matrix may be worse than the change between its two lattices suggests."""

from collections.abc import Sequence

from radtorque.optics.tmatrix import TMatrix
from radtorque.scattering.inclusions import LEAST_SHARE

_FACTS = ("shape", "metal", "inclusion_error")
Record = dict  # what `record` keeps of a T-matrix


def record(member: TMatrix) -> Record:
    """The few facts that the caveats need, so that the matrix itself can be dropped."""
    facts = {name: member.facts[name] for name in _FACTS if name in member.facts}
    return facts | {"wavelength_um": member.wavelength_um}


def caveats(records: Sequence[Record]) -> list[str]:
    """One line for each kind of doubt about these solves."""
    metals = [about_metal(_case(one)) for one in records if one.get("metal")]
    return metals[:1] + about_inclusions(records)


def about_metal(case: str) -> str:
    """The caveat for a metal."""
    return (
        f"{case} is a metal or nearly so. Dipoles converge slowly on it, and the true error may be "
        "several times the estimate. Compare two accuracies or resolutions before you trust it."
    )


def about_inclusions(records: Sequence[Record]) -> list[str]:
    """The caveat for a part that the lattice barely resolves, if there is one."""
    worst = max(records, key=lambda one: one.get("inclusion_error", 0))
    if (error := worst.get("inclusion_error", 0)) <= LEAST_SHARE:
        return []
    return [
        f"{_case(worst)} has a small inclusion or a thin layer that the lattice does not resolve "
        f"well. That adds about {error:.0%} to the errors of cross sections, and the true error "
        "may be larger still if the part is thinner than a cell. A torque's error leaves it out. "
        "Use a finer lattice, through the resolution or the accuracy."
    ]


def _case(one: Record) -> str:
    return f"{one.get('shape', 'The grain')} (λ = {one['wavelength_um']:g} µm)"
