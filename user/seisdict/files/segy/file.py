"""A SEG-Y file, checked when it is opened and then read a few traces at a time.

segyio converts samples. Headers move as bytes, so that fields it does not know survive.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Literal

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.survey.volumes import DiskVolume

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
IBM, IEEE, DOUBLE = 1, 5, 6
SAMPLE_BYTES = {IBM: 4, 2: 4, 3: 2, IEEE: 4, DOUBLE: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}
CHUNK_BYTES = 1 << 23

Endian = Literal["big", "little"]


def segyio() -> ModuleType:
    try:
        import segyio
    except ImportError:
        raise SeisdictError("SEG-Y needs segyio; install it with: pip install segyio") from None
    return segyio


@dataclass(frozen=True)
class Word:
    """An integer in a header. Bytes count from 1, as in the standard."""

    byte: int
    size: int

    def get(self, headers: Array, endian: Endian) -> Array:
        """Its value in each row of bytes."""
        values = np.ascontiguousarray(headers[..., self._span]).view(self._dtype(endian))
        return values[..., 0].astype(f"i{self.size}")

    def put(self, headers: Array, endian: Endian, values: Array | int) -> None:
        limits = np.iinfo(self._dtype(endian))
        whole = np.clip(np.rint(values), limits.min, limits.max)
        headers[..., self._span] = np.asarray(whole, self._dtype(endian))[..., None].view(np.uint8)

    @property
    def _span(self) -> slice:
        return slice(self.byte - 1, self.byte - 1 + self.size)

    def _dtype(self, endian: Endian) -> np.dtype:
        return np.dtype(f"{'>' if endian == 'big' else '<'}i{self.size}")


SAMPLES, FORMAT, EXTENDED_TEXTS = Word(3221, 2), Word(3225, 2), Word(3505, 2)
REVISION, TRACE_COUNT = Word(3501, 1), Word(3513, 8)  # revision 2 may state its number of traces


class SegyFile:
    def __init__(self, path: str, handle: Any, endian: Endian) -> None:
        self.path, self.endian, self._handle = path, endian, handle
        self.count: int = handle.tracecount
        self.samples = len(handle.samples)
        self.start = float(handle.samples[0]) / 1e3  # seconds
        self.interval = segyio().tools.dt(handle, fallback_dt=0.0) / 1e6
        self.preamble = np.fromfile(path, np.uint8, FILE_HEADER_BYTES + TEXT_BYTES * handle.ext_headers)
        self.format = int(FORMAT.get(self.preamble, endian))
        width = TRACE_HEADER_BYTES + self.samples * SAMPLE_BYTES[self.format]
        self._records = DiskVolume(path, self.preamble.size, np.uint8, (self.count, width))

    @property
    def stated_count(self) -> int:
        """The number of traces in the binary header, or 0 where it states none."""
        revised = REVISION.get(self.preamble, self.endian) == 2
        return int(TRACE_COUNT.get(self.preamble, self.endian)) if revised else 0

    def chunks(self, count: int) -> Iterator[Array]:
        """The numbers below `count`, as many at a time as traces can be held."""
        step = max(1, CHUNK_BYTES // (TRACE_HEADER_BYTES + 4 * self.samples))
        return (np.arange(start, min(start + step, count)) for start in range(0, count, step))

    def records(self, traces: Array) -> Array:
        """The bytes of each trace: its header, then its samples."""
        blocks = [self._records.read((run,)) for run in runs(traces)]
        return np.concatenate(blocks or [self._records.read((slice(0, 0),))])

    def decoded(self, traces: Array) -> Array:
        blocks = [self._handle.trace.raw[run] for run in runs(traces)]
        with np.errstate(over="ignore"):
            return np.concatenate(blocks or [np.empty((0, self.samples))], dtype=np.float32)


def runs(numbers: Array) -> Iterator[slice]:
    """`numbers`, in their order, as slices of consecutive ones."""
    if numbers.size:
        breaks = np.flatnonzero(np.diff(numbers) != 1)
        firsts, lasts = numbers[np.r_[0, breaks + 1]].tolist(), numbers[np.r_[breaks, -1]].tolist()
        yield from (slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True))


@contextmanager
def open_segy(path: str) -> Iterator[SegyFile]:
    if os.path.exists(path) and not os.path.isfile(path):
        raise SeisdictError(f"{path} is not a regular file; SEG-Y cannot be read from a pipe or a folder")
    header = np.fromfile(path, np.uint8, FILE_HEADER_BYTES)
    endian = _byte_order(path, header)
    try:
        handle = segyio().open(path, ignore_geometry=True, endian=endian)
    except (OSError, RuntimeError, IndexError, UnicodeError) as error:
        raise SeisdictError(f"{path} {_fault(path, header, endian) or f'is not readable: {error}'}") from None
    with handle:
        if len(handle.samples) == 0:
            raise SeisdictError(f"{path} gives no number of samples in bytes 3221-3222 of its binary header")
        file = SegyFile(path, handle, endian)
        if file.stated_count > file.count:
            raise SeisdictError(f"{path} is truncated: it has {file.count} of its {file.stated_count} traces")
        yield file


def _byte_order(path: str, header: Array) -> Endian:
    """The order in which the format code makes sense: none of them does in both."""
    if header.size < FILE_HEADER_BYTES:
        raise SeisdictError(
            f"{path} is truncated or is not SEG-Y: its {header.size} bytes do not hold the file headers"
        )
    orders: tuple[Endian, ...] = ("big", "little")
    for endian in orders:
        if int(FORMAT.get(header, endian)) in SAMPLE_BYTES:
            return endian
    raise SeisdictError(
        f"{path} is not SEG-Y that can be read: its format code is {FORMAT.get(header, 'big')}, "
        f"not one of {', '.join(map(str, SAMPLE_BYTES))}"
    )


def _fault(path: str, header: Array, endian: Endian) -> str | None:
    """What the size of a file that segyio refused says is wrong with it."""
    samples, texts = int(SAMPLES.get(header, endian)) % 65536, int(EXTENDED_TEXTS.get(header, endian))
    body = os.path.getsize(path) - FILE_HEADER_BYTES - TEXT_BYTES * texts
    width = TRACE_HEADER_BYTES + samples * SAMPLE_BYTES[int(FORMAT.get(header, endian))]
    traces, rest = divmod(body, width)
    if body <= 0:
        return "is truncated: it ends before its first trace"
    if samples and rest:
        return (
            f"is truncated, or its traces differ in length: after {traces} traces of {samples} samples "
            f"come {rest} bytes of {width}"
        )
    return None
