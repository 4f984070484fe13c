"""Which patches to train on: Algorithm 1 of the Monte Carlo paper, and the choices it is compared with."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.patches.grid import Grid

ENVELOPE_FLOOR = 0.05  # of the largest amplitude, so that empty times are not raised into events


def amplitude_envelope(data: Array) -> Array:
    """Amplitude against time: straight lines through the peaks of the events.

    The paper picks the peaks of one trace by eye. Here they are the local maxima of the largest
    amplitudes at each time, over all traces.
    """
    from scipy.ndimage import maximum_filter1d

    traces = np.abs(data.reshape(-1, data.shape[-1]))
    profile = np.percentile(traces[:: max(1, len(traces) // 2000)], 99, axis=0)
    peaks = np.flatnonzero(profile == maximum_filter1d(profile, max(3, len(profile) // 8)))
    envelope = np.interp(np.arange(len(profile)), peaks, profile[peaks])
    return np.maximum(envelope, ENVELOPE_FLOOR * envelope.max() or 1).astype(np.float32)


def median_filtered(data: Array) -> Array:
    """A three-point median along each axis in turn."""
    data = data.copy()
    for axis in range(data.ndim):
        along = np.moveaxis(data, axis, 0)
        before, here, after = along[:-2], along[1:-1], along[2:]
        along[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    return data


def patch_variances(data: Array, grid: Grid) -> Array:
    """The variance of every patch of `grid`, from running sums."""
    size = math.prod(grid.patch)
    return np.maximum(grid.sums(np.square(data, dtype=np.float64)) / size - (grid.sums(data) / size) ** 2, 0)


def complexity(data: Array, grid: Grid) -> Array:
    """Each patch's variance after normalising by the envelope and median filtering."""
    return patch_variances(median_filtered(data / amplitude_envelope(data)), grid)


def live_patches(live: Array, grid: Grid) -> Array:
    """Indices of the patches fit to train on: those with no dead sample or, if few are, the fullest."""
    if live.all():
        return np.arange(math.prod(grid.counts))
    counts = grid.sums(live).ravel()
    return np.flatnonzero(counts >= max(np.quantile(counts[counts > 0], 0.9, method="lower"), 1))


def monte_carlo(variances: Array, k: float, random: np.random.Generator) -> Array:
    """Keep patch i if rᵢ < k vᵢ, with rᵢ uniform between 0 and the largest variance."""
    return np.flatnonzero(random.uniform(0, variances.max(), len(variances)) < k * variances)


def monte_carlo_count(variances: Array, count: int, random: np.random.Generator) -> Array:
    """The same draw, with k set so that exactly `count` patches are kept."""
    smallest_k = random.random(len(variances)) / (variances + 1e-20)
    return np.sort(np.argpartition(smallest_k, count - 1)[:count])


@dataclass(frozen=True)
class Selection:
    """A way to choose training patches. Without `k` or `percent`, the caller says how many."""

    how: str = "full"
    seed: int = 0
    k: float | None = None
    percent: float | None = None

    def origins(
        self, grid: Grid, live: Array, count: int, variances: Callable[[], Array] | None = None
    ) -> Array:
        """Where the chosen patches of `grid` lie. Only a Monte Carlo draw asks for their `variances`."""
        candidates = live_patches(live, grid)
        if self.percent is not None:
            count = round(self.percent / 100 * math.prod(grid.counts))
        count = min(max(count, 1), len(candidates))
        random = np.random.default_rng(self.seed)
        if self.how == "montecarlo" and variances is not None:
            odds = variances().ravel()[candidates]
            drawn = (
                monte_carlo_count(odds, count, random)
                if self.k is None
                else monte_carlo(odds, self.k, random)
            )
            candidates = candidates[drawn if len(drawn) else [np.argmax(odds)]]
        elif self.how == "regular":
            candidates = candidates[np.linspace(0, len(candidates) - 1, count).round().astype(int)]
        elif self.how != "full":
            candidates = np.sort(random.choice(candidates, count, replace=False))
        return grid.origins[candidates]
