"""What events leave of recorded traces: how much noise there is, and whether there is nothing else."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.events import TRACES, by_events
from seisdict.filling.geometry import Recorded
from seisdict.filling.validation import NOISE_MARGIN
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums
from seisdict.noise.spectrum import estimate_noise

BLOCK = (64, 32)  # traces and samples that are judged alone
DEVIATIONS = 5  # that chance may add to a block; a third of band-limited samples are independent


def noise_among(recorded: Recorded, live: Array) -> Noise:
    """With several axes, neighbours in a list differ in their signal too; so events are taken out first."""
    listed = estimate_noise(recorded.traces, live)
    if recorded.axes == 1:
        return listed
    chosen = recorded.central(TRACES[4], recorded.spacing)
    block = recorded.some(chosen)
    events = by_events(block, block.coords, Noise(0.0), SignalBand.of(block.traces, listed), True)
    left = (block.traces - events.traces) * live[chosen]
    return min(listed, estimate_noise(left, live[chosen]), key=lambda each: each.sigma)


def is_noise(left: Array, live: Array, sigma: float) -> bool:
    """Whether no block of what is `left` (trace, sample) is stronger than noise of `sigma` can be."""
    starts = np.arange(0, len(left), BLOCK[0])
    energy, counts = (
        np.add.reduceat(each, starts)
        for each in (block_sums(left * live, BLOCK[1], left), block_sums(live, BLOCK[1]))
    )
    return bool((energy <= sigma**2 * (NOISE_MARGIN * counts + DEVIATIONS * np.sqrt(6 * counts))).all())
