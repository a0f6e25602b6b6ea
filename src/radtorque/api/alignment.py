"""From torques to the alignment of a population of grains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from radtorque.errors import RadtorqueError, log
from radtorque.settings.conditions import Environment, Physics
from radtorque.settings.dynamics import KIND, NOISY_PHYSICS, AlignmentSettings, Ensemble

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from radtorque.optics.torque_field import TorqueField


def compute_alignment(
    torques: xr.Dataset,
    psi_deg: ArrayLike | None = None,
    time_yr: ArrayLike | None = None,
    *,
    environment: Environment | None = None,
    physics: Physics | None = None,
    accuracy: float = AlignmentSettings.accuracy,
    tensile_strength_erg_cm3: float = AlignmentSettings.tensile_strength_erg_cm3,
    wavelength_um: float | None = None,
    radius_um: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Solve for how well grains align, from thermal rotation to the steady state.

    Parameters
    ----------
    torques : xarray.Dataset
        From `compute_torques` or `load`.
    psi_deg : float or sequence of float, optional
        Angles between the light and the magnetic field, in degrees. By default the solver places
        its own, and gives the mean over the light's direction too.
    time_yr : float or sequence of float, default (1e5, 1e6, 1e7, 1e8)
        Times since the start, in years. The steady state is always included.
    environment : Environment, optional
        By default the paper's.
    physics : Physics, optional
        By default the paper's, with infrared drag and all four random torques. A `Physics` that
        you pass is used as it is, so switch its random torques on.
    accuracy : float, default 0.003
        The error allowed in the three measures of alignment; the high-J share may err three times
        as much. Without `psi_deg` it applies to the means. It leaves out the torques' own error.
    tensile_strength_erg_cm3 : float, default 1e7
        Sets `disruption_spin`, and nothing else.
    wavelength_um, radius_um : float, optional
        Which to use, if `torques` holds several.
    progress : bool, default False
        Whether to count the angles on standard error.

    Returns
    -------
    xarray.Dataset
        `rayleigh_reduction`, `J_alignment`, `axis_alignment` and `high_J_share` on (psi, time),
        each also as `steady_<name>`, `mean_<name>` and `mean_steady_<name>`, and each with
        `<name>_error`; `alignment_time_yr` and `steady_time_yr`; and the distribution itself.
        docs/alignment.md lists it all.

    Raises
    ------
    RadtorqueError
        If an argument is out of range, or the solver does not apply: without noise or drag, or
        where φ locks for most grains. `compute_ensemble` serves there.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> alignment = compute_alignment(torques, psi_deg=[0, 70], time_yr=1e6)
    >>> alignment["rayleigh_reduction"].dims
    ('psi', 'time')
    """
    from radtorque.dynamics.alignment import stage
    from radtorque.results import netcdf

    request = AlignmentSettings(
        psi_deg=() if psi_deg is None else _numbers(psi_deg, "psi_deg"),
        mean=psi_deg is None,
        time_yr=AlignmentSettings.time_yr if time_yr is None else _numbers(time_yr, "time_yr"),
        accuracy=_number(accuracy, "accuracy"),
        tensile_strength_erg_cm3=_number(tensile_strength_erg_cm3, "tensile_strength_erg_cm3"),
    )
    aligner = stage.Aligner(_field(torques, wavelength_um, radius_um))
    with tqdm(total=len(request.psi_deg), unit=" ψ", leave=False, disable=not progress) as bar:
        result = aligner.align(
            environment or Environment(), physics or NOISY_PHYSICS, request, on_each_psi=bar.update
        )
    stage.refuse_if_locked(result)
    for caveat in (caveats := stage.caveats(result, request)):
        log.warning(caveat)
    return result.assign_attrs(netcdf.provenance(asdict(request)), caveats=" ".join(caveats))


def compute_ensemble(
    torques: xr.Dataset,
    psi_deg: float,
    time_yr: ArrayLike | None = None,
    *,
    grains: int = Ensemble.grains,
    environment: Environment | None = None,
    physics: Physics | None = None,
    duration_drag_times: float | None = None,
    step_fraction: float = Ensemble.step_fraction,
    seed: int = 0,
    wavelength_um: float | None = None,
    radius_um: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Follow random grains from thermal rotation, by the Langevin equation.

    This is the independent check of `compute_alignment`, and it also works without noise and where
    φ locks.

    Parameters
    ----------
    torques : xarray.Dataset
        From `compute_torques` or `load`.
    psi_deg : float
        The angle between the light and the magnetic field, in degrees.
    time_yr : float or sequence of float, optional
        The times to keep, in years, each met to half a step. By default about 200 are kept.
    grains : int, default 256
        How many grains. The errors fall as one over its square root.
    environment : Environment, optional
        By default the paper's.
    physics : Physics, optional
        By default the paper's, with infrared drag and all four random torques.
    duration_drag_times : float, default 100
        The length of the run, if `time_yr` is not given.
    step_fraction : float, default 0.02
        The step, over the shortest time in which the torques or the noise change J. The errors
        leave out its bias, which slows the passage to high J. Lower it to check a result.
    seed : int, default 0
        Of the random numbers.
    wavelength_um, radius_um : float, optional
        Which to use, if `torques` holds several.
    progress : bool, default False
        Whether to show a bar on standard error.

    Returns
    -------
    xarray.Dataset
        `rayleigh_reduction`, `J_alignment`, `axis_alignment` and `high_J_share` along `time`, each
        with its sampling error as `<name>_error`; each grain's `J` and `cos_xi`; and the map's
        stationary points.

    Raises
    ------
    RadtorqueError
        If an argument is out of range, or one grain would take many minutes.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> ensemble = compute_ensemble(torques, 70, time_yr=[1e5, 1e6], grains=100)
    >>> ensemble["J"].shape
    (100, 2)
    """
    from radtorque.dynamics.alignment import ensemble
    from radtorque.dynamics.averaging.table import Averaging, tabulate
    from radtorque.results import netcdf

    for name, value, least in (("seed", seed, 0), ("number of grains", grains, 2)):
        if not (isinstance(value, int | np.integer) and value >= least):
            raise RadtorqueError(f"The {name} is {value!r}. Give a whole number, {least} or more.")
    if time_yr is not None and duration_drag_times is not None:
        raise RadtorqueError("Both times and a duration are given. Give one or the other.")
    duration = Ensemble.duration_drag_times if duration_drag_times is None else duration_drag_times
    if not 0 < _number(duration, "duration_drag_times") < np.inf:
        raise RadtorqueError(f"The duration is {duration}. Give a number above 0.")
    if not 0 < _number(step_fraction, "step_fraction") <= 0.5:
        raise RadtorqueError(f"step_fraction is {step_fraction}. Give a number above 0, up to 0.5.")
    times = None if time_yr is None else np.array(_numbers(time_yr, "time_yr"))
    if times is not None and not 0 <= times[0] <= times[-1] < np.inf:
        raise RadtorqueError(f"The times are {times.tolist()}. Give finite times, 0 or more.")
    table = tabulate(
        _field(torques, wavelength_um, radius_um),
        _number(psi_deg, "psi_deg"),
        environment or Environment(),
        physics or NOISY_PHYSICS,
        Averaging(),
    )
    settings = Ensemble(int(grains), duration, step_fraction)
    result = ensemble.run(
        table,
        settings,
        int(seed),
        times,
        lambda paths: tqdm(paths, unit="grain", leave=False, disable=not progress),
    )
    return result.assign_attrs(netcdf.provenance({"ensemble": asdict(settings), "seed": int(seed)}))


def compare_sizes(alignments: Sequence[xr.Dataset]) -> xr.Dataset:
    """Set the alignment of several sizes side by side, and beside the usual estimates.

    Parameters
    ----------
    alignments : sequence of xarray.Dataset
        From `compute_alignment` without `psi_deg`: one for each radius, all at the same times.

    Returns
    -------
    xarray.Dataset
        Along `radius` in µm: the means over the light's direction of each measure, the times to
        align and to settle, `largest_spin` and `disruption_spin` in rad/s, `usual_spin_ratio` and
        `usual_high_J_share`. `aligned_radius` and `steady_aligned_radius` are where R reaches 0.1,
        and `usual_aligned_radius` is where J reaches three times thermal; each is NaN unless two
        of the sizes enclose it.

    Raises
    ------
    RadtorqueError
        If a result has no mean, two have one radius, or their grains, clouds or times differ.

    Examples
    --------
    >>> grains = [compute_torques("shape1", "silicate", a, wavelength_um=1.2, resolution=4)
    ...           for a in (0.15, 0.25)]
    >>> sizes = compare_sizes([compute_alignment(one, accuracy=0.05) for one in grains])
    >>> sizes["steady_rayleigh_reduction"].dims
    ('radius',)
    """
    from radtorque.dynamics.alignment import against_size, belonging
    from radtorque.results import layouts, netcdf

    if not isinstance(alignments, Sequence) or not alignments:
        raise RadtorqueError("There is nothing to compare. Give a list of alignments.")
    held = [netcdf.checked(one, KIND, "A dataset") for one in alignments]
    if not all("psi_weight" in one for one in held):
        raise RadtorqueError("An alignment has no mean over directions. Compute it without ψ.")
    belonging.require_one_grain(held)
    belonging.require_one_cloud(held)
    if len({one.attrs["radius_um"] for one in held}) < len(held):
        raise RadtorqueError("Two alignments are for the same radius. Give one for each.")
    if not all(np.array_equal(one["time"], held[0]["time"]) for one in held):
        raise RadtorqueError("The alignments are for different times. Give all the same time_yr.")
    with layouts.needing("An alignment"):
        return netcdf.stamped(
            against_size.against_size(held).drop_attrs(deep=False), against_size.KIND
        )


def draw_alignment(alignment: xr.Dataset, path: str | Path | None = None) -> Figure:
    """Draw the steady distribution and the measures against time and ψ; or an ensemble's history.

    Parameters
    ----------
    alignment : xarray.Dataset
        From `compute_alignment`, `compute_ensemble` or `load`.
    path : str or pathlib.Path, optional
        Where to save the figure too, as .pdf, .png or .svg.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    RadtorqueError
        If the dataset is of another kind, or the file cannot be written.

    Examples
    --------
    >>> torques = compute_torques("shape1", "silicate", 0.2, wavelength_um=1.2, resolution=4)
    >>> figure = draw_alignment(compute_alignment(torques, 70), "alignment.png")
    """
    from radtorque.figures import alignment as solved
    from radtorque.figures import ensemble as sampled
    from radtorque.figures import style
    from radtorque.results import layouts, netcdf

    alignment = netcdf.checked(alignment, None, "The dataset")
    with style.styled(), layouts.needing("The dataset"):
        if alignment.radtorque_kind == "ensemble":
            figure = sampled.draw(alignment)
        else:
            figure = solved.draw(netcdf.checked(alignment, KIND, "The dataset"))
        if path is not None:
            record = {name: str(value) for name, value in alignment.attrs.items()}
            style.save(figure, Path(path), record)
    return figure


def _field(
    torques: xr.Dataset, wavelength_um: float | None, radius_um: float | None
) -> TorqueField:
    from radtorque.optics import torque_file
    from radtorque.results import netcdf

    field = torque_file.to_field(
        netcdf.checked(torques, torque_file.KIND, "The dataset"), wavelength_um, radius_um
    )
    torque_file.report_coarse_fit(field)
    return field


def _numbers(given: ArrayLike, name: str) -> tuple[float, ...]:
    """One number or several, in rising order and without repeats."""
    try:
        values = np.unique(np.asarray(given, float))
    except (TypeError, ValueError):
        values = np.array([])
    if not values.size:
        raise RadtorqueError(f"{name} is {given!r}. Give a number, or a list of numbers.")
    return tuple(values.tolist())


def _number(given: float, name: str) -> float:
    if not isinstance(given, int | float | np.integer | np.floating):
        raise RadtorqueError(f"{name} is {given!r}. Give one number.")
    return float(given)
