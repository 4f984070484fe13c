"""Write traces as SEG-Y or Seismic Unix, after the file that they came from."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, SeisdictWarning
from seisdict.files.places import CHUNK_BYTES
from seisdict.files.segy import words
from seisdict.files.segy.file import SegyTraces
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import is_stored
from seisdict.files.segy.samples import CODES, DOUBLE, IBM, IEEE, encode
from seisdict.files.segy.sampling import Sampling
from seisdict.files.segy.structure import Structure
from seisdict.files.segy.words import (
    COMMON_BYTES,
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    Endian,
    Word,
)
from seisdict.options.segy import SEGY_ENDINGS, SU_ENDING, Writing

LONGEST_SHORT = 65535  # the most samples, or microseconds, that a two-byte word holds


class SegyOutput:
    """A file of the original's kind keeps its headers as they are, faults and all. One of another kind or
    byte order, or a `new_survey`, is restated: its headers give the true lengths, intervals and delays.
    """

    _stream: BinaryIO
    traces: SegyTraces  # once they are written

    def __init__(
        self, path: Path, headers: Headers, sampling: Sampling, options: Writing, new_survey: bool = False
    ) -> None:
        self._path, self._file, self._keys, self._sampling = path, headers.file, headers.keys, sampling
        self._new_survey, old, name = new_survey, headers.file.structure, path.name.lower()
        self.is_su = name.endswith(SU_ENDING) or (old.is_su and not name.endswith(SEGY_ENDINGS))
        usual = old.endian if self.is_su == old.is_su else sys.byteorder if self.is_su else "big"
        self.endian = cast(Endian, options.endian or usual)
        self._restated = new_survey or (self.is_su, self.endian) != (old.is_su, old.endian)
        self._one_delay = new_survey or not np.ptp(headers.words["delrt"][headers.live])
        code = CODES[options.format] if options.format else old.format
        self._format = code if code in (IBM, IEEE, DOUBLE) and not self.is_su else IEEE
        if self.is_su and options.format == "ibm":
            raise SeisdictError(
                "Seismic Unix holds IEEE samples only; leave out format=, or name a .sgy file"
            )
        if self.is_su and old.samples > LONGEST_SHORT:
            raise SeisdictError(f"Seismic Unix holds {LONGEST_SHORT} samples a trace, not {old.samples}")
        if self._restated and old.header_bytes > TRACE_HEADER_BYTES:
            warnings.warn("the additional trace headers are left out", SeisdictWarning, stacklevel=2)

    @contextmanager
    def holding(self, count: int, binary: Mapping[Word, int] | None = None) -> Iterator[None]:
        """Write `count` traces inside this block. `binary` has further words for a restated file."""
        old = self._file.structure
        with self._path.open("wb") as self._stream:
            if not self._restated and not self.is_su:
                self._stream.write(self._kept_file_header(count).data)
                self._copy(FILE_HEADER_BYTES, old.start)
            elif not self.is_su:
                texts = max(old.start - FILE_HEADER_BYTES, 0) // TEXT_BYTES
                self._stream.write(
                    self._restated_file_header({words.EXTENDED_TEXTS: texts, **(binary or {})}).data
                )
                self._copy(FILE_HEADER_BYTES, FILE_HEADER_BYTES + texts * TEXT_BYTES)
            start = self._stream.tell()
            yield
            size = TRACE_HEADER_BYTES if self._restated else old.header_bytes
            written = Structure(self.endian, self._format, old.samples, start, self._stream.tell(), size)
            self.traces = SegyTraces.of(self._path, written)
            if not self._restated and old.revision == 2:
                self._copy(old.end, self._file.content.size)

    def write(
        self, headers: Array, samples: Array, stored: Array | None = None, untouched: Array | None = None
    ) -> None:
        """`headers` are as the original would hold them. The `untouched` traces keep their `stored` bytes."""
        old = self._file.structure
        if (
            stored is not None
            and untouched is not None
            and (self._format, self.endian) == (old.format, old.endian)
        ):
            body = stored.copy()
            body[~untouched] = encode(samples[~untouched], self._format, self.endian)
        else:
            if self._format == IBM:
                require_finite(samples)
            body = encode(samples, self._format, self.endian)
        self._stream.write(
            np.hstack([self._restated_headers(headers) if self._restated else headers, body]).data
        )

    def copy_input(self) -> SegyTraces:
        """Write every trace of the original as it is, for a result to take the place of some samples."""
        file, size = self._file, self._file.structure.header_bytes
        with self.holding(file.count):
            if self._restated or self._format != file.structure.format or file.structure.bounds is not None:
                for _, records, samples in file.blocks():
                    self.write(records[:, :size], samples)
            else:
                self._copy(file.structure.start, file.structure.end)
        return self.traces

    def write_residual(self, result: SegyTraces, rows: Array) -> None:
        """Each trace of the original minus that of `result` which `rows` names; zero for -1."""
        file = self._file
        with self.holding(file.count):
            for traces, records, samples in file.blocks():
                changed = rows[traces] >= 0
                samples[~changed] = 0
                samples[changed] -= result.read_traces(rows[traces][changed], slice(0, file.samples))
                self.write(records[:, : file.structure.header_bytes], samples)

    def _copy(self, start: int, stop: int) -> None:
        for at in range(start, stop, CHUNK_BYTES):
            self._stream.write(self._file.content.read(at, min(CHUNK_BYTES, stop - at)).data)

    def _kept_file_header(self, count: int) -> Array:
        file, header = self._file, self._file.file_header.copy()
        words.FORMAT.put(header, self.endian, self._format)
        if file.structure.revision == 2 and file.stated(words.TRACE_COUNT):
            words.TRACE_COUNT.put(header, self.endian, count)
        if file.structure.bounds is not None:
            words.SAMPLES.put(header, self.endian, file.samples)
        return header

    def _restated_file_header(self, more: Mapping[Word, int]) -> Array:
        file, header, interval = self._file, np.zeros(FILE_HEADER_BYTES, np.uint8), self._sampling.stored[1]
        header[:TEXT_BYTES] = _text_for_su() if file.structure.is_su else file.file_header[:TEXT_BYTES]
        values: dict[Word, float] = {word: file.stated(word) for word in words.BINARY_WORDS}
        values |= {words.FORMAT: self._format, words.REVISION: 1, words.FIXED_LENGTH: 1}
        values |= {words.SAMPLES: _short(file.samples), words.INTERVAL: _short(interval)}
        if not (_is_short(file.samples) and _is_short(interval)) or self._format == DOUBLE:
            values |= {words.LONG_SAMPLES: file.samples, words.LONG_INTERVAL: interval}
            values |= {words.REVISION: 2, words.BYTE_ORDER: words.IN_ORDER}
        for word, value in (values | dict(more)).items():
            word.put(header, self.endian, value)
        return header

    def _restated_headers(self, original: Array) -> Array:
        old, (delay, interval) = self._file.structure, self._sampling.stored
        headers = np.zeros((len(original), TRACE_HEADER_BYTES), np.uint8)
        for word in self._shared_words():
            headers[:, word.span] = original[:, word.span][:, :: 1 if self.endian == old.endian else -1]
        values: dict[Word, Array | float] = {
            words.TRACE_SAMPLES: _short(old.samples),
            words.TRACE_INTERVAL: _short(interval),
        }
        if self._one_delay:
            scalars = (1,) if self.is_su else (1, 10, 100, 1000)
            scalar = next((each for each in scalars if _is_whole(delay * each, 32767)), 1)
            values[words.word("delrt")] = delay * scalar
            if not self.is_su:
                values[words.word("sctrh")] = -scalar if scalar > 1 else 0
        if self.is_su and not (_is_short(interval) and _is_whole(delay, 32767)):
            values |= {words.SU_INTERVAL: self._sampling.interval, words.SU_START: self._sampling.start}
        for word, value in values.items():
            word.put(headers, self.endian, value)
        return headers

    def _shared_words(self) -> Iterable[Word]:
        """The last 60 bytes mean one thing in SEG-Y and another in Seismic Unix: only keys cross over."""
        standard = words.standard_words().values()
        common = [word for word in standard if word.last <= COMMON_BYTES]
        if self.is_su == self._file.structure.is_su:
            common += (
                words.SU_WORDS if self.is_su else [word for word in standard if word.last > COMMON_BYTES]
            )
        elif self._new_survey and not self.is_su:
            common += [words.word(key) for key in ("cdpx", "cdpy", "iline", "xline")]
        return common + [words.word(key) for key in self._keys if is_stored(key)]


def require_finite(samples: Array) -> None:
    if not np.isfinite(samples).all():
        raise SeisdictError("the result holds NaN or infinity, which SEG-Y readers cannot use")


def _is_whole(value: float, most: int) -> bool:
    return abs(value) <= most and abs(value - round(value)) < 1e-6


def _is_short(value: float) -> bool:
    return _is_whole(value, LONGEST_SHORT)


def _short(value: float) -> float:
    """0, which says nothing, for what two bytes cannot hold."""
    return value if value <= LONGEST_SHORT else 0


def _text_for_su() -> Array:
    lines = {1: "CONVERTED FROM SEISMIC UNIX BY SEISDICT", 39: "SEG Y REV1", 40: "END TEXTUAL HEADER"}
    text = "".join(f"C{number:2} {lines.get(number, '')}".ljust(80) for number in range(1, 41))
    return np.frombuffer(text.encode("cp037"), np.uint8)
