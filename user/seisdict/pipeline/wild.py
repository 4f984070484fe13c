"""Find wild values: nulls such as 1e30, and spikes so large that no statistic survives them."""

from itertools import pairwise

import numpy as np

from seisdict.base.arrays import Array

GAP = 7  # octaves of magnitude that no sample falls in: recorded amplitudes leave no such gap
RAREST = 1e-3  # share of the samples, up to which those far above all others are wild without a gap
FAR = 14  # octaves


def wild_values(data: Array) -> Array | None:
    """True on samples whose size stands far apart from the rest, or None if there are none."""
    octaves = (data.view(np.uint32) >> 23).astype(np.uint8)  # the exponent of a float32
    counts = np.bincount(octaves.ravel(), minlength=256)
    counts[0] = 0
    above = np.cumsum(counts[::-1])[::-1]
    occupied = np.flatnonzero(counts)
    ends = [
        low
        for low, high in pairwise(occupied)
        if high - low > GAP
        and (above[high] < 10 * RAREST * above[0] or high - low > 3 * FAR)
        and above[high] < above[0] / 2
    ]
    limit = int(np.min([*ends, np.count_nonzero(above > RAREST * above[0]) + FAR]))
    return octaves > limit if above[min(limit + 1, 255)] else None
