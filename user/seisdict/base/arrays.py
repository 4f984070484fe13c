"""Names for array types. Time is always the last axis, in arrays and in shapes alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]


def traces_with(samples: Array) -> Array:
    """True for each trace that has a true sample."""
    return np.asarray(samples.any(axis=-1))


def rms(values: Array, live: Array) -> float:
    """Over the `live` samples, to which `values` broadcast."""
    if values.size == 1:
        return abs(float(values.item()))
    kept = (values * live).reshape(-1, live.shape[-1])
    return float(
        np.sqrt(np.einsum("ij,ij->i", kept, kept).sum(dtype=np.float64) / max(np.count_nonzero(live), 1))
    )
