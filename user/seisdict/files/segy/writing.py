"""Write traces as SEG-Y or Seismic Unix, after the file that they came from."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.places import CHUNK_BYTES
from seisdict.files.segy import words
from seisdict.files.segy.file import SegyTraces
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import is_stored
from seisdict.files.segy.samples import IBM, encode
from seisdict.files.segy.sampling import Sampling, time_scalars
from seisdict.files.segy.stating import DELAY, TIME_WORDS, Form, text_header
from seisdict.files.segy.structure import Structure
from seisdict.files.segy.words import (
    COMMON_BYTES,
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    Word,
)
from seisdict.options.segy import Writing

FROM_SU = "CONVERTED FROM SEISMIC UNIX BY SEISDICT"


class SegyOutput:
    """A file of the original's kind keeps its headers as they are, faults and all. One of another kind or
    byte order, a `new_survey`, or one `retimed` to a sampling and a number of samples, is restated: its
    headers give the true lengths, intervals and delays.
    """

    _stream: BinaryIO
    traces: SegyTraces  # once they are written

    def __init__(
        self,
        path: Path,
        headers: Headers,
        sampling: Sampling,
        options: Writing,
        new_survey: bool = False,
        retimed: tuple[Sampling, int] | None = None,
    ) -> None:
        self._path, self._file, self._keys, self._sampling = path, headers.file, headers.keys, sampling
        self._new_survey, self.is_retimed, old = new_survey, retimed is not None, headers.file.structure
        axis, samples = retimed or (sampling, old.samples)
        self.form = form = Form.of(path.name, options, samples, axis, old)
        self._restated = new_survey or self.is_retimed or (form.is_su, form.endian) != (old.is_su, old.endian)
        self._keeps_samples = not self.is_retimed and (form.format, form.endian) == (
            old.format,
            old.sample_endian,
        )
        self._one_delay = new_survey or not np.ptp(headers.words["delrt"][headers.live])
        if self._restated and old.header_bytes > TRACE_HEADER_BYTES:
            warn("the additional trace headers are left out")

    @contextmanager
    def holding(self, count: int, binary: Mapping[Word, int] | None = None) -> Iterator[None]:
        """Write `count` traces inside this block. `binary` has further words for a restated file."""
        file, old, form = self._file, self._file.structure, self.form
        with self._path.open("wb") as self._stream:
            if not self._restated and not form.is_su:
                self._stream.write(self._kept_file_header(count).data)
                self._copy(FILE_HEADER_BYTES, old.start)
            elif not form.is_su:
                texts = max(old.start - FILE_HEADER_BYTES, 0) // TEXT_BYTES
                stated = {word: file.stated(word) for word in words.BINARY_WORDS}
                stated |= {words.EXTENDED_TEXTS: texts, **(binary or {})}
                text = text_header(FROM_SU) if old.is_su else file.file_header[:TEXT_BYTES]
                self._stream.write(form.file_header(text, stated).data)
                self._copy(FILE_HEADER_BYTES, FILE_HEADER_BYTES + texts * TEXT_BYTES)
            start = self._stream.tell()
            yield
            size = TRACE_HEADER_BYTES if self._restated else old.header_bytes
            written = Structure(form.endian, form.format, form.samples, start, self._stream.tell(), size)
            self.traces = SegyTraces.of(self._path, written)
            if not self._restated and old.revision == 2:
                self._copy(old.end, self._file.content.size)

    def write(
        self, headers: Array, samples: Array, stored: Array | None = None, untouched: Array | None = None
    ) -> None:
        """`headers` are as the original would hold them. The `untouched` traces keep their `stored` bytes."""
        form = self.form
        if stored is not None and untouched is not None and self._keeps_samples:
            body = stored.copy()
            body[~untouched] = encode(samples[~untouched], form.format, form.endian)
        else:
            if form.format == IBM:
                require_finite(samples)
            body = encode(samples, form.format, form.endian)
        self._stream.write(
            np.hstack([self._restated_headers(headers) if self._restated else headers, body]).data
        )

    def on_new_axis(self, samples: Array) -> Array:
        """Traces of the original at the output's times. With as many samples, only their labels changed."""
        old, new, count = self._sampling, self.form.sampling, samples.shape[1]
        if self.form.samples == count:
            return samples
        times = new.start + new.interval * np.arange(self.form.samples)
        index = np.rint((times - old.start) / old.interval).astype(np.int64)
        return np.where((index >= 0) & (index < count), samples[:, index.clip(0, count - 1)], np.float32(0))

    def copy_input(self) -> SegyTraces:
        """Write every trace of the original as it is, for a result to take the place of some samples."""
        file, size = self._file, self._file.structure.header_bytes
        with self.holding(file.count):
            if self._restated or not self._keeps_samples or file.structure.bounds is not None:
                for _, records, samples in file.blocks():
                    self.write(records[:, :size], samples)
            else:
                self._copy(file.structure.start, file.structure.end)
        return self.traces

    def write_residual(self, result: SegyTraces, rows: Array) -> SegyTraces:
        """Each trace of the original minus that of `result` which `rows` names; zero for -1."""
        file = self._file
        with self.holding(file.count):
            for traces, records, samples in file.blocks():
                changed = rows[traces] >= 0
                samples[~changed] = 0
                samples[changed] -= result.read_traces(rows[traces][changed], slice(0, file.samples))
                self.write(records[:, : file.structure.header_bytes], samples)
        return self.traces

    def _copy(self, start: int, stop: int) -> None:
        for at in range(start, stop, CHUNK_BYTES):
            self._stream.write(self._file.content.read(at, min(CHUNK_BYTES, stop - at)).data)

    def _kept_file_header(self, count: int) -> Array:
        file, header = self._file, self._file.file_header.copy()
        words.FORMAT.put(header, file.endian, self.form.format)
        if file.structure.revision == 2 and file.stated(words.TRACE_COUNT):
            words.TRACE_COUNT.put(header, file.endian, count)
        if file.structure.bounds is not None:
            words.SAMPLES.put(header, file.endian, file.samples)
        return header

    def _restated_headers(self, original: Array) -> Array:
        old, form = self._file.structure, self.form
        headers = np.zeros((len(original), TRACE_HEADER_BYTES), np.uint8)
        for word in self._shared_words():
            headers[:, word.span] = original[:, word.span][:, :: 1 if form.endian == old.endian else -1]
        scalars = time_scalars(words.word("sctrh").get(original, old.endian), old)
        times = np.stack([word.get(original, old.endian) * words.scale_of(scalars) for word in TIME_WORDS], 1)
        delay = form.sampling.stored[0]
        times[:, DELAY] = delay if self._one_delay else times[:, DELAY] + delay - self._sampling.stored[0]
        form.state(headers, times, scalars)
        return headers

    def _shared_words(self) -> Iterable[Word]:
        """The last 60 bytes mean one thing in SEG-Y and another in Seismic Unix: only keys cross over."""
        standard = words.standard_words().values()
        common = [word for word in standard if word.last <= COMMON_BYTES]
        if (is_su := self.form.is_su) == self._file.is_su:
            common += words.SU_WORDS if is_su else [word for word in standard if word.last > COMMON_BYTES]
        elif self._new_survey and not is_su:
            common += [words.word(key) for key in ("cdpx", "cdpy", "iline", "xline")]
        return common + [words.word(key) for key in self._keys if is_stored(key)]


def require_finite(samples: Array) -> None:
    if not np.isfinite(samples).all():
        raise SeisdictError("the result holds NaN or infinity, which SEG-Y readers cannot use")
