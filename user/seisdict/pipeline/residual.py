"""Two checks of what was removed: it should hold no copy of the result, and be no louder than the input."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums, blurred, on_samples

BLOCK = 4  # samples or traces that are summed before smoothing
WIDTHS = (8.0, 3.0)  # traces, shared among the axes, and samples: about one event in one patch
CLEAR = 2.0  # times the noise's power, from which the result is taken to hold an event
RETURNED = 0.55  # share of the leak; the rest of it is noise that the shrinkage kept
MADE_UP_BLOCK = 32  # samples
MADE_UP = (3.0, 6.0)  # power removed over power recorded, between which the input comes to be kept


def with_leak_returned(data: Array, estimate: Array, sigma: float) -> Array:
    """Shrinkage leaves a faint copy of each weak event in the residual, and this puts it back.

    It is the local orthogonalization of Chen and Fomel (2015, Geophysics 80, WD1).
    """
    widths = np.array([WIDTHS[0] / (data.ndim - 1)] * (data.ndim - 1) + [WIDTHS[1]]) / BLOCK
    starts = [np.arange(0, length, BLOCK) for length in data.shape]

    def around(first: Array, second: Array) -> Array:
        sums = block_sums(first, BLOCK, second)
        for axis in range(data.ndim - 1):
            sums = np.add.reduceat(sums, starts[axis], axis)
        return blurred(sums, widths)

    power, leak = around(estimate, estimate), around(estimate, data - estimate)
    clear = CLEAR * sigma**2 * BLOCK**data.ndim * blurred(np.ones_like(power), widths)
    boost = RETURNED * np.maximum(leak, 0) * power / (power**2 + clear**2 + 1e-300)
    return estimate * on_samples(1 + boost, [each + (BLOCK - 1) / 2 for each in starts], data.shape)


def without_inventions(data: Array, live: Array, estimate: Array) -> Array:
    """Where a trace is almost silent beside loud ones, it stays as it was recorded."""
    residual = (data - estimate) * live
    removed, recorded = (block_sums(each, MADE_UP_BLOCK, each) for each in (residual, data))
    shares = np.interp(removed / (recorded + 1e-30), MADE_UP, (0, 1))
    if not shares.any():
        return estimate
    return (
        estimate + residual * np.repeat(shares.astype(np.float32), MADE_UP_BLOCK, -1)[..., : data.shape[-1]]
    )
