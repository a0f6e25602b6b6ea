"""Whether alignments belong to a grain, and to one cloud. Content decides, not a file's name."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from radtorque.errors import RadtorqueError
from radtorque.numerics.harmonics import Floats

_SAME_INERTIA = 0.01  # relative; a lattice of a shape has its moments of inertia to about this
_MAY_VARY_WITH_SIZE = ("dust_temperature_k",)  # small grains are warmer

Labels = Mapping[str, Any]


def is_same_shape(alignment: xr.Dataset, labels: Labels, alpha: Floats) -> bool:
    """By the checksum. Files of release 1.1.0 and DDSCAT's runs have none, so then by α."""
    if "shape_sha256" in alignment.attrs and "shape_sha256" in labels:
        return alignment.attrs["shape_sha256"] == labels["shape_sha256"]
    return bool(np.allclose(alignment["alpha"].values, alpha, rtol=_SAME_INERTIA))


def is_same_material(one: Labels, other: Labels) -> bool | None:
    """By the checksum, or else by the name. None if one of the two does not say."""
    if "material_sha256" in one and "material_sha256" in other:
        return one["material_sha256"] == other["material_sha256"]
    names = [labels.get("material", "that of") for labels in (one, other)]
    if names[0] == names[1]:
        return True
    return None if any(name.startswith("that of") for name in names) else False


def of_grain(
    alignments: Sequence[xr.Dataset], labels: Labels, alpha: Floats
) -> tuple[list[xr.Dataset], list[str]]:
    """The alignments of this shape, and any caveat. They must be for its material too."""
    shape, material = labels["shape"], labels["material"]
    own = [one for one in alignments if is_same_shape(one, labels, alpha)]
    # Without checksums, shapes with nearly the same α are told apart by their names.
    named = [one for one in own if one.attrs.get("shape") == shape or "shape_sha256" in one.attrs]
    if not (own := named or own):
        namesake = any(one.attrs.get("shape") == shape for one in alignments)
        raise RadtorqueError(
            f"None of the alignments is for {shape}"
            + (": those of that name were made for another shape" if namesake else "")
            + ". Compute some for it, or prescribe a share."
        )
    matches = [is_same_material(one.attrs, labels) for one in own]
    if False in matches:
        other = own[matches.index(False)].attrs["material"]
        raise RadtorqueError(
            f"An alignment of {shape} is for other optical constants ({other}) than those of "
            f"{material}. Compute it for this material, or prescribe a share."
        )
    unknown = f"An alignment of {shape} does not record its material. It is taken to be {material}."
    return own, [unknown] if None in matches else []


def require_one_grain(alignments: Sequence[xr.Dataset]) -> None:
    """Refuse alignments that differ in shape or in material."""
    first = alignments[0]
    for one in alignments[1:]:
        if not is_same_shape(one, first.attrs, first["alpha"].values):
            kind = "shape"
        elif is_same_material(one.attrs, first.attrs) is False:
            kind = "material"
        else:
            continue
        raise RadtorqueError(
            f"The alignments are for different {kind}s ({first.attrs.get(kind)} and "
            f"{one.attrs.get(kind)}, by their content). Give those of one {kind} at a time."
        )


def require_one_cloud(alignments: Sequence[xr.Dataset], by_direction: bool = False) -> None:
    """Refuse alignments that differ in their light, environment or physics; or in their ψ."""
    first, *others = (_cloud(one, by_direction) for one in alignments)
    for other in others:
        for name in [name for name in first if name in other and first[name] != other[name]]:
            raise RadtorqueError(
                f"The alignments are for different clouds: {name} is {first[name]} in one and "
                f"{other[name]} in another. Give those of one cloud at a time."
            )


def _cloud(alignment: xr.Dataset, by_direction: bool) -> dict[str, Any]:
    """Files of release 1.1.0 know their spectrum only by its mean wavelength."""
    held = alignment.attrs
    kind = "a spectrum with a mean of" if "spectrum" in held else "one wavelength of"
    cloud = {"the light": f"{kind} {held['wavelength_um']:.5g} µm"}
    if "spectrum_sha256" in held:
        cloud["the spectrum's checksum"] = held["spectrum_sha256"][:12]
    if by_direction:
        angles = ", ".join(f"{psi:g}°" for psi in alignment["psi"].values)
        cloud["ψ"] = "the mean over directions" if "psi_weight" in alignment else angles
    cloud |= json.loads(held["environment"]) | json.loads(held["physics"])
    return {name: value for name, value in cloud.items() if name not in _MAY_VARY_WITH_SIZE}
