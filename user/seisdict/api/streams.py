"""An ObsPy Stream as one array on one time axis."""

from typing import Any

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn

OFF_A_SAMPLE = 0.1  # of an interval: a start further than this from a sample is worth a warning


def stream_samples(stream: Any) -> tuple[Array, float]:
    """A row for each channel, masked in its gaps and zero beyond its ends; and the sample interval."""
    if not len(stream):
        raise SeisdictError("the Stream holds no trace")
    intervals = np.array([trace.stats.delta for trace in stream])
    if np.ptp(intervals) > 1e-6 * intervals[0]:
        raise SeisdictError("the Stream mixes sampling rates; resample it, or select one rate")
    starts = np.array([trace.stats.starttime - stream[0].stats.starttime for trace in stream]) / intervals[0]
    lengths = np.array([len(trace.data) for trace in stream])
    rows = _rows([trace.id for trace in stream], starts, lengths)
    first = np.array([starts[rows == row].min() for row in range(rows.max() + 1)])
    last = np.array([(starts + lengths)[rows == row].max() for row in range(rows.max() + 1)])
    if first.max() >= last.min():
        warn("the channels of the Stream have no time in common, so each is taken from its own start")
        starts -= first[rows]
    elif np.ptp(first) > OFF_A_SAMPLE:
        warn("the channels of the Stream start at different times; the result starts with the earliest")
    starts = np.rint(starts - starts.min()).astype(np.int64)
    samples = np.ma.zeros((first.size, (starts + lengths).max()), np.float32)
    for row in range(first.size):
        samples[row, starts[rows == row].min() : (starts + lengths)[rows == row].max()] = np.ma.masked
    for trace, row, start in zip(stream, rows, starts, strict=True):
        samples[row, start : start + len(trace.data)] = trace.data
    if np.ma.is_masked(samples):
        warn("the gaps of the Stream are filled; its recorded samples are denoised only with denoise=True")
    return samples, float(intervals[0])


def _rows(names: list[str], starts: Array, lengths: Array) -> Array:
    """Traces with one id are pieces of one channel, unless they overlap, as those read from SEG-Y do."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    rows = np.array([numbers[name] for name in names])
    order = np.lexsort((starts, rows))
    overlap = (np.diff(starts[order]) < lengths[order][:-1] / 2) & (np.diff(rows[order]) == 0)
    return np.arange(len(names)) if overlap.any() or not names[0].strip(".") else rows
