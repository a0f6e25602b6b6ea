"""Sum one shape's cross sections over its sizes."""

from pathlib import Path

import job
from radtorque.io.inputs.distributions import ShareSpec, SizesSpec, load_share, load_sizes
from radtorque.polarisation.size_alignment import Computed, Prescribed, SizeAlignment
from radtorque.polarisation.size_table import SizeTable
from radtorque.polarisation.sums import over_sizes


def sum_sizes(
    tmatrices: Path,
    alignments: list[Path],
    shape_name: str,
    sizes: SizesSpec,
    prescribed: dict[str, ShareSpec],
    computed: list[str],
    sums: Path,
) -> None:
    """`alignments` has every radius of the first `computed` environment, then of the next."""
    results = [job.load(path, "alignment") for path in alignments]
    count = len(results) // max(len(computed), 1)
    named: dict[str, SizeAlignment] = {
        name: Computed.of(results[i * count : (i + 1) * count]) for i, name in enumerate(computed)
    }
    named |= {name: Prescribed(load_share(spec)) for name, spec in prescribed.items()}
    times = results[0]["time"].values.tolist() if results else []
    result = over_sizes(SizeTable.from_folder(tmatrices), load_sizes(sizes), named, times)
    job.save(result.assign_attrs(shape=shape_name), sums)


if __name__ == "__main__":
    job.run(sum_sizes)
