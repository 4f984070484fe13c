"""Checks that what was removed holds no copy of the result, and is no louder than the noise."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums, blurred, on_samples, per_sample

LEAK_BLOCK = 4  # samples or traces that are summed before smoothing
LEAK_WIDTHS = (12.0, 2.0)  # traces, shared among the axes, and samples: about one event in one patch
LEAK_SLOPES = (0, 1, -1)  # samples a trace, along which a section is smoothed
EVENT_POWER = 0.7  # times the noise's power, from which the result is taken to hold an event
RETURNED = 0.65  # share of the leak; the rest of it is noise that the shrinkage kept
BLOCK = 16  # samples
LOUDEST_NOISE = 10.0  # times its estimated power, which noise seldom exceeds in such a block


def with_leak_returned(data: Array, estimate: Array, sigma: float) -> Array:
    """Shrinkage leaves a faint copy of each weak event in the residual, and this puts it back.

    It is the local orthogonalization of Chen and Fomel (2015, Geophysics 80, WD1).
    """
    widths = np.array([LEAK_WIDTHS[0] / (data.ndim - 1)] * (data.ndim - 1) + [LEAK_WIDTHS[1]]) / LEAK_BLOCK
    starts = [np.arange(0, length, LEAK_BLOCK) for length in data.shape]

    def in_blocks(first: Array, second: Array) -> Array:
        sums = block_sums(first, LEAK_BLOCK, second)
        for axis in range(data.ndim - 1):
            sums = np.add.reduceat(sums, starts[axis], axis)
        return sums

    sums = in_blocks(estimate, estimate), in_blocks(estimate, data - estimate)
    power, leak = _along_events(*sums, widths) if data.ndim == 2 else (blurred(each, widths) for each in sums)
    clear = EVENT_POWER * sigma**2 * LEAK_BLOCK**data.ndim * blurred(np.ones_like(power), widths)
    boost = RETURNED * np.maximum(leak, 0) * power / (power**2 + clear**2 + 1e-300)
    return estimate * on_samples(1 + boost, [each + (LEAK_BLOCK - 1) / 2 for each in starts], data.shape)


def _along_events(power: Array, leak: Array, widths: Array) -> tuple[Array, Array]:
    """Both are smoothed along that one of a few slopes which gathers most `power` at each place."""
    reach = round(3 * widths[0])
    padding = [(0, 0), (reach, reach), (reach * max(LEAK_SLOPES),) * 2]
    padded = np.pad(blurred(np.stack([power, leak]), (0, 0, widths[1])).astype(np.float32), padding)
    best = np.zeros((2, *power.shape), np.float32)
    for slope in LEAK_SLOPES:
        sums = np.zeros_like(best)
        for step in range(-reach, reach + 1):
            trace, time = reach + step, padding[2][0] + slope * step
            shifted = padded[:, trace : trace + power.shape[0], time : time + power.shape[1]]
            sums += np.float32(np.exp(-0.5 * (step / widths[0]) ** 2)) * shifted
        best = np.where(sums[0] > best[0], sums, best)
    return best[0].astype(float), best[1].astype(float)


def within_the_noise(data: Array, live: Array, estimate: Array, level: Array) -> Array:
    """What is far louder than the noise, whose RMS is `level`, is not noise, even if no atom fits it."""
    residual, level = (data - estimate) * live, np.broadcast_to(level, data.shape)
    removed, noise = (block_sums(each, BLOCK, each) for each in (residual, np.ascontiguousarray(level)))
    shares = np.maximum(1 - LOUDEST_NOISE * noise / (removed + 1e-30), 0)
    return estimate + residual * per_sample(shares, BLOCK, data.shape[-1]) if shares.any() else estimate
