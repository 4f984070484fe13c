"""SEG-Y's sample formats, to and from float32."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.segy.words import Endian, stored_type

IBM, IEEE, DOUBLE = 1, 5, 6
# By format code: the name that format= takes, and the kind and bytes of a sample.
FORMATS = {
    IBM: ("ibm", "u4"),
    2: ("int32", "i4"),
    3: ("int16", "i2"),
    IEEE: ("ieee", "f4"),
    DOUBLE: ("double", "f8"),
    7: ("int24", "i3"),
    8: ("int8", "i1"),
    9: ("int64", "i8"),
    10: ("uint32", "u4"),
    11: ("uint16", "u2"),
    12: ("uint64", "u8"),
    15: ("uint24", "u3"),
    16: ("uint8", "u1"),
}
CODES = {name: code for code, (name, _) in FORMATS.items()}
SAMPLE_BYTES = {code: int(kind[1]) for code, (_, kind) in FORMATS.items()}

FEWEST_TO_JUDGE = 100  # different values; a normalised IBM file and an IEEE one differ on one in twelve


def decode(stored: Array, code: int, endian: Endian) -> Array:
    """Rows of bytes as rows of float32. What float32 cannot hold becomes infinite."""
    kind = FORMATS[code][1]
    if SAMPLE_BYTES[code] == 3:
        wide = np.zeros((len(stored), stored.shape[1] // 3, 4), np.uint8)
        triples = stored.reshape(*wide.shape[:2], 3)
        wide[..., :3] = triples if endian == "big" else triples[..., ::-1]
        return (wide.view(f">{kind[0]}4")[..., 0] >> 8).astype(np.float32)
    values = np.ascontiguousarray(stored).view(stored_type(kind, endian))
    with np.errstate(over="ignore", invalid="ignore"):
        return _from_ibm(values) if code == IBM else values.astype(np.float32)


def encode(samples: Array, code: int, endian: Endian) -> Array:
    """Rows of float32 as rows of bytes, in one of the three formats of floats."""
    values = _to_ibm(samples) if code == IBM else samples
    with np.errstate(invalid="ignore"):
        return np.ascontiguousarray(values, stored_type(FORMATS[code][1], endian)).view(np.uint8)


def _from_ibm(words: Array) -> Array:
    """± fraction / 2²⁴ × 16^(exponent − 64). segyio takes every fraction to be normalised; not all are."""
    words = words.astype(np.uint32)
    exponent = (words >> 24 & 0x7F).astype(np.int32) - 64
    size = np.ldexp((words & 0xFFFFFF).astype(np.float32), 4 * exponent - 24)
    return (size.view(np.uint32) | words & 0x80000000).view(np.float32)


def _to_ibm(samples: Array) -> Array:
    fraction, bits = np.frexp(np.abs(samples))
    exponent = -(-bits // 4)
    digits = np.rint(np.ldexp(fraction, 24 + bits - 4 * exponent)).astype(np.uint32)
    sign = np.signbit(samples).astype(np.uint32)
    return np.where(digits > 0, sign << 31 | (exponent + 64).astype(np.uint32) << 24 | digits, 0)


def _leading_digit(words: Array) -> Array:
    return words >> 20 & 0xF


def likelier_format(stored: Array, code: int, endian: Endian) -> int:
    """Which of IBM and IEEE some rows of bytes look like, given that they are labelled `code`.

    The first hexadecimal digit of an IBM fraction is never 0 once normalised, and is 8 or more a quarter of
    the time at most. In IEEE words those bits are 0 one time in twelve, and 8 or more half of the time.
    """
    if code not in (IBM, IEEE):
        return code
    words = np.ascontiguousarray(stored).view(stored_type("u4", endian))
    distinct = np.unique(words[words & 0x7FFFFFFF != 0] & 0x7FFFFFFF)
    if distinct.size < FEWEST_TO_JUDGE:
        return code
    digits = _leading_digit(distinct)
    if code == IEEE:  # values that span a factor of 16 or more cannot all miss the digit 0
        return IBM if digits.all() and np.ptp(distinct >> 24) >= 2 else IEEE
    if np.mean(digits == 0) < 0.01:
        return IBM
    as_ibm, as_ieee = (_roughness(decode(stored, each, endian)) for each in (IBM, IEEE))
    return IEEE if as_ieee < (1.1 if np.mean(digits >= 8) > 0.4 else 0.8) * as_ibm else IBM


def is_swapped(stored: Array, endian: Endian) -> bool:
    """Whether rows of four-byte floats are in the other byte order. In the wrong one, exponents are wild."""

    def wildness(words: Array) -> float:
        exponents = words >> 23 & 0xFF
        return float(np.std(exponents) + 100 * np.mean(exponents == 0))

    words = np.ascontiguousarray(stored).view(stored_type("u4", endian)).astype(np.uint32)
    words = np.unique(words[words != 0])
    return words.size >= FEWEST_TO_JUDGE // 4 and wildness(words) > 20 + 2 * wildness(words.byteswap())


def _roughness(traces: Array) -> float:
    """The energy of steps between samples over that of the samples: the wrong format breaks a waveform."""
    with np.errstate(invalid="ignore"):
        traces = traces.astype(np.float64)
    if not np.isfinite(traces).all():
        return np.inf
    energy = (traces**2).sum(axis=1)
    return float(np.sum((np.diff(traces) ** 2).sum(axis=1)[energy > 0] / energy[energy > 0]))
