"""A user's finished DDSCAT run as a torque file."""

from pathlib import Path

import xarray as xr

from radtorque.errors import RadtorqueError, named
from radtorque.io.ddscat import fitting
from radtorque.io.ddscat.reading import read_run
from radtorque.io.inputs.shapes import load_shape
from radtorque.results import netcdf
from radtorque.results.origin import Origin


def import_run(folder: Path, shape_spec: str | None = None) -> xr.Dataset:
    """With several radii, the torques gain `radius` as their first dimension."""
    run = read_run(folder)
    target_file = next(
        (path for name in ("target.out", "shape.dat") if (path := folder / name).exists()), None
    )
    if (spec := shape_spec or target_file) is None:
        raise RadtorqueError(
            f"{folder} has no target.out, so the grain's moments of inertia are unknown. Give its "
            f"shape with {named('shape')}."
        )
    shape = load_shape(spec)
    if not shape_spec and shape.blocks != run[0].dipoles:
        raise RadtorqueError(
            f"{spec} has {shape.blocks} dipoles, and the run has {run[0].dipoles}. Give the run's "
            f"own shape with {named('shape')}."
        )
    parts = [
        fitting.to_torques([o for o in run if o.radius_um == radius], shape, {"shape": shape.name})
        for radius in sorted({o.radius_um for o in run})
    ]
    size = max(part.sizes["harmonic"] for part in parts)
    parts = [
        part.pad(harmonic=(0, size - part.sizes["harmonic"]), constant_values=0, keep_attrs=True)
        for part in parts
    ]
    varying = [
        name for name, variable in parts[0].data_vars.items() if "wavelength" in variable.dims
    ]
    torques = (
        parts[0]
        if len(parts) == 1
        else xr.concat(
            parts, "radius", data_vars=varying, compat="override", coords="minimal", join="exact"
        )
    )
    inputs = [path for path in (Path(spec), folder / "ddscat.par") if path.is_file()]
    torques = Origin.of(*parts).stamp(torques, torques.attrs["radtorque_kind"])
    return torques.assign_attrs(netcdf.provenance({"folder": folder, "shape": spec}, inputs))
