"""Where patches lie in an array."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.threads import in_parallel

SLAB_SAMPLES = 1 << 16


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
        """The sum of `field` over each patch, from running sums: no patch is extracted."""

        def along(part: Array, axis: int) -> Array:
            part = np.moveaxis(part, axis, 0)
            running = np.zeros((len(part) + 1, *part.shape[1:]))
            np.cumsum(part, axis=0, dtype=np.float64, out=running[1:])
            return np.moveaxis(
                running[self.starts[axis] + self.patch[axis]] - running[self.starts[axis]], 0, axis
            )

        depth = max(1, SLAB_SAMPLES // math.prod(self.shape[1:]))
        slabs = (field[first : first + depth] for first in range(0, len(field), depth))
        inner = in_parallel(lambda slab: reduce(along, range(field.ndim - 1, 0, -1), slab), slabs)
        return along(np.concatenate(list(inner)), 0)

    def energies(self, field: Array) -> Array:
        return np.maximum(self.sums(np.square(field)), 0)

    def spread(self, weights: Array, tapers: tuple[Array, ...]) -> Array:
        """The sum at each sample of the patches' `weights`, each under the separable taper."""
        for axis in reversed(range(len(self.shape))):
            along = np.ascontiguousarray(np.moveaxis(weights, axis, 0))
            total = np.zeros((self.shape[axis], *along.shape[1:]), np.float32)
            for index, start in enumerate(self.starts[axis]):
                total[start : start + self.patch[axis]] += np.multiply.outer(tapers[axis], along[index])
            weights = np.moveaxis(total, 0, axis)
        return weights
