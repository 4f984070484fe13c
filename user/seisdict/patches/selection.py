"""Which patches to train on: all, a regular or a random part, or a draw that favours large variances."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.patches.grid import Grid


def live_patches(live: Array, grid: Grid) -> Array:
    """Indices of the patches fit to train on: those with no dead sample or, if few are, the fullest."""
    if live.all():
        return np.arange(math.prod(grid.counts))
    counts = grid.sums(live).ravel()
    return np.flatnonzero(counts >= max(np.quantile(counts[counts > 0], 0.9, method="lower"), 1))


def monte_carlo(
    variances: Array, k: float, random: np.random.Generator, largest: float | None = None
) -> Array:
    """Keep patch i if rᵢ < k vᵢ, with rᵢ uniform between 0 and the `largest` variance."""
    largest = variances.max() if largest is None else largest
    return np.flatnonzero(random.uniform(0, largest, len(variances)) < k * variances)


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
        self,
        grid: Grid,
        live: Array,
        count: int,
        variances: Callable[[], Array] | None = None,
        largest: float | None = None,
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
                else monte_carlo(odds, self.k, random, largest)
            )
            candidates = candidates[drawn if len(drawn) else [np.argmax(odds)]]
        elif self.how == "regular":
            candidates = candidates[np.linspace(0, len(candidates) - 1, count).round().astype(int)]
        elif self.how != "full":
            candidates = np.sort(random.choice(candidates, count, replace=False))
        return grid.origins[candidates]
