"""Predict traces from the slope spectra of overlapping windows, along one axis or two."""

import math
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.filling.beams import PENALTY, phasors
from seisdict.filling.geometry import (
    BATCH,
    FAST_OVERLAP,
    Blend,
    Prediction,
    Recorded,
    Window,
    nodes_of,
    windows_of,
)
from seisdict.filling.slope_spectrum import PlaneWaves, Seen, SlopeSpectra
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.transforms.short_time import ShortTime

# Times are in samples, for a wavelet of the usual length. Tables are by the number of axes.
TRACES, OVERLAP = {1: 12, 2: 28}, {1: 2.3, 2: 1.7}  # in a window; windows over a node along each axis
MOST_TRACES = (96, 36)  # in a window on nodes and between them, since its cost grows as their cube
ITERATIONS = 5
LENGTH = 64  # of a time window
BAND = 4  # frequencies that have the same share of each slope
SHARED_BAND = 0.09  # cycles a sample over which frequencies share their evidence
STEEPEST = 8.0  # samples a node
SLOPE_STEP = 2.5  # samples across a window
MOST_WAVES = (80, 200)  # the latter on the nodes of two axes; between them each wave costs far more
BLURRED_WAVES, BLUR = 32, 3.5  # for the likeliest slopes, and their loss of coherence across a window
CURVATURES = np.linspace(-8.4, 8.4, 9)  # by which a curved event leaves its tangent within a window


def by_kriging(recorded: Recorded, targets: Array, noise: Noise, band: SignalBand, fast: bool) -> Prediction:
    if recorded.axes > 2:
        return _plane_by_plane(recorded, targets, noise, band)
    overlap = FAST_OVERLAP if fast else OVERLAP[recorded.axes]
    windows = windows_of(recorded, targets, TRACES[recorded.axes], overlap)
    return Kriging(recorded, noise, band).predicted(targets, windows)


def _plane_by_plane(recorded: Recorded, targets: Array, noise: Noise, band: SignalBand) -> Prediction:
    """For traces on nodes: along the two axes that have most of them."""
    order = np.argsort([len(np.unique(along)) for along in recorded.coords.T], kind="stable")
    others, along = order[:-2], np.sort(order[-2:])
    whole = Prediction.of_nothing(len(targets), recorded.traces.shape[1])
    for plane in steps(list(np.unique(targets[:, others], axis=0)), 0.4):
        held, wanted = ((each[:, others] == plane).all(axis=1) for each in (recorded.coords, targets))
        if held.any():
            some = Recorded(recorded.traces[held], recorded.coords[held][:, along])
            part = by_kriging(some, targets[wanted][:, along], noise, band, True)
            whole.traces[wanted], whole.spread[wanted] = part.traces, part.spread
    return whole


class Kriging:
    def __init__(self, recorded: Recorded, noise: Noise, band: SignalBand) -> None:
        self._recorded, self._coords, self._dilation = recorded, recorded.coords, band.dilation
        size = round(LENGTH * band.dilation)
        self._in_time = ShortTime.of_size(recorded.traces.shape[1], size, 2, band.highest)
        spectra = self._in_time.forward(recorded.traces)
        spectra = np.pad(spectra, [(0, 0), (0, 0), (0, -spectra.shape[2] % BAND)])
        self._frequencies = (np.arange(spectra.shape[2]).reshape(-1, BAND) + 0.5) / self._in_time.windows.size
        self._spectra = spectra.reshape(*spectra.shape[:2], -1, BAND)  # (trace, time window, band, frequency)
        self._noise = noise.power(np.minimum(self._frequencies, 0.5))

    def predicted(self, targets: Array, windows: list[Window]) -> Prediction:
        samples, columns = self._recorded.traces.shape[1], self._spectra.shape[1]
        if not windows:
            return Prediction.of_nothing(len(targets), samples)
        waves = self._waves(windows[0].shape)
        regular = [self._within_lattice(window, targets) for window in windows]
        alike = [window for window, fits in zip(windows, regular, strict=True) if fits]
        lattice = _Lattice(waves, windows[0].shape) if alike else None
        size = max(1, BATCH // (columns * BAND * len(waves.slopes)))
        batches = [(alike[first : first + size], lattice) for first in range(0, len(alike), size)]
        batches += [([window], None) for window, fits in zip(windows, regular, strict=True) if not fits]

        blend = Blend(len(targets), 2 * self._spectra[0].size)
        solved = in_parallel(lambda batch: self._solved(waves, targets, *batch), batches)
        for (batch, _), predictions in zip(steps(batches, 0.4), solved, strict=True):
            for window, values in zip(batch, predictions, strict=True):
                blend.add(window, values, len(window.chosen))
        mean, spread = blend.mean_and_spread()
        spectra = mean.view(np.complex64).reshape(len(mean), columns, -1)
        return Prediction(
            self._in_time.inverse(spectra[..., : len(self._in_time.frequencies)]), spread / samples
        )

    def _within_lattice(self, window: Window, targets: Array) -> bool:
        coords = np.vstack([self._coords[window.chosen], targets[window.reached]]) - window.corner
        return self._recorded.on_nodes and bool(
            ((coords % 1 == 0) & (coords >= 0) & (coords < window.shape)).all()
        )

    def _solved(
        self, waves: PlaneWaves, targets: Array, batch: list[Window], lattice: "_Lattice | None"
    ) -> list[Array]:
        """The spectra of each window's targets, as rows of real numbers."""
        seen, leads, bends = [], [], []
        for window in batch:
            chosen = _at_most(window.chosen, MOST_TRACES[lattice is None])
            coords, wanted = self._coords[chosen], targets[window.reached]
            if lattice is None:
                pairs, lags = _pairs(coords)
                table = waves.covariances(pairs)
            else:
                table, lags = lattice.table, lattice.lags(coords, coords)
                leads.append(lattice.lags(wanted, coords))
            spectra = self._spectra[chosen].transpose(2, 1, 3, 0)
            straighten, bend = self._bends(waves, spectra, coords, wanted)
            seen.append(Seen(lags, spectra * straighten))
            bends.append(bend)
        fit = SlopeSpectra(waves, table, seen, self._noise)
        fit.fit(ITERATIONS, SHARED_BAND / self._dilation)
        predicted = fit.predicted(table, leads) if lattice else [_between_nodes(fit, waves, coords, wanted)]
        return [
            np.ascontiguousarray((values * bend).transpose(3, 1, 0, 2)).view(np.float32)
            for values, bend in zip(predicted, bends, strict=True)
        ]

    def _waves(self, shape: Shape) -> PlaneWaves:
        """The likeliest slopes, from a survey of the data along each axis."""
        slopes, priors = zip(*(self._surveyed(axis, n) for axis, n in enumerate(shape)), strict=True)
        prior = reduce(np.multiply.outer, priors)
        sharp = np.argsort(-prior, axis=None, kind="stable")[
            : MOST_WAVES[len(shape) > 1 and self._recorded.on_nodes]
        ]
        chosen = np.unravel_index(np.concatenate([sharp, sharp[:BLURRED_WAVES]]), prior.shape)
        blurs = np.outer(np.arange(len(chosen[0])) >= len(sharp), BLUR / np.array(shape))
        blurs[len(sharp) + 1 :: 4] /= BLUR  # some stay coherent across the window, as smooth data do
        every = np.column_stack([each[index] for each, index in zip(slopes, chosen, strict=True)])
        return PlaneWaves(self._frequencies, every, blurs, prior[chosen])

    def _surveyed(self, axis: int, width: int) -> tuple[Array, Array]:
        """Slopes along `axis`, as close as `width` nodes can tell apart, and the share of each."""
        count = int(STEEPEST * width / SLOPE_STEP) if width > 1 else 0
        slopes = SLOPE_STEP * self._dilation / width * np.arange(-count, count + 1)
        gentle = 1 / (1 + (slopes / self._dilation) ** 2)
        waves = PlaneWaves(self._frequencies, slopes[:, None], np.zeros((len(slopes), 1)), gentle)
        reach = np.where(np.arange(self._recorded.axes) == axis, width / 2, 0.3)
        # A sample of lines is enough, and as many time windows of each.
        lines = math.isqrt(len(self._coords)) + 1
        every = -(-self._spectra.shape[1] // lines)

        def importance(number: int) -> Array:
            centre = self._coords[(2 * number + 1) * len(self._coords) // (2 * lines)]
            line = np.flatnonzero((np.abs(self._coords - centre) <= reach).all(axis=1))
            line = _at_most(line, MOST_TRACES[True])
            if len(line) < 2:
                return np.zeros(len(slopes))
            pairs, lags = _pairs(self._coords[line, axis, None])
            seen = Seen(lags, self._spectra[line, number % every :: every].transpose(2, 1, 3, 0))
            fit = SlopeSpectra(waves, waves.covariances(pairs), [seen], self._noise)
            fit.fit(ITERATIONS, np.inf)
            return fit.importance()

        found = np.convolve(np.sum(list(in_parallel(importance, range(lines))), axis=0), [1, 2, 1])[1:-1]
        found += 1e-30 * gentle
        return slopes, found / found.sum()

    def _bends(self, waves: PlaneWaves, spectra: Array, coords: Array, wanted: Array) -> tuple[Array, Array]:
        """Phase shifts that straighten the events of each time window of a section, and their inverse."""
        count = len(coords)
        if coords.shape[1] > 1 or count < 6:
            return np.ones(1, np.complex64), np.ones(1, np.complex64)
        along = np.concatenate([coords[:, 0], wanted[:, 0]])
        along = (along - (along.min() + along.max()) / 2).astype(np.float32)
        frequencies = self._frequencies.astype(np.float32).reshape(-1, 1, 1)
        curvatures = np.outer(CURVATURES * self._dilation, along**2 / max(along.max(), 1) ** 2)
        bends = phasors(frequencies * curvatures.astype(np.float32))
        spectra = spectra.swapaxes(1, 2).reshape(len(frequencies), -1, count)
        power = np.mean(np.abs(spectra) ** 2, axis=2)
        white = spectra / np.sqrt(power + self._noise.reshape(-1, 1) + 0.1 * power.max(axis=0))[..., None]
        slopes = waves.slopes[waves.blurs[:, 0] == 0, 0].astype(np.float32)
        steering = phasors(frequencies * np.outer(along[:count], slopes))
        focus = np.empty((len(CURVATURES), white.shape[1]))
        for index in range(len(CURVATURES)):
            stacks = ((white * bends[:, index, None, :count]) @ steering).view(np.float32)
            energy = np.einsum("fwp,fwp->wp", stacks, stacks)
            focus[index] = np.sum(np.square(np.square(energy[:, ::2] + energy[:, 1::2])), axis=1)
        focus[len(CURVATURES) // 2] /= 1 - PENALTY
        best = bends[:, focus.argmax(axis=0)].reshape(*self._frequencies.shape, -1, len(along)).swapaxes(1, 2)
        return best[..., :count], best[..., count:].conj()


class _Lattice:
    """The covariances between any two nodes of a window, for all windows whose traces are on nodes."""

    def __init__(self, waves: PlaneWaves, shape: Shape) -> None:
        lags = nodes_of(tuple(2 * n - 1 for n in shape)) - np.subtract(shape, 1)
        self.table = waves.covariances(lags[len(lags) // 2 :])
        self._strides = np.array([2 * shape[-1] - 1, 1])[-len(shape) :]

    def lags(self, ends: Array, starts: Array) -> Array:
        return np.subtract.outer(ends @ self._strides, starts @ self._strides).astype(np.int64)


def _between_nodes(fit: SlopeSpectra, waves: PlaneWaves, coords: Array, wanted: Array) -> Array:
    """A window's predictions where no two lags are alike; a few at a time, to keep their table small."""
    parts, run = [], max(1, BATCH // (len(coords) * len(waves.slopes)))
    for some in np.split(wanted, range(run, len(wanted), run)):
        lags = (some[:, None] - coords).reshape(-1, coords.shape[1])
        table = waves.covariances(np.pad(lags, [(1, 0), (0, 0)]))  # the first lag must be zero
        parts += fit.predicted(table, [1 + np.arange(len(lags)).reshape(len(some), -1)])
    return np.concatenate(parts, axis=-1)


def _at_most(numbers: Array, count: int) -> Array:
    return numbers[np.linspace(0, len(numbers) - 1, min(len(numbers), count)).astype(int)]


def _pairs(coords: Array) -> tuple[Array, Array]:
    """The distinct lags between `coords`, after that of a trace with itself, and each pair's number."""
    later, earlier = np.tril_indices(len(coords), -1)
    apart = (coords[later] - coords[earlier]) @ np.array([1, 1j])[: coords.shape[1]]
    distinct, numbers = np.unique(apart, return_inverse=True)
    lags = np.zeros((len(coords), len(coords)), np.int64)
    lags[later, earlier] = numbers + 1
    return np.pad(np.column_stack([distinct.real, distinct.imag]), [(1, 0), (0, 0)])[
        :, : coords.shape[1]
    ], lags
