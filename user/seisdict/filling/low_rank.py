"""Improve a fill along three or more axes, where a learned separable dictionary mends what windows missed."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.filling.validation import NOISE_MARGIN
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate

THRESHOLDS = np.geomspace(8, 0.25, 8)  # multiples of the fill's usual error; preset=fast takes every second
MOST_FEEDBACK = 2.0  # on the misfit of sparse records; more would diverge
NOISE_LEFT = (0.005, 0.1)  # the least and the greatest share of the noise's power that a threshold leaves


def by_low_rank(
    data: Array, recorded: Array, start: Array, variance: Array, noise: Noise, dilation: float, fast: bool
) -> Array | None:
    """POCS from `start` under a falling threshold; None if `start` is much the better estimate.

    `variance` is the expected error of each trace of `start`, and 0 on those that are the `data` themselves.
    """
    estimated, (least, most) = variance > 0, np.multiply(NOISE_LEFT, noise.sigma**2)
    if not estimated.any() or (known := variance[estimated].mean()) < least:
        return None
    density = float(np.mean(recorded))
    feedback = min(MOST_FEEDBACK, 1 / density)
    levels = np.sqrt(np.median(variance[estimated])) * (THRESHOLDS[1::2] if fast else THRESHOLDS)
    lowest = NOISE_MARGIN * feedback * density**0.5 * noise.sigma
    estimate = start.copy()
    for level in steps(np.unique(np.maximum(levels, lowest))[::-1].tolist()):
        estimate[recorded] += np.float32(feedback) * (data[recorded] - estimate[recorded])
        estimate = rough_estimate(estimate, Noise(level, noise.spectrum), dilation)

    # The two differ by the errors of both, and that of `start` is known.
    change = estimate - start
    apart = np.mean(np.einsum("...t,...t->...", change, change)[estimated]) / data.shape[-1]
    if (own := np.clip(apart - known, 0, most)) > 2 * known:
        return None
    return start + (variance / (variance + own + 1e-30)).astype(np.float32)[..., None] * change
