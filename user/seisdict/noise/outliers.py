"""Whole traces that are far louder or weaker than their neighbours."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.levels import cell_transform, in_line
from seisdict.noise.neighbours import TINY, median_of_five, mismatch, power_of
from seisdict.noise.smoothing import block_sums

MATCHES = 0.4  # share of its power that a delay of a neighbour leaves, below which a trace holds signal
UNLIKE = 3.0  # ratio of amplitudes, beyond which a trace is no longer one of its neighbours' kind


def odd_amplitudes(data: Array, live: Array) -> tuple[Array, Array]:
    """Each trace's amplitude over its neighbours' where that is odd, else 1; and whether it matches them.

    One that matches holds their signal at another gain. Both broadcast to the data.
    """
    ratios, matching = np.ones((*data.shape[:-1], 1), np.float32), np.zeros((*data.shape[:-1], 1), bool)
    if len((order := in_line(live))[0]) < 5:
        return ratios, matching
    short = cell_transform(data.shape[-1])
    counts = block_sums(live, short.windows.size)[order]
    usual = power = block_sums(data, short.windows.size, data)[order] / np.maximum(counts, 1) + TINY
    for _ in range(3):  # a run of odd traces goes from its ends inwards
        usual = median_of_five(usual)
    logs = np.where(counts > 0, np.log(power / usual) / 2, 0)
    # Most of a trace must be odd, or it only holds a burst. Its quartiles are found among its live blocks.
    ordered, count = np.sort(np.where(counts > 0, logs, np.inf)), np.count_nonzero(counts, axis=1)
    low, high = (ordered[np.arange(len(count)), rank] for rank in (count // 4, count - 1 - count // 4))
    odd = np.flatnonzero((low > np.log(UNLIKE)) | (high < -np.log(UNLIKE)))
    found = np.exp((low + high) / 2)
    if len(odd):
        beside = np.abs(odd + np.array([[-1], [0], [1]]))
        beside = np.where(beside < len(found), beside, len(found) - 2)
        cells = short.forward(data[tuple(index[beside] for index in order)])
        weights = power_of(cells[1]).sum(axis=-1) + TINY
        left = np.sum(mismatch(cells, short.frequencies).sum(axis=-1) * weights, axis=-1) / weights.sum(
            axis=-1
        )
        where = tuple(index[odd] for index in order)
        ratios[..., 0][where], matching[..., 0][where] = found[odd], left.min(axis=0) < MATCHES
    return ratios, matching
