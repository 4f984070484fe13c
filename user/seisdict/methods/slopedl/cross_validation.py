"""Weigh two interpolators by how well each predicts recorded traces that it was not shown."""

from collections.abc import Callable

import numpy as np

from seisdict.base.arrays import Array

# Which traces of a section may be used in; every trace of the fine grid out.
Predictor = Callable[[Array], Array]

WITHHELD_EVERY = 4
SMOOTHING = (16, 60)  # traces and samples over which errors are compared
CONTRAST = 1.5  # withholding widens the gaps, which makes a clear winner look less clear
GLOBAL_SHARE = 0.3  # of the mean evidence, added everywhere so that quiet parts follow the whole


def best_blend(data: Array, recorded: Array, factor: int, first: Predictor, second: Predictor) -> Array:
    """At each sample, the mean of the two predictions that fits withheld traces best in least squares."""
    from scipy.ndimage import gaussian_filter, uniform_filter1d

    withheld = np.zeros_like(recorded)
    withheld[np.flatnonzero(recorded)[2:-1:WITHHELD_EVERY]] = True
    predictions = []
    for shown in (recorded & ~withheld, recorded):
        one = first(shown)
        predictions.append((one, second(shown) - one))
    (trial, trial_change), (base, change) = predictions

    towards = trial_change[::factor] * withheld[:, None]
    # One badly predicted event must not outvote the rest, so large disagreements are scaled down.
    quarrel = uniform_filter1d(towards**2, SMOOTHING[1] // 2)
    say = towards / (quarrel + 0.2 * quarrel.mean() + 1e-20)
    gained, spent = (
        gaussian_filter(each, SMOOTHING) + GLOBAL_SHARE * each.mean()
        for each in (say * (data - trial[::factor]), say * towards)
    )
    weights = np.clip(0.5 + CONTRAST * (gained - spent / 2) / (spent + 1e-20), 0, 1)
    return base + np.repeat(weights, factor, axis=0)[: len(base)] * change
