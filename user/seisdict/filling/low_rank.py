"""Improve a fill along three or more axes, where a learned separable dictionary mends what windows missed."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate

THRESHOLDS = (8.0, 0.25)  # the first and the last, as multiples of the fill's usual error
ROUNDS, FAST_ROUNDS = 8, 4
ABOVE_NOISE = 1.2  # times the noise that is fed back: the lowest threshold
MOST_FEEDBACK = 2.0  # on the misfit of sparse records; more would diverge
MOST_NOISE_LEFT = 0.1  # share of the noise's power that a threshold leaves
SLIGHT = 0.4  # mean share of the new estimate, below which the first is better left alone


def by_low_rank(
    data: Array, recorded: Array, start: Array, variance: Array, noise: Noise, stretch: float, fast: bool
) -> Array | None:
    """POCS from `start` under a falling threshold; None if `start` is much the better estimate.

    `variance` is the expected error of each trace of `start`, and 0 on those that are the `data` themselves.
    """
    made = variance > 0
    if not made.any():
        return None
    density = float(np.mean(recorded))
    feedback = min(MOST_FEEDBACK, 1 / density)
    levels = np.sqrt(np.median(variance[made])) * np.geomspace(*THRESHOLDS, FAST_ROUNDS if fast else ROUNDS)
    lowest = ABOVE_NOISE * feedback * density**0.5 * noise.sigma
    estimate = start
    for level in steps(np.unique(np.maximum(levels, lowest))[::-1].tolist()):
        fed = estimate + np.float32(feedback) * recorded[..., None] * (data - estimate)
        estimate = rough_estimate(fed, Noise(level, noise.spectrum), stretch)

    # The two differ by the errors of both, and that of `start` is known.
    change = estimate - start
    apart = np.mean(np.einsum("...t,...t->...", change, change)[made]) / data.shape[-1]
    own = np.clip(apart - variance[made].mean(), 0, MOST_NOISE_LEFT * noise.sigma**2)
    shares = (variance / (variance + own + 1e-30)).astype(np.float32)
    return start + shares[..., None] * change if shares[made].mean() > SLIGHT else None
