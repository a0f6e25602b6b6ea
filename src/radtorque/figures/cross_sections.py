"""One grain's polarised cross sections."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from radtorque.figures import style

_LABELS = {
    "Q_ext": r"$Q_\mathrm{ext}$",
    "Q_pol": r"$Q_\mathrm{pol}$",
    "Q_circ": r"$Q_\mathrm{circ}$",
    "Q_abs": r"$Q_\mathrm{abs}$",
    "Q_abs_pol": r"$Q_\mathrm{abs,pol}$",
    "emission_polarisation": "polarised share of the emission",
}
_MOST_CURVES = 6  # with more wavelengths than this, they become the horizontal axis
_ANGLES_DEG = [0, 30, 60, 90]


def draw(result: xr.Dataset) -> Figure:
    """Each quantity against θ or against wavelength, in the band of its error."""
    figure, axes = style.panels(2, 3, (style.PAGE, 4.4), sharex=True)
    result = result.sortby("wavelength")
    by_angle = result.sizes["wavelength"] <= _MOST_CURVES
    if by_angle:
        curves = [result.isel(wavelength=i) for i in range(result.sizes["wavelength"])]
        names = [rf"$\lambda={curve['wavelength'].item():g}$ µm" for curve in curves]
    else:
        curves = [result.sel(theta=angle) for angle in _ANGLES_DEG]
        names = [rf"$\theta={angle}^\circ$" for angle in _ANGLES_DEG]
    x = result["theta" if by_angle else "wavelength"].values
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(curves)))
    for panel, (name, label) in zip(axes.flat, _LABELS.items(), strict=True):
        for curve, legend, colour, dash in zip(curves, names, colours, style.DASHES, strict=False):
            value, error = curve[name].values, curve[f"{name}_error"].values
            panel.plot(x, value, color=colour, linestyle=dash, label=legend)
            panel.fill_between(x, value - error, value + error, color=colour, alpha=0.2, lw=0)
        panel.set_ylabel(label)
    for panel in axes[-1]:
        if by_angle:
            panel.set(xlabel=r"$\theta$ (degrees)", xlim=(0, 90), xticks=_ANGLES_DEG)
        else:
            panel.set(xlabel=r"$\lambda$ (µm)", xscale="log")
    attributes = result.attrs
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(curves)
    )
    figure.suptitle(
        f"{style.plain(attributes['shape'])}, {style.plain(attributes['material'])}, "
        f"$a={result['radius'].item():g}$ µm; {attributes['alignment']} alignment, "
        f"$R={result['rayleigh_reduction'].item():.2f}$"
    )
    return figure
