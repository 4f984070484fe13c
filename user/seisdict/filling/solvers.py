"""The papers' interpolation: shrink, put the recorded samples back, and repeat."""

from collections.abc import Callable, Sequence

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps

# The estimate and the iteration's number in; D_λ of the estimate out.
Shrink = Callable[[Array, int], Array]


def nearest_start(data: Array, known: Array) -> Array:
    """Zero-order interpolation: each gap copies the nearest known sample, at the same time if it can."""
    from scipy.ndimage import distance_transform_edt

    if known.all() or not known.any():
        return data
    if (known == known[..., :1]).all():
        nearest = distance_transform_edt(~known[..., 0], return_distances=False, return_indices=True)
    else:
        spacing = (1,) * (data.ndim - 1) + (max(data.shape),)
        nearest = distance_transform_edt(~known, spacing, return_distances=False, return_indices=True)
    return data[tuple(nearest)]


def ist(start: Array, recorded: Array, known: Array, shrink: Shrink, alphas: Sequence[float]) -> Array:
    """Iterative shrinkage with one feedback weight α an iteration.

    Notes
    -----
    g′ = D_λ(g), then g = α (g⁰ − M g′) + g′, where M keeps the known samples. α = 1 is POCS, which puts
    the recorded samples g⁰ back; as α falls to 0 they are denoised too.
    """
    estimate = start
    for iteration, alpha in enumerate(steps(alphas, 0.5)):
        estimate = shrink(estimate, iteration)
        estimate += np.float32(alpha) * known * (recorded - estimate)
    return estimate
