"""Names for array types. Time is always the last axis, in arrays and in shapes alike."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]
