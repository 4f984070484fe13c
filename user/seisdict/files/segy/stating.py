"""Headers that tell the truth about a file's samples, for a file that is new or converted."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.segy import words
from seisdict.files.segy.samples import CODES, DOUBLE, IBM, IEEE
from seisdict.files.segy.sampling import DEPTH_UNITS, SEGY_DEPTH, SU_DEPTH, Sampling
from seisdict.files.segy.structure import Structure
from seisdict.files.segy.words import FILE_HEADER_BYTES, TEXT_BYTES, Endian, Word
from seisdict.options.segy import SEGY_ENDINGS, SU_ENDING, Writing

LONGEST_SHORT, LARGEST_SIGNED = 65535, 32767  # in a word of two bytes
TIME_WORDS = tuple(Word(byte, 2) for byte in range(95, 115, 2))  # statics, lags, the delay and the mute
DELAY = TIME_WORDS.index(Word(109, 2))
SCALARS = (-10000, -1000, -100, -10, 1, 10, 100, 1000, 10000)  # of those words, the finest first


@dataclass(frozen=True)
class Form:
    """How an output holds its traces."""

    is_su: bool
    endian: Endian
    format: int
    samples: int
    sampling: Sampling

    @classmethod
    def of(
        cls, name: str, options: Writing, samples: int, sampling: Sampling, like: Structure | None
    ) -> "Form":
        was_su, name = like is not None and like.is_su, name.lower()
        is_su = name.endswith(SU_ENDING) or (was_su and not name.endswith(SEGY_ENDINGS))
        usual = like.endian if like and is_su == was_su else sys.byteorder if is_su else "big"
        code = CODES[options.format] if options.format else like.format if like else IEEE
        if is_su and options.format == "ibm":
            raise SeisdictError(
                "Seismic Unix holds IEEE samples only; leave out format=, or name a .sgy file"
            )
        if is_su and samples > LONGEST_SHORT:
            raise SeisdictError(f"Seismic Unix holds {LONGEST_SHORT} samples a trace, not {samples}")
        code = code if code in (IBM, IEEE, DOUBLE) and not is_su else IEEE
        return cls(is_su, cast(Endian, options.endian or usual), code, samples, sampling)

    @property
    def is_depth(self) -> bool:
        return self.sampling.unit in DEPTH_UNITS

    def file_header(self, text: Array, stated: Mapping[Word, float]) -> Array:
        header, interval = np.zeros(FILE_HEADER_BYTES, np.uint8), self.sampling.stored[1]
        header[:TEXT_BYTES] = text
        values = {**stated, words.FORMAT: self.format, words.REVISION: 1, words.FIXED_LENGTH: 1}
        values |= {words.SAMPLES: _short(self.samples), words.INTERVAL: _short(interval)}
        if not (_is_short(self.samples) and _is_short(interval)) or self.format == DOUBLE or self.is_depth:
            values |= {words.LONG_SAMPLES: self.samples, words.LONG_INTERVAL: interval}
            values |= {words.REVISION: 2, words.BYTE_ORDER: words.IN_ORDER}
        if self.sampling.unit == "ft":
            values[words.LENGTH_UNIT] = words.FEET
        for word, value in values.items():
            word.put(header, self.endian, value)
        return header

    def state(self, headers: Array, times: Array, scalars: Array) -> None:
        """Write the sampling into trace `headers`, with their TIME_WORDS: `times`, in milliseconds.

        A trace keeps its one of `scalars` if that still holds them.
        """
        (delay, interval), kind = self.sampling.stored, words.word("trid")
        values: dict[Word, Array | float] = {
            words.TRACE_SAMPLES: _short(self.samples),
            words.TRACE_INTERVAL: _short(interval),
        }
        if self.is_su:
            scalars = np.ones_like(scalars)
            if not _holds(np.delete(times, DELAY, axis=1), scalars).all():
                warn("Seismic Unix has no scalar for statics and mutes, so they are rounded to milliseconds")
            if self.is_depth or not (_is_short(interval) and _holds(np.array([[delay]]), np.array([1]))):
                values |= {words.SU_INTERVAL: self.sampling.interval, words.SU_START: self.sampling.start}
        else:
            values[words.word("sctrh")] = scalars = _scalars_for(times, scalars)
        values |= dict(zip(TIME_WORDS, times.T / words.scale_of(scalars), strict=True))
        if self.is_depth:
            kinds = kind.get(headers, self.endian)
            is_data = np.isin(kinds, (0, 1, SU_DEPTH, SEGY_DEPTH))
            values[kind] = np.where(is_data, SU_DEPTH if self.is_su else SEGY_DEPTH, kinds)
        for word, value in values.items():
            word.put(headers, self.endian, value)


def text_header(*lines: str) -> Array:
    cards = dict(enumerate(lines, 1)) | {39: "SEG Y REV1", 40: "END TEXTUAL HEADER"}
    text = "".join(f"C{number:2} {cards.get(number, '')}".ljust(80)[:80] for number in range(1, 41))
    return np.frombuffer(text.encode("cp037", errors="replace"), np.uint8)


def _scalars_for(times: Array, preferred: Array) -> Array:
    """For each row: the preferred one, else the coarsest that is exact, else the finest that has room."""
    room = np.abs(times).max(axis=1)[:, None] <= LARGEST_SIGNED * words.scale_of(np.array(SCALARS))
    scalars = np.array(SCALARS)[room.argmax(axis=1)]
    for candidate in (*(np.full(len(times), each) for each in SCALARS[:5]), preferred):
        scalars = np.where(_holds(times, candidate), candidate, scalars)
    return scalars


def _holds(times: Array, scalars: Array) -> Array:
    stored = times / words.scale_of(scalars)[:, None]
    return np.asarray(
        ((np.abs(stored - np.rint(stored)) < 1e-6) & (np.abs(stored) <= LARGEST_SIGNED)).all(axis=1)
    )


def _is_short(value: float) -> bool:
    return value <= LONGEST_SHORT and abs(value - round(value)) < 1e-6


def _short(value: float) -> float:
    """0, which says nothing, for what two bytes cannot hold."""
    return value if value <= LONGEST_SHORT else 0
