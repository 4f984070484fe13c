"""One pass over the data: analyse each patch, shrink its coefficients, and blend the patches."""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.patches.blend import filter_patches
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.orthogonal import Basis
from seisdict.sparse.shrinkage import RULES

PERCENTILE_SAMPLES = 1 << 22  # coefficients: thousands lie above even the top 0.1%


def threshold_pass(data: Array, basis: Basis, grid: Grid, threshold: float, rule: str) -> Array:
    """The papers' D_λ(g) = Pᵀ Wᵀ T_λ(W P g), with T_λ "soft" or "hard" and patches simply averaged."""
    thresholds = np.full(math.prod(basis.patch), threshold, np.float32)

    def shrink(rows: Array) -> tuple[Array, Array]:
        coefficients = basis.analyse(rows)
        RULES[rule](coefficients, thresholds, thresholds)
        return basis.synthesise(coefficients), np.ones(len(rows), np.float32)

    return filter_patches(grid, [data], shrink)


def percentile_threshold(data: Array, basis: Basis, grid: Grid, keep: float) -> float:
    """The threshold that `keep` percent of the coefficients exceed, from a fixed sample of patches."""
    origins, count = grid.origins, max(1, PERCENTILE_SAMPLES // math.prod(grid.patch))
    if len(origins) > count:
        origins = np.random.default_rng(0).choice(origins, count, replace=False)
    sizes = np.concatenate(list(Patches(data, grid.patch, origins).map(lambda r: abs(basis.analyse(r)))))
    return percentile_cut(sizes, keep)


def percentile_cut(sizes: Array, keep: float) -> float:
    """The value that `keep` percent of `sizes` exceed."""
    return float(np.percentile(sizes, 100 - keep)) if keep < 100 else 0.0
