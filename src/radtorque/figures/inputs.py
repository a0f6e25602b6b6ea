"""A material or a spectrum, as it was read."""

from matplotlib.figure import Figure

from radtorque.figures import style
from radtorque.numerics.harmonics import Floats

_WAVELENGTH_LABEL = r"$\lambda$ (µm)"


def draw_material(name: str, wavelengths_um: Floats, n: Floats, k: Floats) -> Figure:
    """n above k. Few rows are drawn as points too."""
    figure, (above, below) = style.panels(2, 1, (5, 4.5), sharex=True)
    for axes, values in ((above, n), (below, k)):
        axes.plot(wavelengths_um, values, marker="." if len(values) < 60 else "")
    above.set(title=style.plain(name), ylabel="$n$", xscale="log")
    above.set_yscale("log" if n.max() > 20 * n.min() else "linear")
    below.set(xlabel=_WAVELENGTH_LABEL, ylabel="$k$")
    if k.any():
        below.set_yscale("log", nonpositive="mask")
    return figure


def draw_spectrum(name: str, wavelengths_um: Floats, share: Floats, mean_um: float) -> Figure:
    """λu_λ/u, the share of the energy per unit ln λ, with the mean wavelength marked."""
    figure, axes = style.panels(size=(5, 3.2))
    axes.plot(wavelengths_um, share)
    axes.axvline(mean_um, linestyle="--", color="0.4", label=f"mean wavelength, {mean_um:.4g} µm")
    axes.set(title=style.plain(name), xscale="log", xlabel=_WAVELENGTH_LABEL)
    axes.set_yscale("log", nonpositive="mask")
    axes.set_ylabel(r"$\lambda u_\lambda\,/\,u$")
    axes.set_ylim(max(share[share > 0].min() / 2, share.max() * 1e-8), share.max() * 2)
    axes.legend()
    return figure
