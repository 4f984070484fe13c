"""The axes on which traces are binned by given keys, and how well the traces fill them."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.files.segy.headers import TraceKeys
from seisdict.files.segy.keys import is_measure
from seisdict.files.segy.spacing import KeyAxis, axis_over, cluster_step, exact_step, numbers_of

MOST_BINS_A_TRACE = 1000  # no survey is so sparse: the keys or the bins are wrong
FARTHEST_NEIGHBOURS = 8  # bins, as a median: when one trace in twelve is left at random
JUMP = 10  # times the usual gap between the values of a key


@dataclass(frozen=True, eq=False)
class Lattice:
    axes: tuple[KeyAxis, ...]  # axis 2 first
    values: Array  # (keys, traces), of the live traces that have a position

    @classmethod
    def of(
        cls, headers: TraceKeys, keys: tuple[str, ...], bin: str | None = None, origin: str | None = None
    ) -> "Lattice":
        """The smallest that holds every trace. A dead one keeps its bin, unless its keys were blanked."""
        columns = np.stack([headers[key] for key in keys])
        placed = headers.live & ~headers.blank(keys)
        reached = columns[:, placed | (~headers.auxiliary & columns.any(axis=0))]
        steps, origins = numbers_of("bin", bin, len(keys)), numbers_of("origin", origin, len(keys))
        lattice = cls(tuple(map(_axis, keys, reached, steps, origins)), columns[:, placed])
        for number, key in enumerate(keys):
            if is_measure(key) and bin is None:
                lattice = lattice._evened(number, reached[number], origins[number])
        return lattice

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(axis.key for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(axis.size for axis in self.axes)

    @property
    def traces(self) -> int:
        return self.values.shape[1]

    @cached_property
    def index(self) -> Array:
        return np.stack([axis.nearest(each) for axis, each in zip(self.axes, self.values, strict=True)])

    @cached_property
    def occupied(self) -> int:
        ordered = self.index[:, np.lexsort(self.index)]
        return 1 + int(np.count_nonzero(np.diff(ordered).any(axis=0)))

    def __str__(self) -> str:
        return " x ".join(f"{axis.size} {axis.key}" for axis in self.axes)

    def neighbours_apart(self, number: int) -> float:
        """The median number of bins from one trace to the next along an axis."""
        index = np.roll(self.index, -number, axis=0)
        steps = np.diff(index[:, np.lexsort(index)])
        along = steps[0, ~steps[1:].any(axis=0) & (steps[0] > 0)]
        return _lower_median(along if along.size else self.gaps(number)[1])

    def gaps(self, number: int) -> tuple[Array, Array]:
        """The values that an axis has traces at, and the number of bins from each to the next."""
        used = np.unique(self.index[number])
        return self.axes[number].centre(used), np.diff(used)

    def jumps(self, number: int) -> Array:
        """True for the `gaps` of a counting key that are too wide to be missing traces."""
        gaps = self.gaps(number)[1]
        return (gaps > JUMP * _lower_median(gaps)) & (not is_measure(self.axes[number].key))

    def _evened(self, number: int, values: Array, origin: float | None) -> "Lattice":
        """Uneven offsets lie on a lattice too, of whole metres. The one that they scatter about is wanted."""
        key, apart = self.axes[number].key, self.neighbours_apart(number)
        if key == "offset" and apart > 2 and (step := cluster_step(values)):
            axes = (*self.axes[:number], _axis(key, values, step, origin), *self.axes[number + 1 :])
            coarser = Lattice(axes, self.values)
            if coarser.occupied == self.occupied:
                return coarser
        is_only_rounded = apart > FARTHEST_NEIGHBOURS and self.axes[number].step <= 1
        if is_only_rounded or exact_step(key, values) is None:
            raise SeisdictError(
                f"{key} is not evenly spaced; give the size of its bins with bin=, "
                "or keep the true offsets with coords="
            )
        return self


def _axis(key: str, values: Array, step: float | None, origin: float | None) -> KeyAxis:
    lowest = float(np.round(values.min(), 6))
    if step is None:  # with no exact step, one so fine that each value has a bin of its own
        step = exact_step(key, values) or float(np.ptp(values)) / 1e9
        origin = lowest if origin is None else origin
    if origin is not None and lowest < origin - step / 2 - 1e-6:
        raise SeisdictError(f"origin={origin:.12g} leaves out traces: {key} starts at {lowest:.12g}")
    return axis_over(key, values, step, origin)


def _lower_median(values: Array) -> float:
    return float(np.quantile(values, 0.5, method="lower")) if values.size else 1.0
