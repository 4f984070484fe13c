"""A grid of SEG-Y traces as RSF. Its header records the placing, and every program passes that on."""

import os
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from seisdict.base import progress
from seisdict.files.rsf.header import MOST_AXES, Axis, Header
from seisdict.files.rsf.writing import RsfOutput
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.grid import BinGrid, KeyAxis, bins_of, keys_of, numbers_of
from seisdict.files.segy.headers import INTERPOLATED
from seisdict.files.segy.keys import Headers
from seisdict.options.segy import Placing
from seisdict.survey.layout import sizes


def write_samples(grid: BinGrid, output: RsfOutput) -> None:
    volume = output.volume((*grid.shape, grid.file.samples)).reshaped((grid.mask.size, grid.file.samples))
    for bins in progress.steps(list(grid.file.chunks(grid.mask.size)), 1):
        volume.write((slice(bins[0], bins[-1] + 1),), grid.samples(bins))


def write_mask(grid: BinGrid, output: RsfOutput) -> None:
    """1 x n2 x n3, so that Madagascar's split= cuts it along with the data."""
    output.write(grid.mask.reshape(*grid.shape, 1).astype(np.int32))


def header_keys(grid: BinGrid) -> dict[str, Any]:
    file = grid.file
    keys: dict[str, Any] = {"o1": file.start, "d1": file.interval or 1, "label1": "Time"}
    keys["unit1"] = "s" if file.interval else "samples"
    for number, axis in enumerate(grid.axes, 2):
        keys |= {f"o{number}": axis.origin, f"d{number}": axis.step, f"label{number}": axis.key}
    settled = replace(
        grid.placing,
        keys=",".join(axis.key for axis in grid.axes),
        bin=",".join(repr(axis.step) for axis in grid.axes),
        origin=",".join(repr(axis.origin) for axis in grid.axes),
    )
    keys |= {f"segy_{name}": value for name, value in asdict(settled).items()}
    return keys | {"segy_file": quote(os.fsencode(os.path.abspath(file.path))), "segy_traces": file.count}


def original_of(header: Header) -> str:
    """The SEG-Y file that `header` descends from."""
    if (
        not {"segy_file", "segy_traces", *(f"segy_{name}" for name in Placing.parameters())}
        <= header.keys.keys()
    ):
        raise header.refusal("does not descend from from-segy; give grid=, the RSF file that from-segy wrote")
    return unquote(header.keys["segy_file"], errors="surrogateescape")


def grid_under(header: Header, file: SegyFile) -> BinGrid:
    """The traces of `file` on the axes of `header`, which may since have been windowed or refined."""
    if (header.number("segy_traces", 0), header.shape[-1]) != (file.count, file.samples):
        raise header.refusal(
            f"has {header.shape[-1]} samples a trace and was made from {header.keys['segy_traces']} traces, "
            f"but {file.path} has {file.samples} and {file.count}; give the original, and keep the time axis"
        )
    given: dict[str, Any] = {name: header.keys[f"segy_{name}"] for name in Placing.parameters()}
    given["angle"] = header.number("segy_angle", 0)
    placing = Placing(**given)
    keys = keys_of(placing)
    origins, steps = (numbers_of(name, given[name], len(keys)) for name in ("origin", "bin"))
    binned = tuple(KeyAxis(key, o or 0, d or 1, 0) for key, o, d in zip(keys, origins, steps, strict=True))
    axes = tuple(map(_on_lattice, binned, _axes_of(header, keys)))
    headers = Headers(file, (*keys, *INTERPOLATED), placing.angle)
    bins = bins_of(headers, binned, axes)
    if not (headers.live & (bins >= 0)).any():
        raise header.refusal(f"covers no live trace of {file.path}; were its origins or spacings changed?")
    return BinGrid(file, headers, placing, axes, bins)


def _axes_of(header: Header, keys: tuple[str, ...]) -> list[Axis]:
    """The axis of each key. It is found by its label, because sfwindow moves axes of length 1 to the end."""
    labelled = {header.axis(number).label: number for number in range(MOST_AXES, 1, -1)}
    numbers = [labelled.get(key, usual) for usual, key in enumerate(keys, 2)]
    longer = [number for number in range(2, MOST_AXES + 1) if header.axis(number).n > 1]
    if [number for number in numbers if number in longer] != longer:
        raise header.refusal(
            f"is {sizes(header.shape)}, but its axes are not time,{','.join(keys)}; "
            "put them back in that order"
        )
    return [header.axis(number) for number in numbers]


def _on_lattice(binned: KeyAxis, axis: Axis) -> KeyAxis:
    """`axis` without the rounding to six digits that Madagascar's programs give origins and spacings."""
    ratio = Fraction(axis.d / binned.step).limit_denominator(100) or Fraction(1)
    unit = binned.step / ratio.denominator
    origin = binned.origin + unit * round((axis.o - binned.origin) / unit)
    return KeyAxis(binned.key, origin, unit * ratio.numerator, axis.n)
