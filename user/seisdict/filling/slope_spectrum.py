"""The power that a window holds at each frequency and slope, fitted to the traces that were recorded.

Notes
-----
At frequency f, traces a lag l apart have the covariance C(l) = Σₚ P(f, p) exp(−2πi f p·l). P is fitted by
maximum likelihood. Neighbouring frequencies share their evidence for a slope, so an alias, whose slope
changes with frequency, loses to the true event.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.filling import hermitian
from seisdict.patches.grid import flat_offsets

INCOHERENT = 0.03  # starting share of the power that has no slope
NUGGET = 1e-4  # of the power, added to the noise: it keeps the systems solvable in single precision
SHARED_BAND = 0.1  # cycles a sample over which frequencies share their evidence
FAINT = 1e-6  # of the strongest power of a window: weaker frequencies are not solved for


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """The waves that may cross a `window` of traces, with the share of the power each starts with."""

    window: Shape
    frequencies: Array
    slopes: Array  # (waves, trace axes), in samples a trace
    blurs: Array  # how fast each loses coherence, per trace
    prior: Array

    @cached_property
    def places(self) -> Array:
        """For each trace of the window a number, such that differences of them number the lags."""
        return flat_offsets(tuple(map(np.arange, self.window)), tuple(2 * n - 1 for n in self.window))

    @cached_property
    def covariances(self) -> Array:
        """(frequency, wave, lag), real parts before imaginary ones. The last wave is incoherent."""
        lags = np.array(list(itertools.product(*(range(1 - n, n) for n in self.window))), np.float32)
        lags = lags[len(lags) // 2 :]
        phases = (-2 * np.pi * self.frequencies[:, None, None] * (self.slopes @ lags.T)).astype(np.float32)
        coherence = np.exp(-np.outer(self.blurs**2, np.sum(lags**2, axis=1)))
        covariances = np.zeros((len(self.frequencies), len(self.slopes) + 1, 2, len(lags)), np.float32)
        covariances[:, :-1, 0], covariances[:, :-1, 1] = (
            coherence * np.cos(phases),
            coherence * np.sin(phases),
        )
        covariances[:, -1, 0, 0] = 1
        return covariances.reshape(*covariances.shape[:2], -1)


@dataclass(frozen=True, eq=False)
class Recorded:
    """The known traces of one window, in several time windows."""

    traces: Array  # flat indices within the window, rising
    spectra: Array  # (frequency, time window, known trace)


class SlopeSpectra:
    """P for a batch of windows, whose time windows are laid side by side as columns."""

    def __init__(self, waves: PlaneWaves, windows: list[Recorded], noise: Array, bandwidth: float) -> None:
        """`noise` is its power at each frequency, and `bandwidth` scales the band that shares evidence."""
        self._waves, self._windows = waves, windows
        edges = np.cumsum([0, *(each.spectra.shape[1] for each in windows)])
        self._columns = [slice(*pair) for pair in itertools.pairwise(edges)]
        shape = (len(waves.frequencies), edges[-1])
        self._data = np.zeros((*shape, max(len(each.traces) for each in windows)), np.complex64)
        for each, columns in zip(windows, self._columns, strict=True):
            self._data[:, columns, : len(each.traces)] = each.spectra
        power = np.concatenate([np.mean(np.abs(each.spectra) ** 2, axis=2) for each in windows], axis=1)
        self._nuggets = (noise[:, None] + NUGGET * power + FAINT / 10 * power.max(axis=0)).astype(np.float32)
        strong = power > np.maximum(FAINT * power.max(axis=0), noise[:, None])
        rows = np.arange(strong.size).reshape(shape)
        self._rows = [rows[:, columns][strong[:, columns]] for columns in self._columns]
        shares = np.append(waves.prior / waves.prior.sum(), INCOHERENT).astype(np.float32)
        self.power = np.maximum(power - noise[:, None], 0.1 * power)[..., None] * shares
        self._weights = np.zeros_like(self._data)
        self._sums = np.zeros((2, *shape, waves.covariances.shape[2]), np.float32)
        apart = np.subtract.outer(waves.frequencies, waves.frequencies)
        self._nearby, self._shared = (
            np.exp(-0.5 * (apart / width) ** 2).astype(np.float32) + np.float32(1e-12)
            for width in (waves.frequencies[0], SHARED_BAND * bandwidth)
        )

    def fit(self, iterations: int) -> None:
        """Multiply each power by the ratio of the evidence seen for it to the evidence expected."""
        tiny = np.float32(1e-12)
        for iteration in range(iterations):
            self._solve()
            seen, expected = np.maximum(self._sums @ self._waves.covariances.swapaxes(1, 2), 0) * self.power
            level = (self._nearby @ seen.sum(axis=2) + tiny) / (self._nearby @ expected.sum(axis=2) + tiny)
            expected *= level[..., None]
            # The whole band votes first, as only it can tell an event from its alias.
            shared = np.ones_like(self._shared[:1]) if iteration == 0 else self._shared
            seen, expected = (np.tensordot(shared, each, 1) + tiny for each in (seen, expected))
            self.power *= seen / expected * level[..., None] ** np.float32(0.7)

    def shares(self) -> Array:
        """How much each slope matters, over the whole batch; loud windows count for more."""
        total = self.power.sum(axis=2) + self._nuggets
        return np.einsum("fcp,fc->p", self.power, 1 / np.sqrt(total + 1e-30))[:-1]

    def predicted(self) -> list[Array]:
        """The conditional mean of every trace of each window: (frequency, time window, trace)."""
        covariances, places = self._solve(), self._waves.places
        values = np.zeros((len(covariances), len(places)), np.complex64)
        weights = self._weights.reshape(len(values), -1)
        for each, rows in zip(self._windows, self._rows, strict=True):
            hermitian.predict(
                rows, covariances, np.subtract.outer(places, places[each.traces]), weights, values
            )
        return [values.reshape(*self._data.shape[:2], -1)[:, columns] for columns in self._columns]

    def _solve(self) -> Array:
        count = self._nuggets.size
        covariances = (self.power @ self._waves.covariances).reshape(count, -1)
        arrays = (
            self._data.reshape(count, -1),
            self._weights.reshape(count, -1),
            self._sums.reshape(2, count, -1),
        )
        for each, rows in zip(self._windows, self._rows, strict=True):
            places = self._waves.places[each.traces]
            hermitian.solve(
                rows, covariances, self._nuggets.ravel(), np.subtract.outer(places, places), *arrays
            )
        return covariances
