"""Where patches lie in an array."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.kernels import kernel


def flat_offsets(indices: tuple[Array, ...], shape: Shape) -> Array:
    """Offsets, in a C-ordered array of `shape`, of every combination of one index an axis."""
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    along = [np.asarray(index, np.int64) * stride for index, stride in zip(indices, strides, strict=True)]
    return reduce(np.add.outer, along).ravel()


@dataclass(frozen=True, eq=False)
class Grid:
    """Patches of one size at every combination of `starts`, which cover an array of `shape`."""

    shape: Shape
    patch: Shape
    starts: tuple[Array, ...]

    @classmethod
    def regular(cls, shape: Shape, patch: Shape, step: Shape, shift: Shape | None = None) -> "Grid":
        """Patches `step` apart from `shift` on, and flush with both ends, so that no sample is missed."""
        starts = []
        for n, size, stride, first in zip(shape, patch, step, shift or (0,) * len(shape), strict=True):
            stride = min(stride, size)
            starts.append(np.array(sorted({0, *range(first % stride, n - size, stride), n - size})))
        return cls(shape, patch, tuple(starts))

    @property
    def counts(self) -> Shape:
        return tuple(len(start) for start in self.starts)

    @property
    def origins(self) -> Array:
        """Flat offset of each patch's first sample."""
        return flat_offsets(self.starts, self.shape)

    def staggered(self) -> Array:
        """True for every other patch, as on a chessboard, if those alone cover the array; else for all.

        Half of the patches blend nearly as well as all of them, and better than a grid that much coarser.
        """
        if (self.starts[-1][2:] - self.starts[-1][:-2] > self.patch[-1]).any():
            return np.ones(self.counts, bool)
        black = reduce(np.not_equal.outer, [np.arange(count) % 2 == 1 for count in self.counts])
        black[..., 0] = black[..., -1] = True
        return np.asarray(black)

    def boxes(self, patches: int) -> Iterator[tuple[slice, ...]]:
        """Cut the grid into compact boxes of at most `patches` patches, as slices of `starts`."""
        cuts = [1] * len(self.shape)
        sides = list(self.counts)
        while math.prod(sides) > patches:
            axis = int(np.argmax(sides))
            cuts[axis] += 1
            sides[axis] = -(-self.counts[axis] // cuts[axis])
        edges = [
            [slice(count * part // cut, count * (part + 1) // cut) for part in range(cut)]
            for count, cut in zip(self.counts, cuts, strict=True)
        ]
        return itertools.product(*edges)

    def part(self, box: tuple[slice, ...]) -> tuple[tuple[slice, ...], "Grid"]:
        """The region that the patches of `box` cover, and their grid within it."""
        starts = [start[piece] for start, piece in zip(self.starts, box, strict=True)]
        region = tuple(
            slice(int(s[0]), int(s[-1]) + size) for s, size in zip(starts, self.patch, strict=True)
        )
        shape = tuple(piece.stop - piece.start for piece in region)
        return region, Grid(shape, self.patch, tuple(start - start[0] for start in starts))

    def sums(self, field: Array) -> Array:
        """The sum of `field` over each patch, one axis at a time: no patch is extracted."""
        field = np.ascontiguousarray(field, np.result_type(field, np.float32))
        for axis, (starts, size) in enumerate(zip(self.starts, self.patch, strict=True)):
            total = np.zeros((*field.shape[:axis], len(starts), *field.shape[axis + 1 :]), field.dtype)
            _sum_windows(_around(field, axis), starts, size, _around(total, axis))
            field = total
        return field

    def energies(self, field: Array) -> Array:
        return self.sums(np.square(field))

    def spread(self, weights: Array, tapers: tuple[Array, ...]) -> Array:
        """The sum at each sample of the patches' `weights`, each under the separable taper."""
        weights = np.ascontiguousarray(weights, np.float32)
        for axis in reversed(range(len(self.shape))):
            total = np.zeros((*weights.shape[:axis], *self.shape[axis:]), np.float32)
            taper = np.ascontiguousarray(tapers[axis], np.float32)
            _add_windows(_around(weights, axis), self.starts[axis], taper, _around(total, axis))
            weights = total
        return weights


def _around(values: Array, axis: int) -> Array:
    """A view with three axes: all before `axis`, itself, and all after it."""
    return values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)


@kernel
def _sum_windows(field: Array, starts: Array, size: int, total: Array) -> None:
    for before in range(len(field)):
        for window in range(len(starts)):
            start = np.uint64(starts[window])
            if field.shape[2] == 1:  # the last axis, where the innermost loop would be all overhead
                value = np.float32(0)
                for offset in range(np.uint64(size)):
                    value += field[before, start + offset, 0]
                total[before, window, 0] = value
                continue
            for offset in range(np.uint64(size)):
                for after in range(field.shape[2]):
                    total[before, window, after] += field[before, start + offset, after]


@kernel
def _add_windows(weights: Array, starts: Array, taper: Array, total: Array) -> None:
    for before in range(len(weights)):
        if weights.shape[2] == 1:
            for offset in range(len(taper)):
                for window in range(len(starts)):
                    place = np.uint64(starts[window] + offset)
                    total[before, place, 0] += taper[offset] * weights[before, window, 0]
            continue
        for window in range(len(starts)):
            for offset in range(len(taper)):
                place, scale = starts[window] + offset, taper[offset]
                for after in range(weights.shape[2]):
                    total[before, place, after] += scale * weights[before, window, after]
