"""Where to look for events: the slopes, along all axes at once, at which traces stack across the band.

An alias stacks at one frequency only, so it loses to the event that stacks at all of them.
"""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.filling.geometry import BATCH

# By the number of axes: the slopes tried on each side of flat.
SLOPES = {1: 32, 2: 14, 3: 9, 4: 6}
# And the curvatures tried, as half periods at the edge of a window. Windows of more axes are narrower.
CURVATURES = {1: (0, -1.2, 1.2, -2.5, 2.5, 4), 2: (0, 1, -1, 2, 3), 3: (0,), 4: (0,)}
SLOPE_STEP = 0.4  # periods at the edge of a window; a beam's first null is at 0.5
PENALTY = 0.12  # share of its power that a curved or the steepest beam loses, so that ties go to the simplest
PEAKS = 3  # taken from each scan


class Beams:
    """For traces at `coords` (trace, axis) between −1 and 1; `bend` weighs the axes in a curvature."""

    def __init__(self, coords: Array, bend: Array, frequencies: Array, period: float) -> None:
        axes, cells, slopes, self._steering = coords.shape[1], [], [], []
        for along in coords.T:
            centres = np.unique(along)
            if len(centres) > 2 * SLOPES[axes]:  # binned in as many cells as there are slopes
                centres = (np.arange(2 * SLOPES[axes]) + 0.5) / SLOPES[axes] - 1
            cells.append(np.searchsorted((centres[1:] + centres[:-1]) / 2, along))
            count = round(SLOPES[axes] * np.ptp(along) / 2)
            slopes.append(SLOPE_STEP * period * np.arange(-count, count + 1))
            self._steering.append(phasors(frequencies[:, None, None] * np.outer(centres, slopes[-1])))
        self._shape = tuple(each.shape[1] for each in self._steering)
        self._cells = np.ravel_multi_index(cells, self._shape)
        self._grids = [np.array(CURVATURES[axes]) * period / 2, *slopes]
        self._bends = phasors(np.multiply.outer(frequencies, np.outer(coords**2 @ bend, self._grids[0])))
        steepness = np.sqrt(sum(np.ix_(*(each**2 for each in slopes))) / axes)
        gentle = 1 - PENALTY * steepness / (SLOPE_STEP * period * SLOPES[axes])
        self._prior = np.multiply.outer(1 - PENALTY * (self._grids[0] != 0), gentle).astype(np.float32)

    def power(self, spectra: Array) -> Array:
        """Σ_f |Σₓ d(x, f) exp(2πi f τ(x))|² of `spectra` (trace, slot, f), by slot, curvature and slope."""
        power = np.zeros((spectra.shape[1], *self._prior.shape), np.float32)
        for frequency, bends in enumerate(self._bends):
            beams = _binned(spectra[..., frequency].copy(), bends, self._cells, math.prod(self._shape))
            for steering in self._steering:  # each takes the leading axis and leaves it last
                beams = beams.reshape(steering.shape[1], -1).T @ steering[frequency]
            _add_power(beams.ravel().view(np.float32), power.reshape(-1))
        return power

    def strongest(self, spectra: Array) -> Array:
        """The curvature and slopes, in samples, of the best few beams of each slot."""
        run, peaks = max(1, BATCH // self._prior.size), np.zeros((PEAKS, spectra.shape[1]), int)
        for first in range(0, spectra.shape[1], run):
            power = (self.power(spectra[:, first : first + run]) * self._prior).reshape(-1, self._prior.size)
            for best in peaks[:, first : first + run]:
                _erase(power, power.argmax(axis=1, out=best), np.array(self._prior.shape))
        indices = np.unravel_index(peaks.T, self._prior.shape)
        return np.stack([grid[i] for grid, i in zip(self._grids, indices, strict=True)], axis=-1)


def phasors(cycles: Array) -> Array:
    """exp(2πi cycles), by way of single precision, in which NumPy's sines are fast."""
    phases = (2 * np.pi * cycles).astype(np.float32)
    return np.stack([np.cos(phases), np.sin(phases)], axis=-1).view(np.complex64)[..., 0]


@kernel
def _binned(spectra: Array, bends: Array, cells: Array, count: int) -> Array:
    binned = np.zeros((count, spectra.shape[1], bends.shape[1]), np.complex64)
    for trace in range(len(spectra)):
        for slot in range(spectra.shape[1]):
            for curvature in range(bends.shape[1]):
                binned[cells[trace], slot, curvature] += spectra[trace, slot] * bends[trace, curvature]
    return binned


@kernel
def _add_power(parts: Array, power: Array) -> None:
    for i in range(len(power)):
        power[i] += parts[2 * i] ** 2 + parts[2 * i + 1] ** 2


@kernel
def _erase(power: Array, peaks: Array, shape: Array) -> None:
    """Zero each row's peak and the slopes next to it, at every curvature."""
    for row in range(len(power)):
        for neighbour in range(3 ** (len(shape) - 1)):
            flat, stride, rest = 0, 1, neighbour
            for n in shape[:0:-1]:
                flat += stride * min(max(peaks[row] // stride % n + rest % 3 - 1, 0), n - 1)
                stride, rest = stride * n, rest // 3
            for curvature in range(shape[0]):
                power[row, curvature * stride + flat] = 0
