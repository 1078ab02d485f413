"""The kinds of array that a study holds."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]


def no_indices(*shape: int) -> Indices:
    return np.empty((0, *shape), np.int32)
