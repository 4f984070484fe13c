"""Predict missing traces from the slope spectra of overlapping windows: a start that knows slopes."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.filling.slope_spectrum import PlaneWaves, Recorded, SlopeSpectra
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.patches.grid import Grid
from seisdict.transforms.short_time import ShortTime

# Where a window lies among the spectra, and what was recorded in it.
Problem = tuple[tuple[slice, ...], Recorded]

STEEPEST = 8.0  # samples a trace, for a wavelet of the usual length
LENGTH = 64  # samples in a time window
MOST_WAVES = 200
BLURRED_WAVES, BLUR = 40, 2.0  # the loss of coherence across a whole window
SURVEYED_PLACES, SURVEYED_WINDOWS = 150, 24
BATCH_COLUMNS = 48
SAGS = np.linspace(-8.4, 8.4, 13)  # samples by which a curved event leaves its tangent within a window
STRAIGHT_BONUS = 1.3
SURVEY_ITERATIONS = 5
UNSEEN = 0.02  # share of the prior left to slopes that the survey did not find


@dataclass(frozen=True, eq=False)
class Kriging:
    """Data as short-time spectra, and which of those are wholly recorded."""

    in_time: ShortTime
    spectra: Array  # (*traces, time window, frequency)
    whole: Array  # (*traces, time window)
    noise: Array  # power at each frequency
    band: SignalBand

    @classmethod
    def of(cls, data: Array, known: Array, noise: Noise, band: SignalBand) -> "Kriging":
        in_time = ShortTime.of_size(data.shape[-1], round(LENGTH * band.stretch), 2, band.highest)
        whole = in_time.windows.means(~known) < 0.01
        return cls(in_time, in_time.forward(data), whole, noise.power(in_time.frequencies), band)

    def estimate(self, window: Shape, step: Shape, iterations: int, wanted: Array) -> tuple[Array, Array]:
        """The prediction from every window that holds a `wanted` trace, and the samples that it covers."""
        waves = self._waves(window)
        problems = list(self._problems(Grid.regular(self.whole.shape[:-1], window, step), wanted))
        taper = reduce(np.multiply.outer, [np.hanning(n + 2)[1:-1] for n in window]).astype(np.float32)

        def solve(batch: list[Problem]) -> list[Array]:
            bends = [self._bend(waves, recorded) for _, recorded in batch]
            straight = [
                Recorded(r.traces, r.spectra * b[..., r.traces])
                for (_, r), b in zip(batch, bends, strict=True)
            ]
            spectra = SlopeSpectra(waves, straight, self.noise, 1 / self.band.stretch)
            spectra.fit(iterations)
            return [(each * bend.conj()).T for each, bend in zip(spectra.predicted(), bends, strict=True)]

        size = max(1, BATCH_COLUMNS // self.whole.shape[-1])
        batches = [problems[first : first + size] for first in range(0, len(problems), size)]
        total, cover = np.zeros_like(self.spectra), np.zeros(self.whole.shape, np.float32)
        for batch, predictions in zip(steps(batches), in_parallel(solve, batches), strict=True):
            for (place, recorded), values in zip(batch, predictions, strict=True):
                weights = (len(recorded.traces) * taper)[..., None]
                total[place] += weights[..., None] * values.reshape(*window, *values.shape[1:])
                cover[place] += weights
        windows = self.in_time.windows
        seen = windows.overlap_add((cover > 0).reshape(-1, windows.count, 1, 1) * windows.taper[:, None] ** 2)
        return self.in_time.inverse(total, cover), (seen[:, windows.inside] > 0.2).reshape(
            *cover.shape[:-1], -1
        )

    def _problems(self, grid: Grid, wanted: Array) -> Iterator[Problem]:
        """Each window with its known traces, once for each run of time windows that share them."""
        for corner in itertools.product(*grid.starts):
            box = tuple(slice(start, start + n) for start, n in zip(corner, grid.patch, strict=True))
            if not wanted[box].any():
                continue
            whole = self.whole[box].reshape(math.prod(grid.patch), -1)
            changes = np.flatnonzero(np.any(whole[:, 1:] != whole[:, :-1], axis=0)) + 1
            for first, stop in itertools.pairwise([0, *changes, whole.shape[1]]):
                place, traces = (*box, slice(first, stop)), np.flatnonzero(whole[:, first])
                if len(traces):
                    yield (
                        place,
                        Recorded(traces, self.spectra[place].reshape(len(whole), stop - first, -1)[traces].T),
                    )

    def _waves(self, window: Shape) -> PlaneWaves:
        """The likeliest slopes, from a survey of the data along each axis."""
        slopes, priors = zip(*(self._surveyed(axis, n) for axis, n in enumerate(window)), strict=True)
        prior = reduce(np.multiply.outer, priors).ravel()
        best = np.argsort(-prior, kind="stable")
        chosen = np.concatenate([best[:MOST_WAVES], best[:BLURRED_WAVES]])
        blurs = np.where(np.arange(len(chosen)) < len(best[:MOST_WAVES]), 0, BLUR / max(window))
        every = np.array(list(itertools.product(*slopes)))
        return PlaneWaves(window, self.in_time.frequencies, every[chosen], blurs, prior[chosen])

    def _surveyed(self, axis: int, width: int) -> tuple[Array, Array]:
        """Slopes along `axis`, as close as `width` traces can tell apart, and the share of each."""
        if width == 1:
            return np.zeros(1), np.ones(1)
        spacing = 2 * self.band.stretch / width
        count = int(STEEPEST * self.band.stretch / spacing)
        slopes = spacing * np.arange(-count, count + 1)
        gentle = 1 / (1 + 0.3 * (slopes / self.band.stretch) ** 2)
        line = tuple(width if each == axis else 1 for each in range(self.whole.ndim - 1))
        grid = Grid.regular(self.whole.shape[:-1], line, tuple(max(1, n // 2) for n in line))
        spread = round(SURVEYED_PLACES ** (1 / len(line)))
        grid = Grid(grid.shape, line, tuple(s[:: max(1, len(s) // spread) | 1] for s in grid.starts))
        lines = [r for _, r in self._problems(grid, np.ones(grid.shape, bool)) if len(r.traces) > 1]
        if not lines:
            return slopes, gentle
        most = SURVEYED_WINDOWS * min(len(line), 2) ** 2
        lines = lines[:: -(-len(lines) // most)]
        waves = PlaneWaves((width,), self.in_time.frequencies, slopes[:, None], np.zeros(len(slopes)), gentle)

        def shares(some: list[Recorded]) -> Array:
            spectra = SlopeSpectra(waves, some, self.noise, 100)
            spectra.fit(SURVEY_ITERATIONS)
            return spectra.shares()

        found = np.sum(
            list(in_parallel(shares, [lines[first::4] for first in range(min(4, len(lines)))])), axis=0
        )
        found = np.convolve(found, [1, 2, 1], "same") + 1e-30
        return slopes, found / found.sum() + UNSEEN * gentle / gentle.sum()

    def _bend(self, waves: PlaneWaves, recorded: Recorded) -> Array:
        """Phase shifts that straighten the events of each time window of a section."""
        if len(waves.window) > 1 or len(recorded.traces) < 6:
            return np.ones((1, 1, math.prod(waves.window)), np.complex64)
        offsets = np.linspace(-1, 1, waves.window[0]) ** 2
        cycles = waves.frequencies[:, None, None] * np.outer(SAGS * self.band.stretch, offsets)
        bends = np.exp(np.complex64(2j * np.pi) * cycles.astype(np.float32))
        power = np.mean(np.abs(recorded.spectra) ** 2, axis=2)
        white = recorded.spectra / np.sqrt(power + self.noise[:, None] + 0.1 * power.max(axis=0))[..., None]
        sharp = waves.covariances[:, : np.count_nonzero(waves.blurs == 0)]
        steering = sharp[..., recorded.traces] - np.complex64(1j) * sharp[..., len(offsets) + recorded.traces]
        steering = np.ascontiguousarray(steering.swapaxes(1, 2))
        focus = np.empty((len(SAGS), white.shape[1]))
        for index in range(len(SAGS)):
            stacks = ((white * bends[:, index, None][..., recorded.traces]) @ steering).view(np.float32)
            energy = np.einsum("fwp,fwp->wp", stacks, stacks).astype(np.float64)
            focus[index] = np.sum((energy[:, ::2] + energy[:, 1::2]) ** 4, axis=1)
        focus[len(SAGS) // 2] *= STRAIGHT_BONUS
        return bends[:, np.argmax(focus, axis=0)]
