"""Whether a fit to recorded traces has left nothing but noise."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums

TRACES, SAMPLES = 64, 32  # in a block that is judged alone
MARGIN = 1.15  # on the noise's power, for the error of its estimate
DEVIATIONS = 5  # that chance may add to a block; a third of band-limited samples are independent


def is_noise(left: Array, live: Array, sigma: float) -> bool:
    """Whether no block of what is `left` (trace, sample) is louder than noise of `sigma` can be."""
    starts = np.arange(0, len(left), TRACES)
    energy, counts = (
        np.add.reduceat(each, starts)
        for each in (block_sums(left * live, SAMPLES, left), block_sums(live, SAMPLES))
    )
    return bool((energy <= sigma**2 * (MARGIN * counts + DEVIATIONS * np.sqrt(6 * counts))).all())
