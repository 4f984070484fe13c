"""The patch transform P and its adjoint: patches of any number of axes as the rows of a matrix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.kernels import kernel
from seisdict.base.products import product_at
from seisdict.base.threads import in_parallel
from seisdict.patches.grid import flat_offsets

Outcome = TypeVar("Outcome")

BLOCK_SAMPLES = 1 << 17  # half a megabyte of rows: in cache, and tall enough for BLAS


def block_length(patch: Shape) -> int:
    """How many patches are handled at once."""
    return max(1, BLOCK_SAMPLES // math.prod(patch))


@dataclass(frozen=True, eq=False)
class Patches:
    """Patches of a C-ordered float32 array, named by the flat offsets of their first samples."""

    data: Array
    patch: Shape
    origins: Array

    def __len__(self) -> int:
        return len(self.origins)

    @property
    def _samples(self) -> Array:
        return sample_offsets(self.patch, self.data.shape)

    @property
    def _traces(self) -> Array:
        return sample_offsets((*self.patch[:-1], 1), self.data.shape)

    def rows(self, which: slice | Array = np.s_[:]) -> Array:
        """The patches `which`, one a row."""
        origins = self.origins[which]
        rows = np.empty((len(origins), math.prod(self.patch)), np.float32)
        _gather(self.data.reshape(-1), origins, self._traces, rows)
        return rows

    def times(self, matrix: Array, which: slice | Array = np.s_[:]) -> Array:
        """`rows(which) @ matrix`, without the rows."""
        return self._product(self.origins[which], self._samples, matrix)

    def transposed_times(self, matrix: Array, which: slice | Array = np.s_[:]) -> Array:
        """`rows(which).T @ matrix`, without the rows."""
        return self._product(self._samples, self.origins[which], matrix)

    def _product(self, rows: Array, columns: Array, matrix: Array) -> Array:
        out = np.empty((len(rows), matrix.shape[1]), np.float32)
        rows, columns = np.ascontiguousarray(rows), np.ascontiguousarray(columns)
        starts = np.arange(0, matrix.size, matrix.shape[1])
        product_at(self.data.reshape(-1), rows, columns, matrix.ravel(), starts, out)
        return out

    def add(self, rows: Array, weights: Array, taper: Array, which: slice | Array = np.s_[:]) -> None:
        """Add `rows`, each times its weight and the flat `taper`, to the data where `which` lie."""
        _blend(self.data.reshape(-1), self.origins[which], self._traces, rows, weights, taper)

    def blocks(self, length: int | None = None) -> list[slice]:
        length = length or block_length(self.patch)
        return [slice(first, first + length) for first in range(0, len(self), length)]

    def map(self, work: Callable[[Array], Outcome], length: int | None = None) -> Iterator[Outcome]:
        """`work` on each block of rows, in parallel: the full patch matrix never exists."""
        return in_parallel(lambda block: work(self.rows(block)), self.blocks(length))


@lru_cache(maxsize=16)
def sample_offsets(patch: Shape, shape: Shape) -> Array:
    """Of each sample of a patch from its first, in a C-ordered array of `shape`."""
    return flat_offsets(tuple(np.arange(size) for size in patch), shape)


# Unsigned offsets spare Numba its test for negative indices, which would stop vectorisation.
@kernel
def _gather(data: Array, origins: Array, traces: Array, rows: Array) -> None:
    length = np.uint64(rows.shape[1] // len(traces))
    for row in range(len(origins)):
        for trace in range(len(traces)):
            source, target = np.uint64(origins[row] + traces[trace]), np.uint64(trace) * length
            for time in range(length):
                rows[row, target + np.uint64(time)] = data[source + np.uint64(time)]


@kernel
def _blend(data: Array, origins: Array, traces: Array, rows: Array, weights: Array, taper: Array) -> None:
    length = np.uint64(rows.shape[1] // len(traces))
    for row in range(len(origins)):
        weight = weights[row]
        for trace in range(len(traces)):
            target, source = np.uint64(origins[row] + traces[trace]), np.uint64(trace) * length
            for time in range(length):
                column = source + np.uint64(time)
                data[target + np.uint64(time)] += weight * taper[column] * rows[row, column]
