"""The curves of Figs. 6, 9, 10, 11 and 13, from a grain's torques."""

import numpy as np
import xarray as xr

from radtorque.dynamics.averaging import direct, thermal
from radtorque.dynamics.table import AveragedTorques
from radtorque.optics.torque_field import TorqueField
from radtorque.results.origin import described, stamped

XI_DEG, PHI_DEG = 30.0, 160.0  # the direction of J in Figs. 6, 10 and 11
MIDDLE_J = 1.7  # curve b of Fig. 13


def compute(field: TorqueField, table: AveragedTorques) -> xr.Dataset:
    """At the ψ and in the environment of this table."""
    rates, alpha, psi_deg = table.model.rates, field.inertia.alpha, table.psi_deg
    light = direct.light_in_momentum_frame(*np.radians([psi_deg, XI_DEG, PHI_DEG]))
    separatrix, crowded = alpha[0] / alpha[1], np.sin(np.linspace(0, np.pi / 2 - 2e-3, 25))
    q = np.array(
        [
            1 + (separatrix - 1) * crowded,
            alpha[0] / alpha[2] + (separatrix - alpha[0] / alpha[2]) * crowded,
        ]
    )
    free = [
        [[direct.torque_free_mean(field, value, flip, light) for value in side] for side in q]
        for flip in thermal.FLIPS
    ]

    z = np.geomspace(1e-2, 1e4, 181)
    averages, j = thermal.average(field, z), rates.dust_momentum * np.sqrt(z)
    fgh = averages.torque(light)
    with np.errstate(divide="ignore", over="ignore"):  # a term that is off takes for ever
        changes = (
            j[:, None] * [1, np.sin(np.radians(XI_DEG)), 1] / abs(rates.total.directed * fgh[0])
        )
        times = {
            "tau_Bar": 1 / rates.barnett_rate(j),
            "tau_tf": np.exp(-rates.log_flip_rate(j)),
            "tau_precession": 1 / (averages.q_mean * rates.total.precession),
            **dict(zip(("tau_F", "tau_G", "tau_H"), changes.T, strict=True)),
        }

    row = np.interp(MIDDLE_J, table.model.j, np.arange(table.model.j.size))
    weights = np.maximum(
        1 - abs(np.arange(table.model.j.size) - np.array([[table.model.j.size - 1], [row], [0]])), 0
    )
    sin_xi = np.sqrt(1 - table.cos_xi**2)
    variables = {
        "torque_free": described("flip side energy component", free, "F, G and H"),
        "q": described("side energy", q, "q, below and above the separatrix"),
        "thermal": described("flip z component", fgh, "thermal means of F, G and H"),
        "q_mean": described("z", averages.q_mean, "thermal mean of q"),
        "C1": described("z", averages.c1, "thermal mean of C"),
        "F_phi": described(
            "regime cos_xi",
            weights @ table.f_over_sin_xi[0] * sin_xi,
            "F averaged over phi",
        ),
        "H_phi": described("regime cos_xi", weights @ table.h[0], "H averaged over phi"),
        **{name: described("z", values, "timescale", "yr") for name, values in times.items()},
    }
    coordinates = {
        "flip": list(thermal.FLIPS),
        "component": ["F", "G", "H"],
        "z": z,
        "cos_xi": table.cos_xi,
        "J": described("z", j, "angular momentum over I1 omega_T"),
    }
    return stamped(
        xr.Dataset(variables, coordinates),
        "curves",
        psi_deg=psi_deg,
        xi_deg=XI_DEG,
        phi_deg=PHI_DEG,
        middle_j=MIDDLE_J,
        separatrix=separatrix,
    )
