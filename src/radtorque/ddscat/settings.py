"""The settings of the DDSCAT back end, and how its orientations are split into jobs."""

import math
import os
import shutil
from dataclasses import dataclass

from radtorque.dipoles.sizes import Size
from radtorque.errors import RadtorqueError
from radtorque.torques.field import Grid


@dataclass(frozen=True)
class Ddscat:
    """Upper-case values are DDSCAT's own keywords."""

    executable: str = "ddscat"
    polarizability: str = "FLTRCD"
    etasca: float = 0.5
    tolerance: float = 1e-5
    max_iterations: int = 1000
    cos_theta_nodes: int = 33  # odd, so that DDSCAT includes both poles
    beta_nodes: int = 32
    minutes_per_job: float = 5.0

    @property
    def grid(self) -> Grid:
        """The orientations."""
        return Grid(self.cos_theta_nodes, self.beta_nodes)

    def program(self) -> str:
        """The executable's full path."""
        if found := shutil.which(os.path.expanduser(self.executable)):
            return os.path.abspath(found)
        raise RadtorqueError(
            f"DDSCAT's executable '{self.executable}' was not found, or cannot be run. Put it on "
            "PATH, or give its path as scattering.ddscat.executable."
        )

    def jobs(self, size: Size) -> list[range]:
        """Runs of the grid's values of β, of nearly equal length. Each job takes every Θ."""
        wanted = self.beta_nodes * self.seconds_per_beta(size) / (60 * self.minutes_per_job)
        count = min(math.ceil(wanted), self.beta_nodes)
        return [
            range(n * self.beta_nodes // count, (n + 1) * self.beta_nodes // count)
            for n in range(count)
        ]

    def seconds_per_beta(self, size: Size) -> float:
        """A rough time, from runs of DDSCAT 7.3.3 on shape 1."""
        return self.cos_theta_nodes * 5e-6 * size.box * (size.iterations + 3)
