"""Sum one shape's cross sections over its sizes."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import ShareSpec, SizesSpec, load_share, load_sizes
from radtorque.polarisation.size_alignment import Computed, Prescribed, SizeAlignment
from radtorque.polarisation.size_table import SizeTable
from radtorque.stages.polarisation import over_sizes_at_all_times


def sum_sizes(
    tmatrices: Path,
    alignments: list[Path],
    shape_name: str,
    sizes: SizesSpec,
    prescribed: dict[str, ShareSpec],
    computed: list[str],
    psi_deg: float | None,
    sums: Path,
) -> None:
    """`alignments` has every radius of the first `computed` environment, then of the next."""
    results = [job.load(path, "alignment") for path in alignments]
    count = len(results) // max(len(computed), 1)
    named: dict[str, SizeAlignment] = {
        name: Computed.of(results[i * count : (i + 1) * count], psi_deg)
        for i, name in enumerate(computed)
    }
    named |= {name: Prescribed(load_share(spec)) for name, spec in prescribed.items()}
    result = over_sizes_at_all_times(SizeTable.from_folder(tmatrices), load_sizes(sizes), named)
    job.save(result.assign_attrs(shape=shape_name), sums)


if __name__ == "__main__":
    job.run(sum_sizes)
