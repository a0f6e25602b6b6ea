"""What DDSCAT accepts, and how its orientations are split into jobs."""

import math
import os
import shutil
from dataclasses import asdict, dataclass

from radtorque.errors import RadtorqueError
from radtorque.optics.torque_field import OrientationGrid
from radtorque.scattering.dipoles.problem_size import ProblemSize
from radtorque.settings.solving import DdscatSettings

_MOST_ANGLES = 100  # values of Θ, or of β, in one run: DDSCAT's MXTHET and MXBETA
_MOST_MATERIALS = 9  # its MXCOMP


@dataclass(frozen=True)
class Ddscat(DdscatSettings):
    """DDSCAT with these settings."""

    def check(self, materials: int) -> None:
        """Refuse the values on which DDSCAT 7.3.3 stops."""
        if materials > _MOST_MATERIALS:
            raise RadtorqueError(
                f"grains.material lists {materials} materials, and DDSCAT takes {_MOST_MATERIALS}. "
                "Use fewer, or the built-in solver."
            )
        for name, valid, cure in (
            (
                "cos_theta_nodes",
                self.cos_theta_nodes <= _MOST_ANGLES,
                f"at most {_MOST_ANGLES - 1}",
            ),
            ("cos_theta_nodes", self.cos_theta_nodes % 2, "that is odd"),
            ("etasca", self.etasca > 1e-3, "above 1e-3"),
            ("tolerance", self.tolerance >= 1e-10, "of at least 1e-10"),
        ):
            if not valid:
                raise RadtorqueError(
                    f"scattering.ddscat.{name} is {getattr(self, name):g}, which DDSCAT does not "
                    f"accept. Give a number {cure}."
                )

    @property
    def grid(self) -> OrientationGrid:
        """The orientations."""
        return OrientationGrid(self.cos_theta_nodes, self.beta_nodes)

    @property
    def physical(self) -> dict[str, object]:
        """The settings that can change a result."""
        others = ("executable", "minutes_per_job")
        return {name: value for name, value in asdict(self).items() if name not in others}

    def program(self) -> str:
        """The executable's full path."""
        if found := shutil.which(os.path.expanduser(self.executable)):
            return os.path.abspath(found)
        raise RadtorqueError(
            f"DDSCAT's executable '{self.executable}' was not found, or cannot be run. Put it on "
            "PATH, or give its path as scattering.ddscat.executable."
        )

    def jobs(self, size: ProblemSize) -> list[range]:
        """Runs of the grid's values of β, of nearly equal length. Each job takes every Θ."""
        wanted = self.beta_nodes * self.seconds_per_beta(size) / (60 * self.minutes_per_job)
        count = min(math.ceil(max(wanted, self.beta_nodes / _MOST_ANGLES)), self.beta_nodes)
        return [
            range(n * self.beta_nodes // count, (n + 1) * self.beta_nodes // count)
            for n in range(count)
        ]

    def seconds_per_beta(self, size: ProblemSize) -> float:
        """A rough time, from runs of DDSCAT 7.3.3 on shape 1."""
        return self.cos_theta_nodes * 5e-6 * size.box * (size.iterations + 3)
