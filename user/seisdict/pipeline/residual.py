"""Checks that what was removed holds no copy of the result, and is no louder than the noise or the input."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums, blurred, on_samples, per_sample

LEAK_BLOCK = 4  # samples or traces that are summed before smoothing
LEAK_WIDTHS = (12.0, 2.0)  # traces, shared among the axes, and samples: about one event in one patch
EVENT_POWER = 1.5  # times the noise's power, from which the result is taken to hold an event
RETURNED = 0.86  # share of the leak; the rest of it is noise that the shrinkage kept
SHORT_BLOCK = 16  # samples
LOUDEST_NOISE = 3.0  # times its mean power, which noise seldom exceeds in such a block
MADE_UP_BLOCK = 48  # samples
MADE_UP = (1.5, 2.5)  # power removed over power recorded, between which the input comes to be kept


def with_leak_returned(data: Array, estimate: Array, sigma: float) -> Array:
    """Shrinkage leaves a faint copy of each weak event in the residual, and this puts it back.

    It is the local orthogonalization of Chen and Fomel (2015, Geophysics 80, WD1).
    """
    widths = np.array([LEAK_WIDTHS[0] / (data.ndim - 1)] * (data.ndim - 1) + [LEAK_WIDTHS[1]]) / LEAK_BLOCK
    starts = [np.arange(0, length, LEAK_BLOCK) for length in data.shape]

    def around(first: Array, second: Array) -> Array:
        sums = block_sums(first, LEAK_BLOCK, second)
        for axis in range(data.ndim - 1):
            sums = np.add.reduceat(sums, starts[axis], axis)
        return blurred(sums, widths)

    power, leak = around(estimate, estimate), around(estimate, data - estimate)
    clear = EVENT_POWER * sigma**2 * LEAK_BLOCK**data.ndim * blurred(np.ones_like(power), widths)
    boost = RETURNED * np.maximum(leak, 0) * power / (power**2 + clear**2 + 1e-300)
    return estimate * on_samples(1 + boost, [each + (LEAK_BLOCK - 1) / 2 for each in starts], data.shape)


def within_the_noise(data: Array, estimate: Array, sigma: float) -> Array:
    """What is far louder than the noise is not noise, even if no atom fits it."""
    residual = data - estimate
    power = block_sums(residual, SHORT_BLOCK, residual) / SHORT_BLOCK
    return _with_shares(
        estimate, residual, np.maximum(1 - LOUDEST_NOISE * sigma**2 / (power + 1e-30), 0), SHORT_BLOCK
    )


def without_inventions(data: Array, live: Array, estimate: Array, gain: Array) -> Array:
    """Where a trace is almost silent beside loud ones, it stays as it was recorded, before any `gain`."""
    residual = (data - estimate) * live
    removed, recorded = (block_sums(each, MADE_UP_BLOCK, each) for each in (residual * gain, data * gain))
    return _with_shares(
        estimate, residual, np.interp(removed / (recorded + 1e-30), MADE_UP, (0, 1)), MADE_UP_BLOCK
    )


def _with_shares(estimate: Array, residual: Array, shares: Array, block: int) -> Array:
    """`estimate` plus a share of each `block` of samples of the `residual`."""
    if not shares.any():
        return estimate
    return estimate + residual * per_sample(shares, block, estimate.shape[-1])
