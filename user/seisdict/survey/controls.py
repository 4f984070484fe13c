"""A processor's limits on what is removed: a band, a window of time, and a share that is put back.

They act on whole traces, after the tiles are joined, so a seam between tiles cannot show in them.
"""

import math
from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.options.common import Options, warn_of_no_effect

SECONDS = {"ms": 1e-3, "msec": 1e-3, "us": 1e-6, "ns": 1e-9}  # in a unit of axis 1
BAND_EDGE = 0.15  # width of the taper inside each end of the band, as a share of that frequency
FEWEST_CYCLES = 4  # over the trace, across an edge; a sharper one would ring from end to end
TIME_EDGE = 25  # samples of taper inside each end of the window: a few periods at any usual sampling


def with_limits_in_samples(options: Options, count: int, o1: float, d1: float | None, unit: str) -> Options:
    """`options` as for traces of `count` samples with o1=0 and d1=1."""
    names = options.given(("fmin", "fmax", "tmin", "tmax"))
    if not names:
        return options
    if not d1 or d1 < 0 or count == 1:
        raise SeisdictError(f"{names[0]}= needs traces whose sample interval is known and positive; give d1")
    seconds, end = d1 * SECONDS.get(unit.lower(), 1), o1 + d1 * (count - 1)
    nyquist = f"the Nyquist frequency is {0.5 / seconds:g} with d1={d1:g}"
    times = f"the traces run from {o1:g} to {end:g}, in the units of axis 1"
    values = {name: getattr(options, name) for name in names}
    scaled = {
        name: value * seconds if name[0] == "f" else (value - o1) / d1 for name, value in values.items()
    }
    for name, value in scaled.items():
        last, reach = (0.5, nyquist) if name[0] == "f" else (count - 1, times)
        if value >= last if name.endswith("min") else value <= 0:
            raise SeisdictError(f"{name}={values[name]:g} leaves nothing to work on: {reach}")
        if value < 0 if name.endswith("min") else value > last * (1 + 1e-6):
            warn_of_no_effect(name, reach)
    return replace(options, **scaled)


def limited(before: Array, after: Array, options: Options) -> Array:
    """`after`, with all that the limits protect put back from `before`. Both hold whole traces.

    Notes
    -----
    before − (1 − addback) · window(t) · [band(f) ∗ (before − after)], and zero where both are muted.
    """
    from scipy import fft

    count, removed = before.shape[-1], before - after
    if options.fmin or options.fmax is not None:
        length = fft.next_fast_len(2 * count, real=True)  # so that the end of a trace never meets its start
        low, high = options.fmin or 0.0, 0.5 if options.fmax is None else min(options.fmax, 0.5)
        edges = [max(BAND_EDGE * end, FEWEST_CYCLES / count) * (0 < end < 0.5) for end in (low, high)]
        band = _tapered(fft.rfftfreq(length), low, high, edges)
        removed = fft.irfft(fft.rfft(removed, length) * band, length)[..., :count]
        removed[(before == 0) & (after == 0)] = 0
    first = max(options.tmin or 0.0, 0.0)
    last = min(math.inf if options.tmax is None else options.tmax, count - 1)
    window = _tapered(
        np.arange(count), first, last, [TIME_EDGE * (first > 0), TIME_EDGE * (last < count - 1)]
    )
    return before - np.float32(1 - options.addback) * window * removed


def _tapered(values: Array, low: float, high: float, edges: list[float]) -> Array:
    """1 from `low` to `high` and 0 outside, with a squared sine over so much of each end."""
    weights = np.ones(values.shape)
    for inside, edge in zip((values - low, high - values), edges, strict=True):
        if edge:
            weights *= np.sin(np.pi / 2 * np.clip(inside / min(edge, (high - low) / 3), 0, 1)) ** 2
    return weights.astype(np.float32)
