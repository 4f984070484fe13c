"""What events leave of recorded traces: how much noise there is, and whether there is nothing else."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.events import by_events
from seisdict.filling.geometry import Recorded
from seisdict.noise.band import SignalBand
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums

MEASURED_TRACES = 700  # in which the noise is measured: about one window of four axes
TRACES, SAMPLES = 64, 32  # in a block that is judged alone
MARGIN = 1.15  # on the noise's power, for the error of its estimate
DEVIATIONS = 5  # that chance may add to a block; a third of band-limited samples are independent


def noise_among(recorded: Recorded, live: Array) -> Noise:
    """With several axes, neighbours in a list differ in their signal too; so events are taken out first."""
    listed = estimate_noise(recorded.traces, live)
    if recorded.axes == 1:
        return listed
    chosen = recorded.central(MEASURED_TRACES, recorded.spacing)
    block = recorded.some(chosen)
    events = by_events(block, block.places, Noise(0.0), SignalBand.of(block.traces, listed), True)
    left = (block.traces - events.traces) * live[chosen]
    return min(listed, estimate_noise(left, live[chosen]), key=lambda each: each.sigma)


def is_noise(left: Array, live: Array, sigma: float) -> bool:
    """Whether no block of what is `left` (trace, sample) is louder than noise of `sigma` can be."""
    starts = np.arange(0, len(left), TRACES)
    energy, counts = (
        np.add.reduceat(each, starts)
        for each in (block_sums(left * live, SAMPLES, left), block_sums(live, SAMPLES))
    )
    return bool((energy <= sigma**2 * (MARGIN * counts + DEVIATIONS * np.sqrt(6 * counts))).all())
