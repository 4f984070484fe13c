"""Denoise a section in groups of similar patches, each with a dictionary of its own."""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.methods.ddtf.low_rank import ROWS, shrink_singular_values
from seisdict.methods.ddtf.matching import LAGS, REACH, looks_of, most_similar
from seisdict.methods.ddtf.subspace import Subspace
from seisdict.noise.model import FAINTEST, Noise
from seisdict.patches.blend import flat_taper, kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches

LEADER_STEP = 0.85  # of a patch, between those that each gather a group: a whole one loses 0.05 dB
MATCHED_FEATURES = 16  # the leading ones, by which patches are compared: more gain nothing
SAMPLES_A_BOX = 54000  # one thread's task: wide against the reach of the search, and a few megabytes
GROUPS_A_BLOCK = 24  # that are shrunk together, in the cache
NOISE_TRUST = 0.95  # of its variance, a little low: later stages can drop noise but not restore signal


def group_pass(data: Array, pilot: Array, space: Subspace, noise: Noise) -> Array:
    """Group patches by their look in the `pilot`, and shrink the singular values of each noisy group."""
    patch, tapers = space.patch, kaiser(space.patch)
    every = Grid.regular(data.shape, patch, (1, 1))
    step = tuple(math.ceil(LEADER_STEP * size) for size in patch)
    leaders = Grid.regular(data.shape, patch, step)
    places = np.stack(np.meshgrid(*leaders.starts, indexing="ij"), axis=-1)
    silent = leaders.energies(data) == 0
    taper, atoms = flat_taper(tapers), space.analysis[:MATCHED_FEATURES].reshape(-1, *patch)
    variance = NOISE_TRUST * noise.sigma**2 + FAINTEST

    def denoise_box(box: tuple[slice, ...]) -> tuple[tuple[slice, ...], Array, Array]:
        candidates = _within_reach(places[box], every)
        region, part = every.part(candidates)
        noisy, guide = (np.ascontiguousarray(each[region], np.float32) for each in (data, pilot))
        references = places[box][~silent[box]] - [each.start for each in candidates]
        traces, times = most_similar(looks_of(guide, atoms), references, ROWS)
        total, weights = np.zeros_like(noisy), np.empty(traces.shape, np.float32)
        for first in range(0, len(references), GROUPS_A_BLOCK):
            block = slice(first, first + GROUPS_A_BLOCK)
            origins = traces[block] * part.shape[1] + times[block]
            features = Patches(noisy, patch, origins.ravel()).times(space.columns)
            shrunk, ranks = shrink_singular_values(features.reshape(*origins.shape, -1), variance)
            weights[block] = 1 / (1 + ranks[:, None])
            rows = space.patches(shrunk.reshape(features.shape))
            Patches(total, patch, origins.ravel()).add(rows, weights[block].ravel(), taper)
        summed = np.bincount(
            (traces * part.counts[1] + times).ravel(), weights.ravel(), math.prod(part.counts)
        )
        return region, total, part.spread(summed.reshape(part.counts), tapers)

    total, cover = np.zeros_like(data), leaders.spread(silent, tapers)
    boxes = list(leaders.boxes(max(1, SAMPLES_A_BOX // math.prod(step))))
    for _, (region, part, weights) in zip(steps(boxes), in_parallel(denoise_box, boxes), strict=True):
        total[region] += part
        cover[region] += weights
    return total / cover


def _within_reach(places: Array, every: Grid) -> tuple[slice, ...]:
    """The box of `every` patch that the leaders at `places` can draw from."""
    (left, top), (right, bottom), (traces, times) = places[0, 0], places[-1, -1], every.counts
    return (
        slice(max(0, left - REACH), min(traces, right + REACH + 1)),
        slice(max(0, min(top - LAGS // 2, times - LAGS)), min(times, max(bottom + LAGS // 2, LAGS))),
    )
