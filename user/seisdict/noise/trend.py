"""The slow decay of amplitudes with time and offset, which is taken out before traces are interpolated."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums, blurred, on_samples

TREND_BLOCK = 16  # samples
TREND_WIDTHS = (24, 48)  # traces and samples, over which it is smoothed
EVEN_ENOUGH = 10.0  # ratio of amplitudes that interpolation copes with unaided


def amplitude_trend(data: Array, live: Array) -> Array:
    """The very smooth RMS amplitude, broadcastable to the data; 1 if it is even enough."""
    energy, counts = block_sums(data, TREND_BLOCK, data), block_sums(live, TREND_BLOCK)
    centres = [np.arange(n, dtype=float) for n in energy.shape]
    centres[-1] = (centres[-1] + 0.5) * TREND_BLOCK - 0.5
    for axis, length in enumerate(data.shape[:-1]):
        starts = np.arange(0, length, TREND_BLOCK // 2)
        energy, counts = (np.add.reduceat(each, starts, axis) for each in (energy, counts))
        centres[axis] = starts + (TREND_BLOCK // 2 - 1) / 2
    widths = [TREND_WIDTHS[0] / (TREND_BLOCK // 2)] * (data.ndim - 1) + [TREND_WIDTHS[1] / TREND_BLOCK]
    fit, around = np.zeros(energy.shape), blurred(counts, widths) + 1e-9
    # A steep decay takes several rounds, since at first the loud part decides for its surroundings.
    for _ in range(6):
        ratio = (blurred(energy * np.exp(-fit), widths) + 1e-9) / around
        fit += blurred(np.log(np.maximum(ratio, 0.03)), widths) / blurred(np.ones(fit.shape), widths)
    # Silence between events is no decay, so only blocks that hold events count.
    events = fit[energy * np.exp(-fit) > counts / 2]
    if events.size == 0 or np.ptp(events) < 2 * np.log(EVEN_ENOUGH):
        return np.ones(1, np.float32)
    return np.exp(on_samples(np.maximum(fit, max(events.min() - 2, -28)) / 2, centres, data.shape))
