"""The parameters of `seisdict from-segy` and `seisdict to-segy`."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option


@dataclass(frozen=True, kw_only=True)
class Placing(Declared):
    """How traces are placed on a grid. It is kept in the RSF header, for the way back."""

    keys: Any = option("text", "one to four header keys, axis 2 first, as xline,iline; found if absent")
    bin: Any = option("text", "grid spacing of each key, as 25,25; found from the keys if absent")
    origin: Any = option("text", "centre of the first bin of each key; found from the keys if absent")
    angle: float = option(
        "float", "direction of the mx and hx axes, in degrees anticlockwise from x", 0.0, low=-360, high=360
    )
    duplicates: str = option(
        "choice", "what traces in one bin become", "mean", choices=("mean", "first", "refuse")
    )
    outline: str = option(
        "choice",
        "where traces may be filled: inside the recorded outline, or on the whole grid",
        "recorded",
        choices=("recorded", "grid"),
    )


@dataclass(frozen=True, kw_only=True)
class FromSegy(Placing):
    mask: Any = option("output", "1 recorded, 0 gap, -1 outside the outline; default OUT-mask.rsf")


@dataclass(frozen=True, kw_only=True)
class ToSegy(Declared):
    like: Any = option("input", "the original SEG-Y file; default the one that from-segy read")
    grid: Any = option("input", "the RSF file that from-segy wrote, if the result has lost its header keys")
    format: str | None = option(
        "choice", "sample format; default the original's, or ieee for integers", choices=("ibm", "ieee")
    )
