"""The numbers in SEG-Y's binary and trace headers. Headers move as bytes, so unknown fields survive."""

from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import Literal

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.segy.geographic import Projection, projection_for

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
COMMON_BYTES = 180  # of a trace header; the rest are unassigned in revision 0, and Seismic Unix has its own
COORDINATES = ("sx", "sy", "gx", "gy", "cdpx", "cdpy")  # stored in units of scalco

Endian = Literal["big", "little"]
ENDIANS: tuple[Endian, ...] = ("big", "little")


def segyio() -> ModuleType:
    try:
        import segyio
    except ImportError:
        raise SeisdictError("SEG-Y needs segyio; install it with: pip install segyio") from None
    return segyio


def stored_type(code: str, endian: Endian) -> np.dtype:
    return np.dtype((">" if endian == "big" else "<") + code)


@dataclass(frozen=True)
class Word:
    """A number in a header. Bytes count from 1, as in the standard."""

    byte: int
    size: int
    kind: str = "i"  # NumPy's letter: signed, unsigned or float

    def __str__(self) -> str:
        return f"bytes {self.byte}-{self.last}"

    @property
    def last(self) -> int:
        return self.byte + self.size - 1

    @property
    def span(self) -> slice:
        return slice(self.byte - 1, self.last)

    def get(self, headers: Array, endian: Endian) -> Array:
        """Its value in each row of bytes."""
        code = f"{self.kind}{self.size}"
        return (
            np.ascontiguousarray(headers[..., self.span]).view(stored_type(code, endian))[..., 0].astype(code)
        )

    def put(self, headers: Array, endian: Endian, values: Array | float) -> None:
        dtype = stored_type(f"{self.kind}{self.size}", endian)
        limits = np.finfo(dtype) if self.kind == "f" else np.iinfo(dtype)
        exact = np.asarray(values, np.float64)
        # The largest long integer rounds up as a float, and would overflow.
        most = float(limits.max) if self.size < 8 or self.kind == "f" else 2.0**62
        fitting = np.clip(exact if self.kind == "f" else np.rint(exact), float(limits.min), most)
        headers[..., self.span] = np.asarray(fitting, dtype)[..., None].view(np.uint8)


# The binary header of every revision.
ENSEMBLE, AUXILIARIES, FOLD, SORTING = Word(3213, 2), Word(3215, 2), Word(3227, 2), Word(3229, 2)
INTERVAL, SAMPLES, FORMAT, LENGTH_UNIT = Word(3217, 2, "u"), Word(3221, 2, "u"), Word(3225, 2), Word(3255, 2)
BINARY_WORDS = (*(Word(at, 4) for at in (3201, 3205, 3209)), *(Word(at, 2) for at in range(3213, 3261, 2)))
FEET = 2  # as a LENGTH_UNIT
# Assigned by revision 1.
REVISION, MINOR_REVISION = Word(3501, 1, "u"), Word(3502, 1, "u")
FIXED_LENGTH, EXTENDED_TEXTS = Word(3503, 2), Word(3505, 2)
# Assigned by revision 2. Revision 2.1 keeps only the first half of the count of additional trace headers.
LONG_SAMPLES, LONG_INTERVAL, BYTE_ORDER = Word(3269, 4, "u"), Word(3273, 8, "f"), Word(3297, 4)
EXTENSIONS, SHORT_EXTENSIONS = Word(3507, 4, "u"), Word(3507, 2, "u")
TRACE_COUNT, FIRST_TRACE, TRAILERS = Word(3513, 8, "u"), Word(3521, 8, "u"), Word(3529, 4)
IN_ORDER, PAIRS_SWAPPED = 0x01020304, 0x02010403  # what BYTE_ORDER reads as

TRACE_SAMPLES, TRACE_INTERVAL = Word(115, 2, "u"), Word(117, 2, "u")
SU_INTERVAL, SU_START = Word(181, 4, "f"), Word(185, 4, "f")  # d1 and f1
SU_WORDS = (*(Word(at, 4) for at in range(181, 209, 4)), *(Word(at, 2) for at in range(209, 241, 2)))

# Revision 2's first additional trace header. Where not zero, these stand in for the standard words.
EXTENSION_NAME = slice(472, 480)
EXTENSION_NAMES = (b"SEG00001", "SEG00001".encode("cp037"))
EXTENDED_WORDS = {
    name: Word(TRACE_HEADER_BYTES + at, size, kind)
    for size, kind, starts in (
        (8, "i", {"tracl": 1, "tracr": 9, "fldr": 17, "cdp": 25}),
        (8, "f", {"sx": 97, "sy": 105, "gx": 113, "gy": 121, "offset": 129, "cdpx": 161, "cdpy": 169}),
        (4, "u", {"ns": 137}),
        (8, "f", {"dt": 145}),
    )
    for name, at in starts.items()
}
LARGEST_EXTENDED = 1e15  # more than any length, time or count, and still exact in a double


@cache
def standard_words() -> dict[str, Word]:
    """The trace header's words by their Seismic Unix names. Each ends where the next begins."""
    names = vars(segyio().su.words)
    starts = {name: at for name, at in names.items() if isinstance(at, int) and at <= TRACE_HEADER_BYTES}
    words = {name: Word(at, 2 if at + 2 in starts.values() else 4) for name, at in starts.items()}
    return words | {"ns": TRACE_SAMPLES, "dt": TRACE_INTERVAL}


def word(key: str) -> Word:
    if key in standard_words():
        return standard_words()[key]
    byte, kind = key.split(":")
    return Word(int(byte), int(kind[-1]), kind[:-1] or "i")


def scale_of(scalar: Array) -> Array:
    """The size of one stored unit: a positive scalar multiplies, a negative one divides."""
    size = np.maximum(np.abs(scalar.astype(np.float64)), 1)
    return np.where(scalar < 0, 1 / size, size)


@dataclass(frozen=True)
class Dialect:
    """How the trace headers of one file hold their keys."""

    endian: Endian
    extended: bool = False  # whether EXTENDED_WORDS follow the standard header
    scalco: int | None = None  # stated by the user, in place of the headers' own
    projection: Projection | None = None  # where coordinates are angles

    def projecting(self, headers: Array, counit: int | None, is_su: bool, in_feet: bool) -> "Dialect":
        """With the projection that some `headers` call for. `counit` is the user's, in place of theirs."""
        names = ("s", "g") if is_su else ("s", "g", "cdp")
        points = np.array(
            [self.get(headers, f"{name}x") + 1j * self.get(headers, f"{name}y") for name in names]
        )
        unit, offsets = counit or int(np.median(self.get(headers, "counit"))), self.get(headers, "offset")
        return replace(self, projection=projection_for(points, offsets, unit, counit is not None, in_feet))

    def get(self, headers: Array, key: str) -> Array:
        """The value of `key` in each row of bytes, with coordinates as lengths in their true units."""
        values = word(key).get(headers, self.endian)
        if values.dtype.kind == "f":
            values = np.where(np.isfinite(values), values, 0)
        if key in COORDINATES:
            values = values * self._coordinate_unit(headers)
        if self.extended and key in EXTENDED_WORDS:
            with np.errstate(invalid="ignore"):
                longer = EXTENDED_WORDS[key].get(headers, self.endian).astype(np.float64)
                values = np.where((longer != 0) & (np.abs(longer) < LARGEST_EXTENDED), longer, values)
        return self.projection.lengths(key, values) if self.projection and key in COORDINATES else values

    def put(self, headers: Array, key: str, values: Array | float) -> None:
        if self.projection and key in COORDINATES:
            values = self.projection.stored(key, values)
        stored = values / self._coordinate_unit(headers) if key in COORDINATES else values
        word(key).put(headers, self.endian, stored)
        if self.extended and key in EXTENDED_WORDS:
            in_use = headers[..., EXTENDED_WORDS[key].span].any(axis=-1)
            EXTENDED_WORDS[key].put(headers, self.endian, np.where(in_use, values, 0))

    def _coordinate_unit(self, headers: Array) -> Array:
        stated = self.scalco is not None
        return scale_of(np.array(self.scalco) if stated else word("scalco").get(headers, self.endian))
