"""A SEG-Y or Seismic Unix file, checked when it is opened and then read a few traces at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.places import CHUNK_BYTES, Name
from seisdict.files.segy import words
from seisdict.files.segy.samples import (
    FORMATS,
    IBM,
    IEEE,
    SAMPLE_BYTES,
    decode,
    encode,
    is_swapped,
    likelier_format,
)
from seisdict.files.segy.structure import Bytes, Structure, structure_of
from seisdict.files.segy.words import FILE_HEADER_BYTES, TRACE_HEADER_BYTES, Dialect, Word
from seisdict.options.segy import Reading
from seisdict.survey.volumes import Box, DiskVolume, extent, numbers_in, write_at

SAMPLES_JUDGED = 1 << 16  # from all over the file, to tell IBM from IEEE


class SegyFile:
    def __init__(self, content: Bytes, reading: Reading) -> None:
        self.path, self.content, self.reading = content.path, content, reading
        self.structure = found = structure_of(content, reading)
        self.count, self.samples, self.endian = found.count, found.samples, found.endian
        self.is_su = found.is_su
        self.file_header = content.read(0, FILE_HEADER_BYTES) * (not found.is_su)
        wanted = max(SAMPLES_JUDGED // (self.samples + TRACE_HEADER_BYTES), 3)
        probes = self.records(np.unique(np.linspace(0, self.count - 1, wanted).astype(np.int64)))
        extended = probes[0, : found.header_bytes][words.EXTENSION_NAME].tobytes() in words.EXTENSION_NAMES
        self.dialect = Dialect(found.endian, extended, reading.scalco).projecting(
            probes, reading.counit, self.is_su, self.stated(words.LENGTH_UNIT) == words.FEET
        )
        self._check_samples(probes[:, found.header_bytes :])

    def stated(self, word: Word) -> float:
        """A word of the binary header; 0 for Seismic Unix, which has none."""
        return word.get(self.file_header, self.endian).item()

    def chunks(self, count: int) -> Iterator[Array]:
        """The numbers below `count`, as many at a time as traces can be held."""
        step = max(1, CHUNK_BYTES // (self.structure.header_bytes + 4 * self.samples))
        return (np.arange(start, min(start + step, count)) for start in range(0, count, step))

    def records(self, traces: Array) -> Array:
        return _records(self.content, self.structure, traces)

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """One pass over the file: the numbers of some traces, their bytes and their samples."""
        for traces in progress.steps(list(self.chunks(self.count)), 1):
            records = self.records(traces)
            yield traces, records, self.samples_in(records)

    @property
    def volume(self) -> "SegyTraces":
        return SegyTraces.of(self.path, self.structure)

    def headers(self, traces: Array) -> Array:
        """The header bytes alone, of traces that may repeat and lie anywhere."""
        distinct, back = np.unique(traces, return_inverse=True)
        size = self.structure.header_bytes
        blocks = [self.records(distinct[some])[:, :size] for some in self.chunks(distinct.size)]
        return np.concatenate(blocks or [np.empty((0, size), np.uint8)])[back]

    def samples_in(self, records: Array) -> Array:
        return decode(
            records[:, self.structure.header_bytes :], self.structure.format, self.structure.sample_endian
        )

    def decoded(self, traces: Array) -> Array:
        return self.samples_in(self.records(traces))

    def _check_samples(self, stored: Array) -> None:
        code = self.structure.format
        if code in (IBM, IEEE) and is_swapped(stored, self.endian):
            self.structure = replace(self.structure, swapped=True)
            warn(
                f"{self.path} has {self.endian}-endian headers but {self.structure.sample_endian}-endian "
                "samples; each is read in its own order, and an output has one order throughout"
            )
        likelier = (
            code if self.reading.format else likelier_format(stored, code, self.structure.sample_endian)
        )
        if likelier != code:
            labelled, seen = FORMATS[code][0], FORMATS[likelier][0]
            warn(
                f"the samples of {self.path} do not look like {labelled.upper()} floats, as which they are "
                f"labelled and read, but like {seen.upper()}; give format={seen}, "
                f"or format={labelled} if the label is right"
            )


@dataclass(frozen=True, kw_only=True)
class SegyTraces(DiskVolume):
    """The samples of a file in its own order, as float32. Writing them leaves every header as it is."""

    structure: Structure

    @classmethod
    def of(cls, path: Name, found: Structure) -> "SegyTraces":
        return cls(
            os.path.abspath(path), found.start, np.float32, (found.count, found.samples), structure=found
        )

    def read(self, box: Box) -> Array:
        numbers, times = numbers_in(box, self.shape)
        return self.read_traces(numbers.ravel(), times).reshape(extent(box, self.shape))

    def write(self, box: Box, block: Array) -> None:
        numbers, times = numbers_in(box, self.shape)
        self.write_traces(numbers.ravel(), times, block.reshape(numbers.size, -1))

    def read_traces(self, numbers: Array, times: slice) -> Array:
        found, traces = self.structure, np.empty((numbers.size, times.stop - times.start), np.float32)
        step = max(1, CHUNK_BYTES // found.width)
        with _opened(self.path) as content:
            for first in range(0, numbers.size, step):
                stored = _records(content, found, numbers[first : first + step])[:, self._span(times)]
                traces[first : first + step] = decode(stored, found.format, found.sample_endian)
        return traces

    def write_traces(self, numbers: Array, times: slice, traces: Array) -> None:
        found = self.structure
        starts = found.start + numbers * found.width + self._span(times).start
        with open(self.path, "r+b", buffering=0) as file:
            for start, row in zip(starts.tolist(), encode(traces, found.format, found.endian), strict=True):
                write_at(file.fileno(), start, row.data)

    def _span(self, times: slice) -> slice:
        """Some samples, as bytes of a trace."""
        size, first = SAMPLE_BYTES[self.structure.format], self.structure.header_bytes
        return slice(first + size * times.start, first + size * times.stop)


def _records(content: Bytes, found: Structure, traces: Array) -> Array:
    """The bytes of each trace: its headers, then its samples. A short trace is lengthened with zeros."""

    def read(part: Array, start: int) -> None:
        if content.read_into(part, start) < part.size:
            raise SeisdictError(f"{content.path} became shorter while it was read")

    block, row = np.zeros((traces.size, found.width), np.uint8), 0
    if found.bounds is None:
        for run in runs(traces):
            read(block[row : (row := row + run.stop - run.start)], found.start + run.start * found.width)
    else:
        for record, start, stop in zip(block, found.bounds[traces], found.bounds[traces + 1], strict=True):
            read(record[: stop - start], int(start))
        words.TRACE_SAMPLES.put(block, found.endian, found.samples)
    return block


def runs(numbers: Array) -> Iterator[slice]:
    """`numbers`, in their order, as slices of consecutive ones."""
    if numbers.size:
        breaks = np.flatnonzero(np.diff(numbers) != 1)
        firsts, lasts = numbers[np.r_[0, breaks + 1]].tolist(), numbers[np.r_[breaks, -1]].tolist()
        yield from (slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True))


@contextmanager
def open_segy(path: str, reading: Reading) -> Iterator[SegyFile]:
    if os.path.exists(path) and not os.path.isfile(path):
        raise SeisdictError(f"{path} is not a regular file; SEG-Y cannot be read from a pipe or a folder")
    with _opened(path) as content:
        yield SegyFile(content, reading)


@contextmanager
def _opened(path: Name) -> Iterator[Bytes]:
    with open(path, "rb", buffering=0) as stream:
        yield Bytes(str(path), stream.fileno(), os.fstat(stream.fileno()).st_size)
