"""Samples that are read and written a block at a time, wherever they are kept."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Protocol

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError

Box = tuple[slice, ...]  # one slice an axis, without steps
READ_THROUGH = 8192  # bytes of a trace that cost less to read and drop than a call that skips them


class Volume(Protocol):
    @property
    def shape(self) -> Shape:
        """Time last."""

    def read(self, box: Box) -> Array:
        """The samples in `box`, in the type they are kept in. The caller must not change them."""

    def write(self, box: Box, block: Array) -> None: ...

    def reshaped(self, shape: Shape) -> "Volume":
        """The same samples in the same order, as another shape."""


@dataclass(frozen=True, eq=False)
class ArrayVolume:
    array: Array

    @property
    def shape(self) -> Shape:
        return self.array.shape

    def read(self, box: Box) -> Array:
        return self.array[box]

    def write(self, box: Box, block: Array) -> None:
        self.array[box] = block

    def reshaped(self, shape: Shape) -> "ArrayVolume":
        return ArrayVolume(self.array.reshape(shape))


@dataclass(frozen=True)
class DiskVolume:
    """Samples in an existing file from byte `offset` on.

    Positioned reads and writes, unlike a memory map, keep nothing resident and report a full disk.
    """

    path: str | os.PathLike[str]
    offset: int
    dtype: np.dtype | type | str
    shape: Shape

    def read(self, box: Box) -> Array:
        size, (*spans, times) = extent(box, self.shape), _spans(box, self.shape)
        skipped = (self.shape[-1] - len(times)) * np.dtype(self.dtype).itemsize
        if not 0 < skipped <= READ_THROUGH or 0 in size:
            return self._read_exactly(box)
        block = np.empty(size, self.dtype)
        for *part, _ in slabs((*size[:-1], self.shape[-1]), 1 << 18):
            cuts = (
                slice(span.start + cut.start, span.start + cut.stop)
                for span, cut in zip(spans, part, strict=True)
            )
            block[*part, :] = self._read_exactly((*cuts,))[..., times.start : times.stop]
        return block

    def _read_exactly(self, box: Box) -> Array:
        block = np.empty(extent(box, self.shape), self.dtype)
        with open(self.path, "rb", buffering=0) as file:
            for position, run in self._runs(box, block):
                self._read_run(file.fileno(), position, run)
        return block

    def write(self, box: Box, block: Array) -> None:
        block = np.ascontiguousarray(np.broadcast_to(block, extent(box, self.shape)), self.dtype)
        with open(self.path, "r+b", buffering=0) as file:
            for position, run in self._runs(box, block):
                write_at(file.fileno(), position, run)

    def read_traces(self, numbers: Array, times: slice) -> Array:
        """Some traces of a volume of two axes, with the file opened once."""
        block = np.empty((len(numbers), times.stop - times.start), self.dtype)
        starts = self.offset + (numbers * self.shape[-1] + times.start) * block.itemsize
        with open(self.path, "rb", buffering=0) as file:
            for position, trace in zip(starts.tolist(), block.view(np.uint8), strict=True):
                self._read_run(file.fileno(), position, trace.data)
        return block

    def write_traces(self, numbers: Array, times: slice, traces: Array) -> None:
        for run in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(numbers) != 1) + 1):
            self.write((slice(numbers[run[0]], numbers[run[-1]] + 1), times), traces[run])

    def reshaped(self, shape: Shape) -> "DiskVolume":
        return replace(self, shape=shape)

    def _read_run(self, descriptor: int, position: int, run: memoryview) -> None:
        while run:
            count = os.preadv(descriptor, [run], position)
            if count == 0:
                raise SeisdictError(f"{self.path} ends at byte {position}, before its samples do")
            position, run = position + count, run[count:]

    def _runs(self, box: Box, block: Array) -> Iterator[tuple[int, memoryview]]:
        """Each run of `block` that is contiguous in the file: its position and its bytes."""
        if block.size == 0:
            return
        spans = _spans(box, self.shape)
        strides = [math.prod(self.shape[axis + 1 :]) * block.itemsize for axis in range(block.ndim)]
        outer = max((axis for axis, n in enumerate(self.shape) if block.shape[axis] < n), default=0)
        positions = np.array(self.offset + spans[outer].start * strides[outer])
        for span, stride in zip(spans[:outer], strides, strict=False):
            positions = np.add.outer(positions, stride * np.arange(span.start, span.stop))
        held, length = block.reshape(-1).view(np.uint8).data, block.nbytes // positions.size
        for start, position in zip(range(0, len(held), length), positions.ravel().tolist(), strict=True):
            yield position, held[start : start + length]


@dataclass(frozen=True, eq=False)
class SortedVolume:
    """A list of traces, seen in another order without being copied."""

    traces: Volume  # (traces, samples)
    table: Volume  # the number of the trace at each position, on a last axis of length 1; -1 reads as `empty`
    empty: float = 0

    @property
    def shape(self) -> Shape:
        return (*self.table.shape[:-1], self.traces.shape[-1])

    def read(self, box: Box) -> Array:
        numbers, times = self._located(box)
        block = np.full((*numbers.shape, times.stop - times.start), self.empty, np.float32)
        if (held := numbers >= 0).any():
            block[held] = read_traces(self.traces, numbers[held], times)
        return block

    def write(self, box: Box, block: Array) -> None:
        numbers, times = self._located(box)
        traces = np.broadcast_to(block, extent(box, self.shape))[numbers >= 0]
        if isinstance(self.traces, ArrayVolume):
            self.traces.array[numbers[numbers >= 0], times] = traces
        elif len(traces):
            assert isinstance(self.traces, DiskVolume)
            self.traces.write_traces(numbers[numbers >= 0], times, traces)

    def reshaped(self, shape: Shape) -> "SortedVolume":
        return replace(self, table=self.table.reshaped((*shape[:-1], 1)))

    def _located(self, box: Box) -> tuple[Array, slice]:
        *cuts, times = (slice(span.start, span.stop) for span in _spans(box, self.shape))
        return self.table.read((*cuts, slice(0, 1)))[..., 0], times


def moved(volume: Volume, move: Callable[[Volume], Volume]) -> Volume:
    """`move(volume)`; sorted traces are moved as the list that they are, and stay sorted."""
    if isinstance(volume, SortedVolume):
        return replace(volume, traces=move(volume.traces), table=move(volume.table))
    return move(volume)


def numbers_in(box: Box, shape: Shape) -> tuple[Array, slice]:
    """The traces of `box`, counted in the order of a file, and its samples."""
    *spans, times = _spans(box, shape)
    return np.asarray(np.ravel_multi_index(np.ix_(*spans), shape[:-1])), slice(times.start, times.stop)


def write_at(descriptor: int, position: int, run: memoryview) -> None:
    while run:
        count = os.pwrite(descriptor, run, position)
        position, run = position + count, run[count:]


def read_traces(volume: Volume, numbers: Array, times: slice) -> Array:
    """The traces `numbers` of a volume of two axes, in that order, as float32."""
    order = np.argsort(numbers)
    rising = numbers[order]
    traces = np.empty((len(numbers), times.stop - times.start), np.float32)
    if isinstance(volume, ArrayVolume):
        traces[order] = volume.array[rising, times]
    elif hasattr(volume, "read_traces"):
        traces[order] = volume.read_traces(rising, times)
    else:
        for run in np.split(order, np.flatnonzero(np.diff(rising) != 1) + 1):
            traces[run] = volume.read((slice(int(numbers[run[0]]), int(numbers[run[-1]]) + 1), times))
    return traces


def whole(shape: Shape) -> Box:
    return tuple(slice(0, n) for n in shape)


def extent(box: Box, shape: Shape) -> Shape:
    """The shape of the block that `box` cuts from a volume of `shape`."""
    return tuple(len(span) for span in _spans(box, shape))


def slabs(shape: Shape, samples: int = 1 << 21) -> Iterator[Box]:
    """Boxes of whole traces, of about `samples` at most, that cover `shape` in the order of a file."""
    traces, sizes = max(1, samples // shape[-1]), [shape[-1]]
    for n in shape[-2::-1]:
        sizes.insert(0, min(n, max(1, traces)))
        traces //= n
    cuts = (
        [slice(start, min(start + size, n)) for start in range(0, n, size)]
        for n, size in zip(shape, sizes, strict=True)
    )
    return product(*cuts)


def _spans(box: Box, shape: Shape) -> list[range]:
    padded = (*box, *[slice(None)] * (len(shape) - len(box)))
    return [range(n)[cut] for cut, n in zip(padded, shape, strict=True)]
