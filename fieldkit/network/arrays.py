"""The array types of this package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    """The total of ``values`` in each of ``count`` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)
