"""Sums over blocks of samples, smoothing of such coarse maps, and the way back to samples."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisdict.base.arrays import Array, Shape

LONGEST_DENSE = 128  # values along an axis, up to which one matrix product smooths faster than a sliding sum


def block_sums(values: Array, size: int, other: Array | None = None) -> Array:
    """Sums of `values`, or of their products with `other`, over blocks of `size` samples in time."""
    whole, parts = values.shape[-1] // size * size, []
    for span, length in ((slice(whole), size), (slice(whole, None), values.shape[-1] - whole)):
        if length:
            first = values[..., span].reshape(*values.shape[:-1], -1, length)
            if other is None:
                parts.append(first.astype(np.float32, copy=False) @ np.ones(length, np.float32))
            else:
                parts.append(np.einsum("...i,...i->...", first, other[..., span].reshape(first.shape)))
    return np.concatenate(parts, axis=-1).astype(np.float64)


def per_sample(blocks: Array, size: int, samples: int) -> Array:
    """The value of each block of `size` on each of its samples, in a trace of so many `samples`."""
    return np.repeat(blocks.astype(np.float32), size, -1)[..., :samples]


def blurred(values: Array, widths: Sequence[float] | Array) -> Array:
    """Sums under a Gaussian of height 1 and these deviations by axis; an infinite one sums the axis."""
    for axis, width in enumerate(widths):
        if np.isinf(width):
            values = values.sum(axis, keepdims=True)
        elif (reach := min(round(3 * width), values.shape[axis] - 1)) == 0:
            continue
        elif values.shape[axis] <= LONGEST_DENSE:
            values = np.moveaxis(
                np.tensordot(_bells(values.shape[axis], width, reach), values, (1, axis)), 0, axis
            )
        else:
            padded = np.pad(values, [(reach, reach) if a == axis else (0, 0) for a in range(values.ndim)])
            bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
            values = sliding_window_view(padded, len(bell), axis) @ bell
    return values


def local_mean(values: Array, widths: Sequence[float]) -> Array:
    """Means under a Gaussian of these deviations by axis, in single precision."""
    from scipy.ndimage import gaussian_filter1d

    for axis, width in enumerate(widths):
        if width and values.shape[axis] > LONGEST_DENSE:
            values = gaussian_filter1d(values, width, axis, truncate=3)
        elif width:
            bells = _bells(values.shape[axis], width, round(3 * width))
            means = (bells / bells.sum(axis=1, keepdims=True)).astype(np.float32)
            values = np.moveaxis(np.tensordot(means, values, (1, axis)), 0, axis)
    return values


@lru_cache(64)
def _bells(length: int, width: float, reach: int) -> Array:
    apart = np.abs(np.subtract.outer(np.arange(length), np.arange(length)))
    return np.exp(-0.5 * (apart / width) ** 2) * (apart <= reach)


def median_of_neighbours(rows: Array, reach: int) -> Array:
    """Over the rows within `reach` of each, along the last axis but one."""
    padded = np.pad(rows, [(0, 0)] * (rows.ndim - 2) + [(reach, reach), (0, 0)], "reflect")
    return np.sort(sliding_window_view(padded, 2 * reach + 1, -2))[..., reach]


def on_samples(coarse: Array, centres: Sequence[Array], shape: Shape) -> Array:
    """Linear interpolation from the `centres` on each axis, carried on for one more interval at the ends."""
    fine = coarse.astype(np.float32)
    for axis, (places, length) in reversed(list(enumerate(zip(centres, shape, strict=True)))):
        if len(places) > 1:
            samples = np.arange(length)
            below = np.clip(np.searchsorted(places, samples) - 1, 0, len(places) - 2)
            share = np.clip((samples - places[below]) / np.diff(places)[below], -1, 2).astype(np.float32)
            step = np.diff(fine, axis=axis).take(below, axis) * share.reshape(
                -1, *[1] * (fine.ndim - axis - 1)
            )
            fine = fine.take(below, axis) + step
    return fine
