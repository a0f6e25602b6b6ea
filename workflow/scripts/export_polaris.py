"""Write one shape's dust catalogue for POLARIS."""

from collections.abc import Sequence
from pathlib import Path

import job
from radtorque.io import polaris
from radtorque.io.inputs.distributions import ShareSpec, SizesSpec, load_share, load_sizes
from radtorque.polarisation.size_alignment import Computed, Prescribed
from radtorque.polarisation.size_table import SizeTable


def export_polaris(
    tmatrices: Path,
    alignments: list[Path],
    share: ShareSpec | None,
    sizes: SizesSpec,
    density_g_cm3: float,
    catalogue: Path,
    settings: Path,
    added: Sequence[Path] = (),
) -> None:
    """The alignment is a prescribed `share`, or else that of the `alignments` at some radii.

    `added` holds the folder of T-matrices beyond the study's wavelengths, if any were needed.
    """
    results = [job.load(path, "alignment") for path in alignments]
    alignment = Prescribed(load_share(share)) if share else Computed.of(results)
    table, distribution = SizeTable.from_folder(tmatrices, *added), load_sizes(sizes)
    polaris.write(catalogue, settings, table, distribution, alignment, density_g_cm3)


if __name__ == "__main__":
    job.run(export_polaris)
