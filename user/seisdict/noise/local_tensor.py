"""Shrinkage in a separable dictionary learned for each frequency of each large window.

With three or more trace axes a few events fill a window with very low multilinear rank, which Fourier
windows of affordable size cannot use.
"""

import itertools
import math
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.noise.model import Noise
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.transforms.short_time import ShortTime

WIDTH, STEP = 12, 8  # traces in a window and between windows, on each axis: events stay nearly plane
BLOCK_COEFFICIENTS = 1 << 16  # that are decomposed together, in the cache
MIRROR = 0.5  # weight of the reversed, conjugated window, which holds the same plane waves


def tensor_pass(data: Array, noise: Noise, length: int, deviations: float, highest: float = 0.5) -> Array:
    """Keep the core coefficients above so many `deviations`, in time windows of `length` samples."""
    in_time = ShortTime.of_size(data.shape[-1], length, 2, highest)
    spectra = in_time.forward(data)
    slices = np.moveaxis(spectra.reshape(*data.shape[:-1], -1), -1, 0)
    filled = in_time.windows.means(np.ones(data.shape[-1]))
    limits = deviations**2 * np.outer(filled, noise.power(in_time.frequencies)).ravel()
    window = tuple(min(n, WIDTH) for n in data.shape[:-1])
    grid, tapers = Grid.regular(data.shape[:-1], window, (STEP,) * len(window)), kaiser(window, 3)
    taper, depth = reduce(np.multiply.outer, tapers), max(1, BLOCK_COEFFICIENTS // math.prod(window))
    regions = [
        (
            slice(first, first + depth),
            *(slice(start, start + n) for start, n in zip(corner, window, strict=True)),
        )
        for corner in itertools.product(*grid.starts)
        for first in range(0, len(slices), depth)
    ]

    def shrink(region: tuple[slice, ...]) -> Array:
        return taper * _thresholded(np.ascontiguousarray(slices[region]), limits[region[0]])

    total = np.zeros(slices.shape, np.complex64)
    for region, part in zip(steps(regions), in_parallel(shrink, regions), strict=True):
        total[region] += part
    cover = grid.spread(np.ones(grid.counts, np.float32), tapers)
    return in_time.inverse(np.moveaxis(total, 0, -1).reshape(spectra.shape), cover[..., None])


def _thresholded(tensors: Array, limits: Array) -> Array:
    """The higher-order SVD of each tensor, without the core coefficients whose power is below its limit."""
    factors = [_factor(tensors, axis) for axis in range(1, tensors.ndim)]
    core = _mode_products(tensors, [factor.conj().swapaxes(1, 2) for factor in factors])
    core *= np.abs(core) > np.sqrt(limits).reshape(-1, *[1] * len(factors))
    return _mode_products(core, factors)


def _factor(tensors: Array, axis: int) -> Array:
    unfolded = np.moveaxis(tensors, axis, 1).reshape(len(tensors), tensors.shape[axis], -1)
    covariance = unfolded @ unfolded.conj().swapaxes(1, 2)
    return np.linalg.eigh(covariance + MIRROR * covariance[:, ::-1, ::-1].conj())[1]


def _mode_products(tensors: Array, matrices: list[Array]) -> Array:
    """Each product takes the leading axis and leaves it last, so that all of them restore the order."""
    shape = tensors.shape
    for matrix in matrices:
        tensors = tensors.reshape(len(matrix), matrix.shape[2], -1).swapaxes(1, 2) @ matrix.swapaxes(1, 2)
    return tensors.reshape(shape)
