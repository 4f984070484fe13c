"""Find, for some patches of a section, the nearby patches that look most like them."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.products import product_at
from seisdict.base.vectors import LANES, load, load_repeated, repeat, store
from seisdict.patches.rows import sample_offsets

REACH = 24  # traces on each side of a patch in which its group is sought: 16 loses 0.1 dB on long events
LAGS = 32  # times about it on each of them: a whole number of vectors
TIE_BITS = 11  # the last bits of a distance give way to the candidate's number, so that no two are equal
UNLIKE = 1e15  # a feature that no patch comes near, yet whose square float32 can hold


def looks_of(section: Array, atoms: Array) -> Array:
    """The product of each of the `atoms` with the patch at every place, as (trace, atom, time)."""
    traces, times = np.subtract(section.shape, atoms.shape[1:]) + 1
    looks = np.empty((traces, len(atoms), times), np.float32)
    offsets = sample_offsets(atoms.shape[1:], section.shape)
    rows, columns = np.arange(0, atoms.size, len(offsets)), np.arange(len(offsets))
    for trace in range(traces):
        product_at(atoms.ravel(), rows, columns, section[trace:].ravel(), offsets, looks[trace])
    return looks


def most_similar(looks: Array, references: Array, count: int) -> tuple[Array, Array]:
    """For each reference (trace, time), the traces and times of the `count` nearest patches, itself included.

    Where fewer than `count` are within reach of a corner, groups are that much smaller.
    """
    traces, _, times = looks.shape
    if times < LAGS:
        looks = np.pad(looks, [(0, 0), (0, 0), (0, LAGS - times)], constant_values=UNLIKE)
    return _nearest(looks, references, min(count, min(traces, REACH + 1) * min(times, LAGS)))


@kernel
def _nearest(looks: Array, references: Array, count: int) -> tuple[Array, Array]:
    traces, depth, times = looks.shape
    members = np.empty((2, len(references), count), np.int64)
    distances = np.empty((2 * REACH + 1) * LAGS, np.float32)
    chosen = np.empty(len(distances) + 1, np.int64)
    for group in range(len(references)):
        x, t = references[group, 0], references[group, 1]
        left, top = max(0, x - REACH), min(max(0, t - LAGS // 2), times - LAGS)
        width = min(traces, x + REACH + 1) - left
        for other in range(width):
            for lag in range(0, LAGS, LANES):
                total = repeat(0)
                for feature in range(depth):
                    own = load_repeated(looks, (x * depth + feature) * times + t)
                    difference = load(looks, ((left + other) * depth + feature) * times + top + lag) - own
                    total += difference * difference
                store(distances, other * LAGS + lag, total)
        keys = distances[: width * LAGS].view(np.int32)  # positive floats are ordered as their bits are
        for number in range(len(keys)):
            keys[number] = (keys[number] >> TIE_BITS << TIE_BITS) + number + 1
        keys[(x - left) * LAGS + t - top] = 0
        bound, found = _bound_of_smallest(keys, count), 0
        for number in range(len(keys)):
            chosen[np.uint64(found)] = number
            found += keys[number] <= bound
        for member in range(count):
            members[0, group, member] = left + chosen[member] // LAGS
            members[1, group, member] = top + chosen[member] % LAGS
    return members[0], members[1]


@kernel
def _bound_of_smallest(keys: Array, count: int) -> np.int32:
    """By bisection, a value that exactly `count` of the distinct `keys` do not exceed."""
    low, high = 0, 2**31 - 1
    while low < high:
        middle = (low + high) // 2
        bound, below = np.int32(middle), np.int32(0)
        for number in range(len(keys)):
            below = np.int32(below + np.int32(keys[number] <= bound))
        if below == count:
            return bound
        low, high = (middle + 1, high) if below < count else (low, middle)
    return np.int32(low)
