"""SEG-Y traces as RSF. Its header records how they were read and placed, and every program passes that on."""

import math
import os
import re
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any, TypeVar
from urllib.parse import quote, unquote

import numpy as np

from seisdict.base import progress
from seisdict.files.places import CHUNK_BYTES
from seisdict.files.rsf.header import MOST_AXES, Axis, Header
from seisdict.files.rsf.writing import RsfOutput
from seisdict.files.segy import new_headers
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.geographic import LENGTH
from seisdict.files.segy.grid import BinGrid, SurveyGrid, bins_of
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import keys_named
from seisdict.files.segy.nmo import Moveout, is_file
from seisdict.files.segy.sampling import Sampling, sampling_of
from seisdict.files.segy.spacing import KeyAxis, numbers_of
from seisdict.options.declare import Declared
from seisdict.options.segy import Flattening, FromSegy, Placing, Reading
from seisdict.survey.layout import sizes
from seisdict.survey.volumes import slabs

Group = TypeVar("Group", bound=Declared)


def write_samples(grid: SurveyGrid, output: RsfOutput) -> None:
    """The bins of a grid that has them; otherwise the list of its traces."""
    source = grid.volume
    target = output.volume(source.shape)
    for box in progress.steps(list(slabs(source.shape, CHUNK_BYTES // 4)), 1):
        target.write(box, source.read(box))


def write_mask(grid: BinGrid, output: RsfOutput) -> None:
    """1 x n2 x n3, so that Madagascar's split= cuts it along with the data."""
    output.write(grid.mask.reshape(*grid.shape, 1).astype(np.int32))


def write_coordinates(grid: SurveyGrid, output: RsfOutput) -> dict[str, Any]:
    """As doubles, since float32 holds a northing only to half a metre. Returns the keys of their header."""
    output.write(grid.positions[grid.placed], double=True)
    return {"label1": "Coordinate", "label2": "Trace", "labels": ",".join(grid.keys)}


def grid_parameters(grid: SurveyGrid) -> str:
    """What asks a program for `grid`."""
    return " ".join(
        f"n{number}={axis.size} o{number}={axis.origin:.15g} d{number}={axis.step:.15g}"
        for number, axis in enumerate(grid.axes, 2)
    )


def header_keys(grid: SurveyGrid, sampling: Sampling, options: FromSegy) -> dict[str, Any]:
    keys: dict[str, Any] = dict(sampling.keys)
    if isinstance(grid, BinGrid):
        keys |= grid.rsf_keys
        for axis, spacing in zip(grid.axes, grid.spacings, strict=True):
            # A length for each unit of the key still holds after the axis is windowed or refined.
            keys[f"segy_length_{axis.key}"] = spacing and spacing / axis.step
    else:
        keys |= {"o2": 1, "d2": 1, "label2": "Trace", "segy_unbinned": 1}
    settled = asdict(
        replace(
            options,
            keys=",".join(grid.keys),
            bin=",".join(repr(axis.step) for axis in grid.axes),
            origin=",".join(repr(axis.origin) for axis in grid.axes),
            angle=grid.headers.angle,
            counit=angles.counit if (angles := grid.file.dialect.projection) else LENGTH,
        )
    )
    keys |= {f"segy_{name}": settled[name] for name in (*Placing.parameters(), *Reading.parameters())}
    if grid.moveout:
        velocity = _quoted(options.velocity) if is_file(options.velocity) else options.velocity
        keys |= {
            "segy_velocity": velocity,
            "segy_stretch": options.stretch,
            "segy_nmo": grid.moveout.checksum,
        }
    return keys | {"segy_file": _quoted(grid.file.path), "segy_traces": grid.file.count}


def _quoted(path: str) -> str:
    return quote(os.fsencode(os.path.abspath(path)))


def original_of(header: Header) -> tuple[str, Reading]:
    """The SEG-Y file that `header` descends from, and how it was read."""
    if not {f"segy_{name}" for name in ("file", "traces", *Placing.parameters())} <= header.keys.keys():
        raise header.refusal("does not descend from from-segy; give grid=, the RSF file that from-segy wrote")
    reading = _recorded(header, Reading)  # without counit= in versions that took all coordinates for lengths
    path = unquote(header.keys["segy_file"], errors="surrogateescape")
    return path, replace(reading, counit=reading.counit or LENGTH)


def is_unbinned(header: Header) -> bool:
    return "segy_unbinned" in header.keys


def with_axes_of(listed: Header, result: Header) -> Header:
    """The header of `result`, with what from-segy recorded in that of the `listed` traces."""
    recorded = {key: value for key, value in listed.keys.items() if key.startswith("segy_")}
    return Header(result.continued("to-segy", recorded).decode(errors="surrogateescape"), result.name)


def _recorded(header: Header, group: type[Group]) -> Group:
    """The options of `group` that from-segy was given."""
    given: dict[str, Any] = {}
    for name, parameter in group.parameters().items():
        if (key := f"segy_{name}") in header.keys:
            convert = {"int": int, "float": float}.get(parameter.kind)
            given[name] = convert(header.number(key, 0)) if convert else header.keys[key]
    return group(**given)


def proposed_axes(header: Header) -> tuple[KeyAxis, ...]:
    """The keys, origins and steps that from-segy settled on."""
    placing = _recorded(header, Placing)
    keys = keys_named(placing.keys)
    origins, steps = (numbers_of(name, getattr(placing, name), len(keys)) for name in ("origin", "bin"))
    return tuple(KeyAxis(key, o or 0, d or 1, 0) for key, o, d in zip(keys, origins, steps, strict=True))


def _as_imported(header: Header) -> Header:
    """The part of `header` that from-segy wrote, before any other program added to it."""
    return Header(re.split(r"(?<=\sin=)", header.text, maxsplit=1)[0], header.name)


def retimed(header: Header, file: SegyFile, sampling: Sampling) -> tuple[Sampling, int] | None:
    """Axis 1 and its length, if a program has changed them since from-segy."""
    now, then = header.axis(1), _as_imported(header)
    # Madagascar's programs round both to six digits.
    start, interval = (
        exact if math.isclose(value, then.number(key, value), rel_tol=1e-5) else value
        for key, value, exact in (("o1", now.o, sampling.start), ("d1", now.d, sampling.interval))
    )
    if (start, interval, now.n) == (sampling.start, sampling.interval, file.samples):
        return None
    if interval <= 0:
        raise header.refusal(f"has d1={interval:g}, but SEG-Y needs times that rise")
    return Sampling(start, interval, now.unit or sampling.unit, now.label), now.n


def grid_under(header: Header, file: SegyFile, velocity: str | None) -> tuple[SurveyGrid, Sampling]:
    """The traces of `file` under the axes of `header`, which may since have been windowed or refined."""
    samples = _as_imported(header).number("n1", file.samples)
    if (header.number("segy_traces", 0), samples) != (file.count, file.samples):
        raise header.refusal(
            f"was made from {header.keys['segy_traces']} traces of {samples:g} samples, "
            f"but {file.path} has {file.count} of {file.samples}; give the original"
        )
    placing, proposed, unbinned = _recorded(header, Placing), proposed_axes(header), is_unbinned(header)
    keys = tuple(axis.key for axis in proposed)
    if unbinned and header.axis(2).label == "Trace":
        raise header.refusal("is still a list of traces; put them on a grid first, with coords= in sfmcddtf")
    found = _axes_of(header, keys)
    headers = Headers(file, keys, placing.angle or 0.0, new_headers.INTERPOLATED)
    sampling = sampling_of(headers)
    moveout = _moveout(header, velocity, file, sampling, keys)
    if unbinned:
        axes = tuple(_as_asked(header, *pair) for pair in zip(proposed, found, strict=True))
        return SurveyGrid(headers, placing, axes, moveout), sampling
    axes = tuple(map(_on_lattice, proposed, found))
    bins = bins_of(headers, proposed, axes)
    if not (headers.live & (bins >= 0)).any():
        raise header.refusal(f"covers no live trace of {file.path}; were its origins or spacings changed?")
    return BinGrid(headers, placing, axes, moveout, bins), sampling


def _moveout(
    header: Header, moved: str | None, file: SegyFile, sampling: Sampling, keys: tuple[str, ...]
) -> Moveout | None:
    applied = _recorded(header, Flattening)
    if applied.velocity is None:
        if moved is not None:
            raise header.refusal("had no moveout taken out by from-segy; leave out velocity=")
        return None
    velocity = moved or unquote(applied.velocity, errors="surrogateescape")
    if os.path.isabs(velocity) and not os.path.exists(velocity):
        raise header.refusal(
            f"needs the velocity {velocity}, which is not there; say where it is with velocity="
        )
    moveout = Moveout.of(velocity, applied.stretch, sampling, file.samples, keys)
    if moveout.checksum != header.number("segy_nmo", 0):
        raise header.refusal(
            f"was made with another velocity than {velocity} now gives; give it as velocity="
        )
    if header.shape[-1] != file.samples and (window := retimed(header, file, sampling)):
        return Moveout.of(velocity, applied.stretch, *window, keys)
    return moveout


def _axes_of(header: Header, keys: tuple[str, ...]) -> list[Axis]:
    """The axis of each key, found by its label: sfwindow moves axes of length 1 to the end."""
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


def _as_asked(header: Header, proposed: KeyAxis, axis: Axis) -> KeyAxis:
    """Any grid may have been asked for. An origin that Madagascar rounded goes back onto the lattice."""
    if not axis.d:
        raise header.refusal(f"has an interval of 0 for {proposed.key}; correct it with sfput")
    snapped = _on_lattice(proposed, axis)
    was_rounded = f"{snapped.origin:g}" in (header.keys.get(f"o{n}") for n in range(2, MOST_AXES + 1))
    is_near = f"{snapped.origin:g}" == f"{axis.o:g}"
    return KeyAxis(proposed.key, snapped.origin if was_rounded and is_near else axis.o, axis.d, axis.n)
