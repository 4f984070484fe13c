"""Weigh two interpolators by how well each predicts recorded traces that it was not shown."""

from collections.abc import Callable

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import share

# Which traces of a section may be used in; every trace of the fine grid out.
Predictor = Callable[[Array], Array]

WITHHELD_EVERY = 4
SMOOTHING = (16, 60)  # traces and samples over which errors are compared
GLOBAL_SHARE = 0.3  # of the mean evidence, added everywhere so that quiet parts follow the whole


def best_blend(data: Array, recorded: Array, factor: int, first: Predictor, second: Predictor) -> Array:
    """At each sample, the mean of the two predictions that fits withheld traces best in least squares."""
    from scipy.ndimage import gaussian_filter

    withheld = np.zeros_like(recorded)
    withheld[np.flatnonzero(recorded)[2:-1:WITHHELD_EVERY]] = True
    predictions = []
    for index, shown in enumerate((recorded & ~withheld, recorded)):
        with share(index / 2, index / 2 + 0.25):
            one = first(shown)
        with share(index / 2 + 0.25, index / 2 + 0.5):
            predictions.append((one, second(shown) - one))
    (trial, trial_change), (base, change) = predictions

    towards = trial_change[::factor] * withheld[:, None]
    gained, spent = (
        gaussian_filter(each, SMOOTHING) + GLOBAL_SHARE * each.mean()
        for each in (towards * (data - trial[::factor]), towards**2)
    )
    weights = np.clip((gained + 0.5e-20) / (spent + 1e-20), 0, 1)
    return base + np.repeat(weights, factor, axis=0)[: len(base)] * change
