"""The parameters of the commands that read and write SEG-Y."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option

SEGY_ENDINGS, SU_ENDING = (".segy", ".sgy"), ".su"
NO_UNIT = "samples"  # of axis 1, where no header gives its interval
SAMPLE_FORMATS = (
    "ibm",
    "ieee",
    "double",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 24, 32, 64)),
)


@dataclass(frozen=True, kw_only=True)
class Reading(Declared):
    """What the user knows better than the file's headers. It is kept in the RSF header, for the way back."""

    format: str | None = option("choice", "sample format, where the label is wrong", choices=SAMPLE_FORMATS)
    endian: str | None = option("choice", "byte order; found if absent", choices=("big", "little"))
    n1: int | None = option("int", "samples a trace, where no header gives them", low=1, high=1 << 31)
    d1: float | None = option(
        "float", "sample interval, in unit1; default the headers'", low=1e-15, high=1e15
    )
    o1: float | None = option("float", "first sample, in unit1; default the headers'", low=-1e15, high=1e15)
    unit1: Any = option("text", "unit of axis 1, default s; m or ft reads the headers as depth")
    label1: Any = option("text", "name of axis 1; default Time or Depth")
    scalco: int | None = option(
        "int", "scalar of the coordinates, where the headers' is wrong; -100 divides", low=-32768, high=32767
    )
    counit: int | None = option(
        "int", "unit of the coordinates: 1 lengths, 2 seconds of arc, 3 degrees, 4 DDDMMSS", low=1, high=4
    )


@dataclass(frozen=True, kw_only=True)
class Flattening(Declared):
    """Normal moveout, which from-segy takes out and to-segy puts back."""

    velocity: Any = option(
        "text", "NMO velocity: one number, time:velocity pairs with commas, or an RSF file"
    )
    stretch: float = option(
        "float", "with velocity=, mute where (t - t0) / t0 is more", 0.5, low=0.01, high=1000
    )


@dataclass(frozen=True, kw_only=True)
class Placing(Declared):
    """How traces are placed on a grid. It is kept in the RSF header, for the way back."""

    keys: Any = option("text", "one to four header keys, axis 2 first, as xline,iline; found if absent")
    bin: Any = option("text", "grid spacing of each key, as 25,25; found from the keys if absent")
    origin: Any = option("text", "centre of the first bin of each key; found from the keys if absent")
    angle: float | None = option(
        "float",
        "direction of the mx and hx axes, in degrees anticlockwise from x; 0 unless coords= finds the keys",
        low=-360,
        high=360,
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
class Importing(Reading, Flattening, Placing):
    """All that decides the grid of a file."""


@dataclass(frozen=True, kw_only=True)
class FromSegy(Importing):
    mask: Any = option("output", "1 recorded, 0 gap, -1 outside the outline; default OUT-mask.rsf")
    coords: Any = option("output", "leave the traces unbinned, and write the keys of each to this file")
    grid: Any = option("output", "with coords=, the proposed grid as a file for par=; default OUT.par")


@dataclass(frozen=True, kw_only=True)
class Writing(Declared):
    format: str | None = option(
        "choice", "sample format; default the original's, or ieee for integers", choices=("ibm", "ieee")
    )
    endian: str | None = option(
        "choice",
        "byte order; default the original's, or the usual one on conversion",
        choices=("big", "little"),
    )


@dataclass(frozen=True, kw_only=True)
class ToSegy(Writing):
    like: Any = option("input", "the original SEG-Y file; default the one that from-segy read")
    grid: Any = option("input", "the RSF file that from-segy wrote, if the result has lost its header keys")
    velocity: Any = option("input", "the velocity file that from-segy read, if it has moved")


@dataclass(frozen=True, kw_only=True)
class Sorting(Declared):
    gather: Any = option("text", "header keys that make a gather, as fldr or cdp; default the file's sorting")
    order: Any = option("text", "header keys that sort a gather, as offset; two keys make it a volume")


@dataclass(frozen=True, kw_only=True)
class Processing(Declared):
    """What `seisdict denoise` and `seisdict fill` take in place of the files of a program."""

    method: str = option(
        "choice",
        "the program whose method and parameters are used",
        "mcddtf",
        choices=("mcddtf", "ddtf", "otdl", "seisletdsd", "slopedl"),
    )
    residual: Any = option("output", "also write input minus output, with the input's headers")
    qc: Any = option("output", "also draw input, output and residual: .png, .pdf or .svg")
    noiseout: Any = option("output", "also write the noise RMS of each trace and time, as SEG-Y")
    noise: Any = option("input", "SEG-Y or RSF of noise alone; or FROM:TO, times that hold no signal")
    dict: Any = option("input", "saved dictionary to use in place of learning")
    dictout: Any = option("output", "save the learned dictionary")
