"""Tell a survey's gaps, which may be filled, from the space outside it, which may not."""

from itertools import combinations

import numpy as np

from seisdict.base.arrays import Array

NARROWEST_BAY = 5  # bins each way; a smaller notch in the first or last lines is taken for missing traces


def inside_outline(recorded: Array) -> Array:
    """True on the bins inside the outline of those `recorded`. The first key is the last axis.

    With more than two keys, a bin is inside if it is so on the map of every pair of keys: the
    maps are well covered even where the whole grid is sparse.
    """
    if recorded.ndim == 1:
        return _within_lines(recorded[None])[0]
    inside = np.ones(recorded.shape, bool)
    for pair in combinations(range(recorded.ndim), 2):
        others = tuple(axis for axis in range(recorded.ndim) if axis not in pair)
        inside &= np.expand_dims(_inside_map(np.asarray(recorded.any(axis=others))), others)
    return inside


def _inside_map(recorded: Array) -> Array:
    from scipy.ndimage import binary_opening

    open_across_lines = ~_within_lines(recorded.T).T
    bays = binary_opening(open_across_lines, np.ones((NARROWEST_BAY, NARROWEST_BAY), bool))
    return _within_lines(recorded) & ~bays


def _within_lines(recorded: Array) -> Array:
    """Each row from its first recorded bin to its last. An empty row takes its ends from its neighbours."""
    rows, columns = (np.arange(n) for n in recorded.shape)
    present = np.flatnonzero(recorded.any(axis=1))
    first = np.interp(rows, present, recorded[present].argmax(axis=1), left=np.inf, right=np.inf)
    last = np.interp(rows, present, columns[-1] - recorded[present, ::-1].argmax(axis=1))
    return (first[:, None] <= columns) & (columns <= last[:, None])
