"""A grain's torque efficiency against the angle from the light to a1."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from radtorque.figures import style


def draw(torques: xr.Dataset) -> Figure:
    """Q_e1 and Q_e2 averaged over β, which are what aligns a spinning grain; a curve for each λ."""
    figure, axes = style.panels(1, 2, (style.PAGE, 3.0), sharey=True)
    means = torques["Q_gamma"].mean("beta").sortby("cos_theta")
    cases = [name for name in ("radius", "wavelength") if name in means.dims]
    for place in np.ndindex(*(means.sizes[name] for name in cases)):
        curve = means.isel(dict(zip(cases, place, strict=True)))
        light = torques.attrs.get("spectrum") or f"λ = {curve['wavelength'].item():g} µm"
        label = style.plain(f"a = {curve['radius'].item():g} µm, {light}")
        for panel, component in zip(axes, ("e1", "e2"), strict=True):
            panel.plot(curve["cos_theta"], curve.sel(component=component), label=label)
    for panel, number in zip(axes, "12", strict=True):
        panel.axhline(0, **style.GUIDE)
        panel.set(xlabel=r"$\cos\Theta$", ylabel=rf"$Q_{{e{number}}}$, averaged over $\beta$")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(style.subject(torques))
    return figure
