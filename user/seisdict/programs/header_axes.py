"""What the axes in a header mean for a run, and what the run makes of them."""

import logging
import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from seisdict.base.errors import SeisdictError
from seisdict.files.rsf.header import MOST_AXES, Header
from seisdict.methods.catalogue import Method
from seisdict.options.common import LIMITS, Options
from seisdict.options.segy import NO_UNIT
from seisdict.survey.controls import with_limits_in_samples
from seisdict.survey.coordinates import NodeAxis
from seisdict.survey.given import ACROSS_TRACES, counts_traces, no_distance, with_slope_limit
from seisdict.survey.layout import Layout, longer_axes

SAME_INTERVAL = 0.01  # relative: more than the rounding of a header, less than any resampling
ON_A_SAMPLE = 1e-3  # of a sample, so that a time given on a sample includes it
log = logging.getLogger(__name__)


def interval(header: Header, number: int) -> float | None:
    return header.number(f"d{number}", 1.0) if header.keys.get(f"d{number}") else None


def in_samples(
    options: Options, layout: Layout, header: Header, spacings: Sequence[float | None] | None = None
) -> Options:
    """`options` without units. `spacings` are the distances between traces, where the header's are not."""

    def step(number: int) -> float | None:
        if number == 1:
            return None if time.unit == NO_UNIT else interval(header, 1)
        if spacings is None:
            return _spacing(header, number)
        if not spacings[number - 2]:
            raise no_distance(header.axis(number).label)
        return spacings[number - 2]

    if not options.given((*ACROSS_TRACES, *LIMITS)):
        return options
    time = header.axis(1)
    options = with_limits_in_samples(options, time.n, time.o, step(1), time.unit)
    return with_slope_limit(options, layout, step)


def _spacing(header: Header, number: int) -> float | None:
    axis = header.axis(number)
    if length := header.number(f"segy_length_{axis.label}", 0):
        return length * axis.d
    if counts_traces(axis.label) and not axis.unit and (abs(axis.d) == 1 or "segy_file" in header.keys):
        raise no_distance(axis.label)
    return interval(header, number)


def is_window(noise: str) -> bool:
    """Whether `noise=` gives two times, and not a file."""
    return not os.path.exists(noise) and _times(noise) is not None


def window_of(noise: str, header: Header) -> slice:
    """The samples of each trace between the times of `noise=FROM:TO`, both included."""
    times, axis = _times(noise), header.axis(1)
    assert times is not None
    first, last = (axis.o, axis.o + axis.d * (axis.n - 1))
    start, stop = sorted(
        default if time is None else (time - axis.o) / (axis.d or 1)
        for time, default in zip(times, (0, axis.n - 1), strict=True)
    )
    if not (start >= -1 and stop <= axis.n):
        raise SeisdictError(
            f"noise={noise} reaches beyond the traces, which run from {first:g} to {last:g}; "
            "give times in the units of axis 1"
        )
    return slice(max(math.ceil(start - ON_A_SAMPLE), 0), math.floor(stop + ON_A_SAMPLE) + 1)


def _times(noise: str) -> list[float | None] | None:
    try:
        times = [float(part) if part else None for part in re.split("[:,]", noise)]
    except ValueError:
        return None
    return times if len(times) == 2 and all(math.isfinite(time or 0) for time in times) else None


def require_same_sampling(noise: Header, data: Header) -> None:
    theirs, ours = interval(noise, 1), interval(data, 1)
    if theirs and ours and not math.isclose(theirs, ours, rel_tol=SAME_INTERVAL):
        raise noise.refusal(
            f"has d1={theirs:g} but the input has d1={ours:g}; resample it, or correct it with sfput"
        )


def within_patches(options: Options, header: Header, method: Method) -> Options:
    """sfpatch writes the axes of a window, then as many that count windows. Those are separate gathers."""
    try:
        whole = [int(length) for length in header.keys.get("n0", "").split(",")]
    except ValueError:
        return options
    lengths = header.shape[::-1]
    window, counts = lengths[: len(whole)], lengths[len(whole) :]
    is_cut = math.prod(counts) > 1 and math.prod(counts[len(whole) :]) == 1
    if options.ndim is not None or not is_cut or window == tuple(whole):
        return options
    if any(size > n or size * count < n for size, count, n in zip(window, counts, whole, strict=False)):
        return options  # n0= is left over from earlier in the flow
    options = with_axes(options, max(len(longer_axes(window)), 1), method)
    log.info("the input is from sfpatch, so each window is a gather: ndim=%d", options.ndim)
    return options


def with_axes(options: Options, axes: int, method: Method) -> Options:
    """So many are treated together, unless the user or the method says otherwise."""
    return replace(options, ndim=options.ndim or min(axes, method.most_axes))


def refined_keys(header: Header, layout: Layout) -> dict[str, Any]:
    """The intervals of the axes that gain traces."""
    factors = enumerate(layout.factors[::-1], 1)
    return {f"d{axis}": header.number(f"d{axis}", 1.0) / factor for axis, factor in factors if factor > 1}


def grid_keys(axes: tuple[NodeAxis, ...], header: Header, coordinates: Header) -> dict[str, Any]:
    """The axes of the output's grid, in place of those that only counted the input's traces."""
    labels = coordinates.keys.get("labels", "").split(",")
    keys: dict[str, Any] = {}
    for number in range(2, MOST_AXES + 1):
        keys |= {key: "" for key in (f"label{number}", f"unit{number}") if header.keys.get(key)}
    for number, axis in enumerate(axes, 2):
        keys |= {f"o{number}": axis.o, f"d{number}": axis.d}
        if len(labels) == len(axes) and labels[number - 2]:
            keys[f"label{number}"] = labels[number - 2]
    return keys
