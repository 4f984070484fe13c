"""Names for array types. Time is always the last axis, in arrays and in shapes alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]


def traces_with(samples: Array) -> Array:
    """True for each trace that has a true sample."""
    return np.asarray(samples.any(axis=-1))
