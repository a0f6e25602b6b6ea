"""The starting points of a map."""

from dataclasses import dataclass
from typing import NamedTuple


class Seed(NamedTuple):
    """The start of one trajectory. J may be "high": above every attractor."""

    j: float | str
    cos_xi: float
    flip: int
    realisation: int


@dataclass(frozen=True)
class SeedGrid:
    """Each initial J × even steps in cos ξ × both flip states × the realisations, in that order."""

    initial_j: tuple[float | str, ...] = ("high", 1.0)
    cos_xi_seeds: int = 21
    realisations: int = 1

    def __len__(self) -> int:
        return len(self.initial_j) * self.cos_xi_seeds * 2 * self.realisations

    def __getitem__(self, number: int) -> Seed:
        number, realisation = divmod(number, self.realisations)
        number, negative = divmod(number, 2)
        row, column = divmod(number, self.cos_xi_seeds)
        cos_xi = round(2 * column / (self.cos_xi_seeds - 1) - 1, 12)
        return Seed(self.initial_j[row], cos_xi, 1 - 2 * negative, realisation)

    def seeds(self, first: int = 0, count: int | None = None) -> list[Seed]:
        """A run of the seeds; by default all."""
        return [self[number] for number in range(len(self))[first:][:count]]
