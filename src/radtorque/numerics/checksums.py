"""Checksums of numbers, which tell shapes, materials and light apart whatever their names."""

import hashlib
from typing import Any

import numpy as np


def checksum(*arrays: Any) -> str:
    """Of arrays, in single precision, so that processors which round differently agree."""
    parts = ((np.asarray(array, "<f4") + 0).tobytes() for array in arrays)  # + 0 turns -0 into 0
    return hashlib.sha256(b"|".join(parts)).hexdigest()
