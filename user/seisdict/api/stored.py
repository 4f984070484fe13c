"""Arrays that live in files, HDF5 or Zarr datasets and memory maps, read and written a block at a time."""

import math
import mmap
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.survey.layout import longer_axes
from seisdict.survey.volumes import ArrayVolume, Box, Volume, extent, numbers_in, whole

MAPPED_AT_ONCE = 16 << 20  # bytes of a memory map that are touched before their pages are given back


def mapping_of(array: Any) -> mmap.mmap | None:
    """The map behind a np.memmap, if the file holds what it holds."""
    shared = isinstance(array, np.memmap) and array.mode in ("r", "r+", "w+")
    return getattr(array, "_mmap", None) if shared else None


@dataclass(frozen=True, eq=False)
class StoredVolume:
    array: Any
    order: Shape  # the array's axes, time last
    shape: Shape  # the same samples in that order, perhaps grouped into other axes

    @classmethod
    def of(cls, array: Any, order: Shape) -> "StoredVolume":
        return cls(array, order, tuple(array.shape[axis] for axis in order))

    def read(self, box: Box) -> Array:
        if longer_axes(self.shape) != longer_axes(self._own_shape):
            return self._read_regrouped(box)
        cuts = self._cuts(box)
        if mapping_of(self.array) is None:
            block = np.asarray(self.array[cuts])
        else:
            block = np.empty(extent(cuts, self.array.shape), self.array.dtype)
            for part in self._mapped_parts(cuts):
                block[part] = self.array[cuts][part]
        return block.transpose(self.order).reshape(extent(box, self.shape))

    def write(self, box: Box, block: Array) -> None:
        cuts = self._cuts(box)
        size = extent(cuts, self.array.shape)
        block = block.reshape([size[axis] for axis in self.order]).transpose(np.argsort(self.order))
        if mapping_of(self.array) is None:
            self.array[cuts] = block
        else:
            for part in self._mapped_parts(cuts):
                self.array[cuts][part] = block[part]

    def reshaped(self, shape: Shape) -> Volume:
        own = self._own_shape
        if longer_axes(shape) == longer_axes(own) or shape[-1] == own[-1]:
            return replace(self, shape=shape)
        return ArrayVolume(self.read(whole(self.shape)).reshape(shape))  # a mask that was stored flat

    @property
    def _own_shape(self) -> Shape:
        return tuple(self.array.shape[axis] for axis in self.order)

    def _cuts(self, box: Box) -> Box:
        """`box` on the array's axes, which differ from ours only in order and in those of length 1."""
        padded = (*box, *whole(self.shape)[len(box) :])
        longer = (slice(*cut.indices(n)[:2]) for cut, n in zip(padded, self.shape, strict=True) if n > 1)
        cuts = {axis: next(longer) if self.array.shape[axis] > 1 else slice(0, 1) for axis in self.order}
        return tuple(cuts[axis] for axis in sorted(cuts))

    def _read_regrouped(self, box: Box) -> Array:
        """Traces that follow each other along the array's last trace axis are read together."""
        own, size = StoredVolume.of(self.array, self.order), extent(box, self.shape)
        numbers, times = numbers_in(box, self.shape)
        numbers, row = numbers.ravel(), own.shape[-2]
        runs = []
        for run in np.split(numbers, np.flatnonzero((np.diff(numbers) != 1) | (numbers[1:] % row == 0)) + 1):
            *outer, first = map(int, np.unravel_index(run[0], own.shape[:-1]))
            block = own.read((*(slice(i, i + 1) for i in outer), slice(first, first + len(run)), times))
            runs.append(block.reshape(len(run), -1))
        return np.concatenate(runs).reshape(size)

    def _mapped_parts(self, cuts: Box) -> Iterator[Box]:
        """Parts of a block. Pages of a map count as the process's memory until they are given back."""
        size, mapping = extent(cuts, self.array.shape), mapping_of(self.array)
        assert mapping is not None
        slowest = max(range(len(size)), key=lambda axis: abs(self.array.strides[axis]) * (size[axis] > 1))
        step = math.ceil(MAPPED_AT_ONCE / max(abs(self.array.strides[slowest]), 1))
        for start in range(0, size[slowest], step):
            yield (*[slice(None)] * slowest, slice(start, start + step))
            with suppress(OSError):
                mapping.madvise(mmap.MADV_DONTNEED)
