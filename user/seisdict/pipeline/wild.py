"""Find wild values: nulls such as 1e30, and spikes so large that no statistic survives them."""

from itertools import pairwise

import numpy as np

from seisdict.base.arrays import Array

GAP = 7  # octaves of magnitude that no sample falls in: recorded amplitudes leave no such gap
NULL_GAP = 40  # octaves, above which even a patch of many samples is no signal
SPIKE_SHARE, TAIL_SHARE = 1e-2, 1e-3  # share of the samples that may be spikes: above a gap, and without one
FAR = 14  # octaves above all but the rarest samples, from which no gap is needed
LONGEST_STEP = 16  # samples by which an event moves from one trace to the next


def wild_values(data: Array) -> Array | None:
    """True on samples whose size stands far apart from the rest, or None if there are none."""
    octaves = (data.view(np.uint32) >> 23).astype(np.uint8)  # the exponent of a float32
    counts = np.bincount(octaves.ravel(), minlength=257)
    counts[0] = 0
    shares = np.cumsum(counts[::-1])[::-1] / max(counts.sum(), 1)  # of the samples at or above each octave
    gaps = [(low, high - low, shares[high]) for low, high in pairwise(np.flatnonzero(counts).tolist())]
    nulls = min((low for low, width, share in gaps if width > NULL_GAP and share < 0.5), default=255)
    spikes = [low for low, width, share in gaps if width > GAP and share < SPIKE_SHARE]
    limit = min(nulls, int(np.sum(shares > TAIL_SHARE)) + FAR, *spikes)
    if limit < nulls and shares[limit + 1] and _in_line((octaves > limit) & (octaves <= nulls)):
        limit = nulls
    return octaves > limit if shares[limit + 1] else None


def _in_line(spikes: Array) -> bool:
    """Whether most have another close by on the next trace, as the spikes of a reflectivity model do."""
    places = np.flatnonzero(spikes)
    next_trace = places + spikes.shape[-1]
    first, last = (np.searchsorted(places, next_trace + side * LONGEST_STEP) for side in (-1, 1))
    return bool(np.mean(last > first) > 0.5)
