"""The polarisation spectrum: equal volumes of each shape, with its fit and its errors.

A result's error joins two parts in quadrature. One is numerical: the mean of the shapes' own. The
other is the standard error of the mean over the shapes, which are a sample of their family.
"""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from radtorque.errors import log
from radtorque.files.netcdf import described, stamped
from radtorque.harmonics import Floats
from radtorque.polarisation import serkowski
from radtorque.polarisation.sums import ASSUMED, SUMS, UNIT

KIND = "polarisation"

_MUCH_UNSOLVED = 0.2  # share of p
_FIT_UNITS = (UNIT, "um", "1")


def over_shapes(sums: Sequence[xr.Dataset], published: Floats | None = None) -> xr.Dataset:
    """The mean of each shape's `sums.over_sizes`. `published` has rows of λ, τ and p."""
    shapes = xr.concat(
        sums, "shape", data_vars="all", join="outer", combine_attrs="drop_conflicts"
    ).assign_coords(shape=[one.attrs["shape"] for one in sums])
    result = shapes.mean("shape", keep_attrs=True)
    for name in (*SUMS, "tau", "computed_R"):
        if name in shapes:
            numerical = result[f"{name}_error"]
            numerical.values = np.hypot(numerical.values, _standard_error(shapes[name]).values)
    across = shapes.sel(theta=90, drop=True)
    for name in ASSUMED:
        weighted = (shapes[name] * abs(across["p"])).sum("shape") / abs(across["p"]).sum("shape")
        result[name] = weighted.fillna(0).assign_attrs(shapes[name].attrs)
    result["computed"] = sums[0]["computed"]
    result["p_numerical_error"] = (
        shapes["p_error"]
        .mean("shape")
        .assign_attrs(
            long_name="the part of p's error that is not from the sample of shapes", units=UNIT
        )
    )
    result["mass_weighted_R_error"] = _standard_error(shapes["mass_weighted_R"]).assign_attrs(
        long_name="its error from the sample of shapes", units="1"
    )
    result["p_by_shape"] = across["p"].assign_attrs(long_name="each shape's p at 90 degrees")
    if "computed_R" in shapes:
        result["computed_R_by_shape"] = shapes["computed_R"]
    result = result.assign(_emission(shapes) | _fits(across))
    if published is not None:
        result = result.assign(_published(published, result["wavelength"].values))
    _warn_of_unsolved_sizes(result)
    return stamped(result, KIND, shape=", ".join(shapes["shape"].values))


def _standard_error(values: xr.DataArray) -> xr.DataArray:
    """Of the mean over shapes; 0 for a single shape, which is no sample."""
    count = values.count("shape")
    squares = ((values - values.mean("shape")) ** 2).sum("shape")
    return np.sqrt(squares / (count * (count - 1)).clip(1))  # type: ignore[return-value]


def _jackknife(derive: Callable[[Floats], Floats], by_shape: Floats) -> Floats | float:
    """The standard error of `derive(the mean over shapes)`, from leaving out each in turn."""
    if (count := len(by_shape)) < 2:
        return 0.0
    others = (by_shape.sum(axis=0) - by_shape) / (count - 1)
    return np.sqrt((count - 1) * np.var([derive(one) for one in others], axis=0))


def _emission(shapes: xr.Dataset) -> dict[str, tuple]:
    """The polarised share of the thermal emission, if all sizes have one temperature."""
    names = ("polarised_absorption", "absorption")
    pair = np.stack([shapes[name].values for name in names], axis=1)
    errors = [shapes[f"{name}_error"].values.mean(axis=0) for name in names]
    # Grains that absorb no more than the error of the solve emit nothing that we can describe.
    emits = pair[:, 1].mean(axis=0) > 1e-3 * shapes["extinction"].values.mean(axis=0)
    pair[:, 1, ~emits] = np.nan
    polarised, whole = pair.mean(axis=0)
    share = polarised / whole
    numerical = (errors[0] + abs(share) * errors[1]) / whole
    error = np.hypot(numerical, _jackknife(lambda mean: mean[0] / mean[1], pair))
    grid = "environment time wavelength theta"
    return {
        "emission_polarisation": described(grid, share, "polarised share of the thermal emission"),
        "emission_polarisation_error": described(grid, error, "its error"),
    }


def _fits(across: xr.Dataset) -> dict[str, tuple]:
    """Serkowski's parameters for each environment and time, with B across the line of sight."""
    wavelengths, p, p_error = (across[name].values for name in ("wavelength", "p", "p_error"))
    values, errors = np.empty((2, 3, *p.shape[1:3]))
    for i, j in np.ndindex(p.shape[1:3]):
        mean = p[:, i, j].mean(axis=0)
        values[:, i, j] = serkowski.fit(wavelengths, mean)
        errors[:, i, j] = np.hypot(
            serkowski.error(wavelengths, mean, p_error[:, i, j].mean(axis=0)),
            _jackknife(lambda one: serkowski.fit(wavelengths, one), p[:, i, j]),
        )
    variables = {}
    for k, (name, unit) in enumerate(zip(serkowski.PARAMETERS, _FIT_UNITS, strict=True)):
        variables[name] = described("environment time", values[k], f"Serkowski's {name}", unit)
        variables[f"{name}_error"] = described("environment time", errors[k], "its error", unit)
    return variables


def _published(rows: Floats, ours_um: Floats) -> dict[str, tuple]:
    """A published spectrum, and its fit at our wavelengths, so that the two fits compare."""
    wavelengths, tau, p = rows.T
    at_ours = np.exp(np.interp(np.log(ours_um), np.log(wavelengths), np.log(p)))
    grid = "published_wavelength"
    fits = zip(serkowski.PARAMETERS, serkowski.fit(ours_um, at_ours), _FIT_UNITS, strict=True)
    return {
        grid: described(grid, wavelengths, "wavelength", "um"),
        "published_tau": described(grid, tau, "tau of Hensley & Draine (2023)", UNIT),
        "published_p": described(grid, p, "p of Hensley & Draine (2023)", UNIT),
        **{f"published_{name}": described("", value, name, unit) for name, value, unit in fits},
    }


def _warn_of_unsolved_sizes(result: xr.Dataset) -> None:
    shares = result["p_share_unsolved"].max(["environment", "time"])
    if shares.max() > _MUCH_UNSOLVED:
        log.warning(
            "At %g µm, %.0f%% of p is from grains larger than any that was solved. Raise "
            "largest_size_parameter.",
            shares.idxmax().item(),
            100 * shares.max().item(),
        )
