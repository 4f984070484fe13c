"""Moving a trace along local slopes by reading it at other times.

One interpolation spans any number of traces, where the plane-wave filter solves a system for each.
"""

from functools import cache

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel

TAPS = 6  # samples that an interpolated one is made of: accurate to 1% up to half of Nyquist
PHASES = 64  # tabulated times between two samples; rounding to them errs less than the taps do
TAPER = 4.0  # Kaiser's β on the sinc, for the least error over that band


class Warper:
    """Moves traces across a gather along its slopes, in samples a trace. Ends are continued as constants."""

    def __init__(self, slopes: Array) -> None:
        self._slopes = np.ascontiguousarray(slopes, np.float32)
        self._times: dict[tuple[bytes, int], Array] = {}  # every lifting step asks for the same moves

    def moved(self, traces: Array, positions: Array, distance: int) -> Array:
        """What `traces`, now at `positions`, predict `distance` traces further on (or back if negative)."""
        move = (positions.tobytes(), distance)
        if move not in self._times:
            self._times[move] = _departures(self._slopes, positions, distance)
        return _read(np.ascontiguousarray(traces, np.float32), self._times[move], _sincs())


@cache
def _sincs() -> Array:
    """Row k holds the taps for a time k / PHASES after a sample."""
    lags = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(PHASES)[:, None] / PHASES
    taps = np.sinc(lags) * np.i0(TAPER * np.sqrt(1 - (2 * lags / TAPS) ** 2))
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


@kernel
def _departures(slopes: Array, positions: Array, distance: int) -> Array:
    """For each sample of a moved trace, the time that it came from, in 1 / PHASES of a sample."""
    samples, half = slopes.shape[1], np.float32(0.5)
    first, last, forwards = np.float32(0), np.float32(samples - 1), np.float32(np.sign(distance))
    departures, times = np.empty((len(positions), samples), np.uint32), np.empty(samples, np.float32)
    for index in range(len(positions)):
        for t in range(samples):
            times[t] = t
        for hop in range(abs(distance)):  # from where it arrives back to where it is
            slope = slopes[positions[index] + (distance - 1 - hop if distance > 0 else distance + hop)]
            for t in range(samples):
                time = times[t]
                midway = min(max(time - half * forwards * slope[np.uint32(time + half)], first), last)
                times[t] = min(max(time - forwards * slope[np.uint32(midway + half)], first), last)
        for t in range(samples):
            departures[index, t] = np.uint32(times[t] * np.float32(PHASES) + half)
    return departures


@kernel
def _read(traces: Array, times: Array, sincs: Array) -> Array:
    samples, lead = traces.shape[1], TAPS // 2 - 1
    moved, padded = np.empty_like(traces), np.empty(samples + TAPS, np.float32)
    for index in range(len(traces)):
        padded[:lead], padded[lead + samples :] = traces[index, 0], traces[index, -1]
        for t in range(samples):
            padded[lead + t] = traces[index, t]
        for t in range(samples):
            start, phase = times[index, t] // np.uint32(PHASES), times[index, t] % np.uint32(PHASES)
            value = np.float32(0)
            for tap in range(TAPS):
                value += sincs[phase, tap] * padded[start + np.uint32(tap)]
            moved[index, t] = value
    return moved
