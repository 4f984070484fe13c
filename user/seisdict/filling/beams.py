"""Where to look for events: the slopes, along all axes at once, at which traces stack across the band.

An alias stacks at one frequency only, so it loses to the event that stacks at all of them.
"""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel

# By the number of axes: the slopes tried on each side of flat, and the cells that traces are binned in.
SLOPES, CELLS = {1: 32, 2: 14, 3: 9, 4: 6}, {1: 256, 2: 32, 3: 16, 4: 9}
# And the curvatures tried, as half periods at the edge of a window. Windows of more axes are narrower.
SAGS = {1: (0, -1, 1, -2, 2, -3, 3, 4.5, 6), 2: (0, 1, -1, 2, 3), 3: (0,), 4: (0,)}
SLOPE_STEP = 0.4  # periods at the edge of a window; a beam's first null is at 0.5
STEEP_PENALTY = 0.15  # share of its power that the steepest beam loses, so that ties go to the gentlest
BENT_PENALTY = 0.1  # the same of any curved one
PEAKS = 3  # taken from each scan
CACHED_BEAMS = 1 << 15  # formed at once


class Beams:
    """For traces at `places` (trace, axis) between −1 and 1; `bend` weighs the axes in a curvature."""

    def __init__(self, places: Array, bend: Array, frequencies: Array, period: float) -> None:
        axes, cells, slopes, self._steering = places.shape[1], [], [], []
        for along in places.T:
            centres = np.unique(along)
            if len(centres) > CELLS[axes]:
                centres = (2 * np.arange(CELLS[axes]) + 1) / CELLS[axes] - 1
            cells.append(np.searchsorted((centres[1:] + centres[:-1]) / 2, along))
            count = round(SLOPES[axes] * np.ptp(along) / 2)
            slopes.append(SLOPE_STEP * period * np.arange(-count, count + 1))
            self._steering.append(phasors(frequencies[:, None, None] * np.outer(centres, slopes[-1])))
        self._shape = tuple(each.shape[1] for each in self._steering)
        self._cells = np.ravel_multi_index(cells, self._shape)
        self._grids = [np.array(SAGS[axes]) * period / 2, *slopes]
        self._bends = phasors(np.multiply.outer(frequencies, np.outer(places**2 @ bend, self._grids[0])))
        steepness = np.sqrt(sum(np.ix_(*(each**2 for each in slopes))) / axes)
        gentle = 1 - STEEP_PENALTY * steepness / (SLOPE_STEP * period * SLOPES[axes])
        self._prior = np.multiply.outer(1 - BENT_PENALTY * (self._grids[0] != 0), gentle).astype(np.float32)

    def power(self, spectra: Array) -> Array:
        """Σ_f |Σₓ d(x, f) exp(2πi f τ(x))|² of `spectra` (trace, slot, f), as (slot, sag, slopes...)."""
        power = np.zeros((spectra.shape[1], *self._prior.shape), np.float32)
        for frequency, bends in enumerate(self._bends):
            beams = _binned(spectra[..., frequency].copy(), bends, self._cells, math.prod(self._shape))
            for steering in self._steering:  # each takes the leading axis and leaves it last
                beams = beams.reshape(steering.shape[1], -1).T @ steering[frequency]
            _add_power(beams.ravel().view(np.float32), power.reshape(-1))
        return power

    def strongest(self, spectra: Array) -> tuple[Array, Array]:
        """The best few beams of each slot: their power, and their sag and slopes in samples."""
        run = max(1, CACHED_BEAMS // self._prior.size)
        powers, peaks = np.zeros((spectra.shape[1], PEAKS)), np.zeros((spectra.shape[1], PEAKS), int)
        shape = np.array(self._prior.shape)
        for first in range(0, spectra.shape[1], run):
            some = slice(first, first + run)
            power = (self.power(spectra[:, some]) * self._prior).reshape(-1, self._prior.size)
            for rank in range(PEAKS):
                peaks[some, rank], powers[some, rank] = power.argmax(axis=1), power.max(axis=1)
                _erase(power, peaks[some, rank].copy(), shape)
        indices = np.unravel_index(peaks, self._prior.shape)
        return powers, np.stack([grid[i] for grid, i in zip(self._grids, indices, strict=True)], axis=-1)


def phasors(cycles: Array) -> Array:
    """exp(2πi cycles), by way of single precision, in which NumPy's sines are fast."""
    phases = (2 * np.pi * cycles).astype(np.float32)
    return np.stack([np.cos(phases), np.sin(phases)], axis=-1).view(np.complex64)[..., 0]


@kernel
def _binned(spectra: Array, bends: Array, cells: Array, count: int) -> Array:
    binned = np.zeros((count, spectra.shape[1], bends.shape[1]), np.complex64)
    for trace in range(len(spectra)):
        for slot in range(spectra.shape[1]):
            for sag in range(bends.shape[1]):
                binned[cells[trace], slot, sag] += spectra[trace, slot] * bends[trace, sag]
    return binned


@kernel
def _add_power(parts: Array, power: Array) -> None:
    for i in range(len(power)):
        power[i] += parts[2 * i] ** 2 + parts[2 * i + 1] ** 2


@kernel
def _erase(power: Array, peaks: Array, shape: Array) -> None:
    """Zero each row's peak and the slopes next to it, at every sag."""
    for row in range(len(power)):
        for neighbour in range(3 ** (len(shape) - 1)):
            flat, stride, rest = 0, 1, neighbour
            for n in shape[:0:-1]:
                flat += stride * min(max(peaks[row] // stride % n + rest % 3 - 1, 0), n - 1)
                stride, rest = stride * n, rest // 3
            for sag in range(shape[0]):
                power[row, sag * stride + flat] = 0
