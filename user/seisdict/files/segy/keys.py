"""Trace-header keys: their names, and their values for every trace of a file."""

import difflib
import re
from collections.abc import Iterable
from functools import cache

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.segy.file import TRACE_HEADER_BYTES, SegyFile, Word, segyio

COORDINATES = ("sx", "sy", "gx", "gy", "cdpx", "cdpy")  # stored in units of scalco
MIDPOINT_OFFSET = ("mx", "my", "hx", "hy")  # computed from source and receiver
LENGTHS = (*COORDINATES, *MIDPOINT_OFFSET, "offset")
FILE_ORDER = "trace"
ALIASES = {"inline": "iline", "crossline": "xline", "shot": "fldr", "channel": "tracf"}

SEISMIC, DEAD = 1, (2, 3)  # trace identification codes
AUXILIARY = (*range(4, 11), *range(18, 22))  # time breaks, sweeps, signatures and the like


@cache
def _standard_words() -> dict[str, Word]:
    """The standard's words by their Seismic Unix names. Each ends where the next begins."""
    names = vars(segyio().su.words)
    starts = {name: at for name, at in names.items() if isinstance(at, int) and at <= TRACE_HEADER_BYTES}
    return {name: Word(at, 2 if at + 2 in starts.values() else 4) for name, at in starts.items()}


def word(key: str) -> Word:
    if key in _standard_words():
        return _standard_words()[key]
    byte, size = key.split(":")
    return Word(int(byte), int(size))


def key_named(text: str) -> str:
    """The one name of a key given by its Seismic Unix name, its segyio name, or as byte[:size]."""
    words, text = _standard_words(), text.strip().lower()
    known = [*words, *MIDPOINT_OFFSET, FILE_ORDER, *ALIASES]
    if text in known:
        return ALIASES.get(text, text)
    long_names = {name.lower(): str(byte) for name, byte in segyio().tracefield.keys.items()}
    if match := re.fullmatch(r"([0-9]{1,3})(?::([24]))?", long_names.get(text, text)):
        byte, size = int(match[1]), int(match[2] or 0)
        for name, each in words.items():
            if each.byte == byte and size in (0, each.size):
                return name
        if 1 <= byte <= TRACE_HEADER_BYTES + 1 - (size or 4):
            return f"{byte}:{size or 4}"
    hint = "".join(f"did you mean {near}? Otherwise " for near in difflib.get_close_matches(text, known, 1))
    raise SeisdictError(f"keys= has {text!r}, which is no header key; {hint}use a name or a byte such as 189")


def coordinate_unit(scalar: Array) -> Array:
    """The length of one stored unit: a positive scalar multiplies, a negative one divides."""
    size = np.maximum(np.abs(scalar.astype(np.float64)), 1)
    return np.where(scalar < 0, 1 / size, size)


class Headers:
    """The words that `keys` need, and what kind each trace is, from one pass over the file."""

    def __init__(self, file: SegyFile, keys: Iterable[str], angle: float) -> None:
        names = {*keys, "trid", "scalco", "delrt"}
        if names & set(MIDPOINT_OFFSET):
            names |= set(COORDINATES)
        stored = names - {*MIDPOINT_OFFSET, FILE_ORDER}
        self.turn = np.exp(1j * np.radians(angle))
        self.words = {name: np.empty(file.count, f"i{word(name).size}") for name in stored}
        self.silent = np.empty(file.count, bool)
        for traces in progress.steps(list(file.chunks(file.count)), 1):
            records = file.records(traces)
            for name, values in self.words.items():
                values[traces] = word(name).get(records, file.endian)
            self.silent[traces] = ~file.decoded(traces).any(axis=1)
        self.auxiliary = np.isin(self.words["trid"], AUXILIARY)
        self.live = ~(self.silent | self.auxiliary | np.isin(self.words["trid"], DEAD))

    def __getitem__(self, key: str) -> Array:
        """The value of `key` for each trace, with coordinates in their true units."""
        if key == FILE_ORDER:
            return np.arange(1.0, self.live.size + 1)
        if key in MIDPOINT_OFFSET:
            source, receiver = self["sx"] + 1j * self["sy"], self["gx"] + 1j * self["gy"]
            vector = ((source + receiver) / 2 if key[0] == "m" else receiver - source) / self.turn
            return vector.real if key[1] == "x" else vector.imag
        if key in COORDINATES:
            return self.words[key] * coordinate_unit(self.words["scalco"])
        return self.words[key].astype(np.float64)
