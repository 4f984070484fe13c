"""Constant offsets of whole traces."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.smoothing import block_sums

BLOCK, FEWEST_BLOCKS = 64, 4  # samples in a block, which is shortened to give so many
SIGNIFICANT = 4.0  # standard errors: beyond them one offset, or one wave in the offsets, is no chance
TYPICAL = 2.0  # standard errors, beyond which the median trace's offset shows that all have their own


def trace_offsets(data: Array, live: Array, centre: float) -> tuple[Array, Array]:
    """The offset of each trace, and the part of it that is signal. Both broadcast to the data.

    What is common to all traces, or changes slowly along them, is signal. `centre` was subtracted before.
    """
    size = int(np.clip(data.shape[-1] // FEWEST_BLOCKS, 1, BLOCK))
    counts = block_sums(live, size)
    means = block_sums(data, size) / np.maximum(counts, 1)
    variances = block_sums(data, size, data) / np.maximum(counts, 1) - means**2
    # Quiet blocks show an offset best. The second term is what rounding leaves of a variance.
    weights = np.where(counts > size / 2, counts / (np.maximum(variances, 0) + 1e-5 * means**2 + 1e-20), 0)
    seen = np.count_nonzero(weights, axis=-1) >= FEWEST_BLOCKS - 1
    if size < FEWEST_BLOCKS or not seen.any():
        return np.zeros(1, np.float32), np.zeros(1, np.float32)
    common = np.full(1, np.average(means, weights=weights), np.float32)

    shares = weights / (weights.sum(axis=-1, keepdims=True) + 1e-300)
    offsets = np.sum(shares * means, axis=-1)
    spread = np.sum(shares * (means - offsets[..., None]) ** 2, axis=-1)
    blocks = 1 / (np.sum(shares**2, axis=-1) + 1e-30)
    errors = np.sqrt(spread / np.maximum(blocks - 1, 1e-9)) + 1e-30
    middle = np.median(offsets[seen])
    departures = np.abs(offsets - middle) / errors
    if np.median(departures[seen]) < TYPICAL:
        alone = seen & (departures > SIGNIFICANT**2) & (blocks > 2)
        if not alone.any():
            return common, common
        return np.where(alone, offsets, middle).astype(np.float32)[..., None], np.full(1, middle, np.float32)
    offsets = np.where(seen, offsets, middle)
    return offsets.astype(np.float32)[..., None], (_waves_in(offsets + centre) - centre).astype(np.float32)[
        ..., None
    ]


def _waves_in(offsets: Array) -> Array:
    """The cosines along the trace axes that stand above the rest."""
    from scipy.fft import dctn, idctn

    waves = dctn(offsets, norm="ortho")
    return idctn(waves * (np.abs(waves) > SIGNIFICANT * np.median(np.abs(waves)) / 0.6745), norm="ortho")
