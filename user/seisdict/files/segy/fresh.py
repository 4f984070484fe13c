"""Write an RSF file that never was SEG-Y, with trace headers made from its axes."""

import math
from pathlib import Path

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.files.places import CHUNK_BYTES
from seisdict.files.rsf.header import Axis, Header
from seisdict.files.segy import words
from seisdict.files.segy.keys import ALIASES
from seisdict.files.segy.samples import encode
from seisdict.files.segy.sampling import Sampling
from seisdict.files.segy.stating import DELAY, TIME_WORDS, Form, text_header
from seisdict.files.segy.writing import require_finite
from seisdict.options.segy import Writing
from seisdict.survey.volumes import Volume, slabs

COUNTERS = ("fldr", "tracf", "ep", "cdp", "iline", "xline")
LENGTHS = {"offset": "offset", "distance": "cdpx", "midpoint": "cdpx", "x": "cdpx", "y": "cdpy"}
LENGTHS |= {key: key for key in words.COORDINATES}
SCALCO = -100


def export_fresh(header: Header, data: Volume, path: Path, options: Writing) -> list[str]:
    """Returns the words that were set from the axes."""
    time, count = header.axis(1), math.prod(data.shape[:-1])
    if time.d <= 0 or not header.keys.get("d1"):
        raise header.refusal("needs a positive d1 to be written as SEG-Y; give it one with sfput")
    form = Form.of(path.name, options, time.n, Sampling(time.o, time.d, time.unit or "s", time.label), None)
    axes = [axis for axis in map(header.axis, range(2, len(data.shape) + 1)) if axis.n > 1]
    lines = [
        f"AXIS {n}: {a.label} {a.n} FROM {a.o:g} BY {a.d:g} {a.unit}" for n, a in enumerate([time, *axes], 1)
    ]
    with path.open("wb") as stream:
        if not form.is_su:
            stream.write(form.file_header(text_header("WRITTEN FROM RSF BY SEISDICT", *lines), {}).data)
        for cut, times in progress.steps(list(slabs((count, time.n), CHUNK_BYTES // 4)), 1):
            samples = np.asarray(data.reshaped((count, time.n)).read((cut, times)), np.float32)
            require_finite(samples)
            headers, numbers = np.zeros((len(samples), words.TRACE_HEADER_BYTES), np.uint8), np.r_[cut]
            values = _values(axes, numbers)
            if form.is_su:  # whose own words lie where these would
                values = {
                    key: each for key, each in values.items() if words.word(key).byte < words.COMMON_BYTES
                }
            usual = {"scalco": SCALCO, "tracl": numbers + 1, "tracr": numbers + 1, "trid": 1}
            for key, each in (usual | values).items():
                words.Dialect(form.endian).put(headers, key, np.asarray(each))
            delays = np.zeros((len(samples), len(TIME_WORDS)))
            delays[:, DELAY] = form.sampling.stored[0]
            form.state(headers, delays, np.zeros(len(samples)))
            stream.write(np.hstack([headers, encode(samples, form.format, form.endian)]).data)
    return list(values)


def _values(axes: list[Axis], numbers: Array) -> dict[str, Array]:
    """Traces count as channels of shots and as bins of a stack. An axis named for a word sets that."""
    fold = axes[0].n if axes else 1
    within, gather = numbers % fold + 1, numbers // fold + 1
    index = np.unravel_index(numbers, [axis.n for axis in axes[::-1]] or [1])[::-1]
    named = {}
    for axis, each in zip(axes, index, strict=False):
        label, values = ALIASES.get(axis.label.lower(), axis.label.lower()), axis.o + axis.d * each
        if label in LENGTHS:
            named[LENGTHS[label]] = values * (1000 if axis.unit == "km" else 1)
        elif label in COUNTERS:
            named[label] = values if axis.o.is_integer() and axis.d.is_integer() else each + 1
    if named.keys() & {"offset", "tracf", "fldr", "gx"}:
        by_midpoint = named.keys() & {"cdp", "cdpx", "xline"}
        return ({"cdp": gather, "cdpt": within} if by_midpoint else {"fldr": gather, "tracf": within}) | named
    lines = {"xline": within, "iline": gather} if len(axes) > 1 else {}
    return {"fldr": gather, "tracf": within, "cdp": numbers + 1} | lines | named
