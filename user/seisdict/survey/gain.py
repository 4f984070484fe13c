"""The local gain under which late, weak events count as much as early, loud ones."""

import numpy as np
from scipy import ndimage

from seisdict.base.arrays import Array


def local_rms(data: Array, window: int) -> Array:
    """RMS of each trace in a Hann window that reaches `window // 2` samples either way.

    Zeros are mutes, and do not count. Each window is summed afresh: a running sum would carry the rounding
    error of one spike down the whole trace.
    """
    reach = min(window // 2, data.shape[-1])
    taper = np.cos(np.pi / 2 * np.arange(-reach, reach + 1) / (window // 2 + 1)) ** 2
    energy, live = (
        ndimage.correlate1d(each, taper, output=np.float64, mode="constant")
        for each in (np.square(data, dtype=np.float64), data != 0)
    )
    return np.sqrt(np.divide(energy, live, out=energy, where=live > 0))


def common_level(before: Array, after: Array, recorded: Array, window: int) -> Array:
    """One level to divide `before`, `after` and their difference by.

    It is the larger of their local RMS, so that what was made up in a quiet place stays finite. A missing
    trace borrows from the nearest recorded one, so that a fill that is too weak looks too weak.
    """
    level, missing = local_rms(before, window), ~recorded.any(axis=-1)
    if missing.any() and not missing.all():
        nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
        level = level[tuple(nearest)]
    return np.maximum(level, local_rms(after, window))


def divided(data: Array, level: Array) -> Array:
    """`data` under the gain 1 / `level`; zero where the level is."""
    return np.divide(data, level, out=np.zeros(data.shape), where=level > 0)
