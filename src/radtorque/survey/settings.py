"""The settings of an ensemble."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ensemble:
    """Grains that start from thermal rotation at the gas's temperature."""

    grains: int = 256
    duration_drag_times: float = 100.0
    step_fraction: float = 0.02
    samples: int = 201
    suprathermal_j: float = 5.0  # an attractor above this J is a high one
