"""A method's own part of the default pipeline."""

from typing import Protocol

from seisdict.base.arrays import Array
from seisdict.pipeline.pilot import Piloted
from seisdict.sparse.dictionary import Dictionary


class Learner(Protocol):
    """A method's own part. It learns from the `usable` samples of the first data it is given."""

    def denoise(self, start: Piloted, usable: Array) -> Array:
        """The best estimate it can make of `start.data`."""
        ...

    def refine(self, start: Piloted, usable: Array) -> Array:
        """One Wiener pass."""
        ...

    def dictionary(self) -> Dictionary | None: ...
