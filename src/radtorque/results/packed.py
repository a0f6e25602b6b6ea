"""What ties each packed T-matrix to its wavelength, whatever xarray does to the dataset.

The matrices differ in size, so they lie one after another along `element`, which a sort or a
selection of wavelengths leaves alone. Each wavelength therefore carries the `start` of its matrix
and a `checksum` of it. `nodes_checksum` tells whether the nodes of a spectrum are still all there.
"""

import json
import zlib

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

PREFIXES = ("", "coarser_")
WEIGHTS = ("weights", "energy_weights", "error_weights")

# xarray joins arrays of unequal length only along a dimension that has labels.
_NUMBERED = ("element", "coarser_element", "error_term")


def checksum(values: ArrayLike) -> int:
    """A CRC-32 that is equal in single and double precision, since a join may mix them."""
    return zlib.crc32(np.ascontiguousarray(values, "<f8").data)


def nodes_checksum(dataset: xr.Dataset) -> int:
    """The checksum of a spectrum's nodes and their weights, in any sequence."""
    rows = np.vstack([dataset[name].values for name in ("wavelength", *WEIGHTS)])
    return checksum(rows[:, np.argsort(rows[0])])


def with_places(dataset: xr.Dataset, sequence: ArrayLike) -> xr.Dataset:
    """Add those variables, for matrices that were packed in this sequence of the wavelengths."""
    sequence, added = np.asarray(sequence), {}
    for prefix in PREFIXES:
        if f"{prefix}elements" not in dataset:
            continue
        counts, elements = dataset[f"{prefix}count"].values, dataset[f"{prefix}elements"].values
        starts = np.empty_like(counts)
        starts[sequence] = np.cumsum(counts[sequence]) - counts[sequence]
        sums = [checksum(elements[:, i : i + n]) for i, n in zip(starts, counts, strict=True)]
        added[f"{prefix}start"] = starts, "place of the matrix's first element"
        added[f"{prefix}checksum"] = np.array(sums), "CRC-32 of the matrix's elements"
    if all(name in dataset for name in WEIGHTS):
        meaning = "CRC-32 of all the spectrum's nodes and weights"
        added["nodes_checksum"] = np.full(sequence.size, nodes_checksum(dataset)), meaning
    return dataset.assign(
        {
            name: ("wavelength", values, {"long_name": meaning, "units": "1"})
            for name, (values, meaning) in added.items()
        }
    )


def migrated(dataset: xr.Dataset) -> xr.Dataset:
    """Add the places to T-matrices of release 1.1.0, if they are all there and still packed."""
    if "start" in dataset or "wavelength" not in dataset.indexes or "elements" not in dataset:
        return dataset
    for prefix in PREFIXES:
        if (elements := dataset.get(f"{prefix}elements")) is not None and (
            elements.dims != ("real_imaginary", f"{prefix}element")
            or (counts := dataset.get(f"{prefix}count")) is None
            or counts.dims != ("wavelength",)
            or counts.sum() != elements.shape[1]
        ):
            return dataset
    # The wavelengths may have been sorted since. They were packed as they were asked for, and the
    # nodes of a spectrum in rising order.
    stored = dataset["wavelength"].values.tolist()
    asked = json.loads(dataset.attrs.get("configuration", "{}")).get("wavelength_um")
    if isinstance(asked, list) and asked != stored and sorted(asked) == sorted(stored):
        return with_places(dataset, np.argsort(stored)[np.argsort(np.argsort(asked))])
    rising = "spectrum" in dataset.attrs
    return with_places(dataset, np.argsort(stored) if rising else np.arange(len(stored)))


def numbered(dataset: xr.Dataset) -> xr.Dataset:
    """Label the elements 0, 1, 2, ..., so that `xarray.concat` can pad them to one length."""
    bare = [name for name in _NUMBERED if name in dataset.dims and name not in dataset.coords]
    return dataset.assign_coords({name: range(dataset.sizes[name]) for name in bare})


def unnumbered(dataset: xr.Dataset) -> xr.Dataset:
    """The reverse, for a file: the labels would take as much room as the elements."""
    plain = [
        name
        for name in _NUMBERED
        if name in dataset.indexes and np.array_equal(dataset[name], np.arange(dataset.sizes[name]))
    ]
    return dataset.drop_vars(plain)
