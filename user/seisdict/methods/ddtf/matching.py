"""Find, for some patches of a section, the nearby patches that look most like them."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel


@kernel
def most_similar(features: Array, references: Array, reach: tuple[int, int], count: int) -> Array:
    """For each reference (trace, time), the flat indices of the `count` nearest patches, itself first.

    `features` has shape (trace, feature, time), and `count` is at most the number within `reach`.
    """
    traces, depth, times = features.shape
    groups = np.empty((len(references), count), np.int64)
    nearest, distances = np.empty(count, np.float32), np.empty(2 * reach[1] + 1, np.float32)
    for group in range(len(references)):
        x, t = references[group]
        first = max(0, t - reach[1])
        length = min(times, t + reach[1] + 1) - first
        nearest[:] = np.inf
        for outwards in range(2 * reach[0] + 1):  # near traces first: they set a tight bound early
            other = x + (outwards + 1) // 2 * (1 - 2 * (outwards % 2))
            if not 0 <= other < traces:
                continue
            distances[:] = 0
            for feature in range(depth):
                own = features[x, feature, t]
                for lag in range(np.uint64(length)):
                    distances[lag] += (features[other, feature, np.uint64(first) + lag] - own) ** 2
            if other == x:
                distances[t - first] = -1
            for lag in range(length):
                if distances[lag] < nearest[count - 1]:
                    rank = count - 1
                    while rank > 0 and nearest[rank - 1] > distances[lag]:
                        nearest[rank], groups[group, rank] = nearest[rank - 1], groups[group, rank - 1]
                        rank -= 1
                    nearest[rank], groups[group, rank] = distances[lag], other * times + first + lag
    return groups
