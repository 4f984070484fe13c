"""The power that a window holds at each frequency and slope, fitted to the traces that were recorded.

Notes
-----
At frequency f, traces a lag l apart have the covariance C(l) = Σₚ P(f, p) exp(−2πi f p·l). P is fitted by
maximum likelihood. Neighbouring frequencies share their evidence for a slope, so an alias, whose slope
changes with frequency, loses to the true event. Neighbouring times share a little of theirs too.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.filling import hermitian
from seisdict.filling.geometry import FAINT, SURE_NOISE

NEXT_IN_TIME = 0.3  # weight of the evidence from the next time window
HASTE = 1.2  # exponent on the change asked of a share, which would else creep; a level takes its inverse


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """The waves that may cross a window of traces, with the share of the power each starts with."""

    frequencies: Array  # (band, frequency): those of a `ShortTime`
    slopes: Array  # (wave, axis), in samples a node
    blurs: Array  # (wave, axis): how fast each loses coherence, per node
    prior: Array

    def covariances(self, lags: Array) -> Array:
        """(band, wave, frequency × lag), real parts before imaginary ones.

        The last wave is incoherent: it has power at the first of the `lags` alone.
        """
        lags = lags.astype(np.float32).T
        angles = (2 * np.pi * self.frequencies[0, 0] * self.slopes).astype(np.float32) @ lags
        coherence = np.exp(-(self.blurs.astype(np.float32) ** 2) @ lags**2)
        bands, each = self.frequencies.shape
        table = np.zeros((bands, len(self.slopes) + 1, each, 2, lags.shape[1]), np.float32)
        _odd_powers(coherence, np.cos(angles), np.sin(angles), table)
        table[:, -1, :, 0, 0] = 1
        return table.reshape(*table.shape[:2], -1)


@kernel
def _odd_powers(sizes: Array, cosines: Array, sines: Array, table: Array) -> None:
    """Set frequency k of the table to sizes × exp(−i (2k + 1) θ), given the cosines and sines of θ."""
    for wave in range(len(sizes)):
        cosine, sine = cosines[wave], sines[wave]
        real, imaginary = sizes[wave] * cosine, sizes[wave] * sine
        for band in range(table.shape[0]):
            for k in range(table.shape[2]):
                row = table[band, wave, k]
                for lag in range(len(real)):
                    c, s = cosine[lag] ** 2 - sine[lag] ** 2, np.float32(2) * sine[lag] * cosine[lag]
                    x, y = real[lag], imaginary[lag]
                    row[0, lag], row[1, lag] = x, -y
                    real[lag], imaginary[lag] = x * c - y * s, x * s + y * c


@dataclass(frozen=True, eq=False)
class Seen:
    """The recorded traces of one window, in several time windows."""

    lags: Array  # for each pair, the number of its lag in the table of covariances
    spectra: Array  # (band, time window, frequency, trace)


class SlopeSpectra:
    """P for a batch of windows, whose time windows are laid side by side as columns.

    P is a level for each frequency, times shares of the waves that are the same throughout a band.
    """

    def __init__(self, waves: PlaneWaves, table: Array, windows: list[Seen], noise: Array) -> None:
        """`table` holds the covariances of the `waves`, and `noise` its power at their frequencies."""
        self._table, self._windows, self._centres = table, windows, waves.frequencies.mean(axis=1)
        edges = np.cumsum([0, *(each.spectra.shape[1] for each in windows)])
        self._columns = [slice(*pair) for pair in itertools.pairwise(edges)]
        shape = (len(table), edges[-1], waves.frequencies.shape[1])
        self._data = np.zeros((*shape, max(len(each.lags) for each in windows)), np.complex64)
        self._level = np.empty(shape, np.float32)
        self._in_time = np.zeros((edges[-1], edges[-1]), np.float32)
        for window, columns in zip(windows, self._columns, strict=True):
            self._data[:, columns, :, : len(window.lags)] = window.spectra
            parts, times = self._data[:, columns].view(np.float32), np.arange(columns.start, columns.stop)
            self._level[:, columns] = np.einsum("bcfi,bcfi->bcf", parts, parts) / len(window.lags)
            apart = np.abs(np.subtract.outer(times, times))
            self._in_time[columns, columns] = NEXT_IN_TIME ** np.minimum(apart, 8) * (apart < 8)
        noise, faint = noise[:, None], FAINT / 10 * self._level.max(axis=(0, 2), keepdims=True)
        self._nuggets = (SURE_NOISE * noise + faint / 10).astype(np.float32)
        strong = self._level > np.maximum(faint, 2 * SURE_NOISE * noise)
        rows = np.arange(strong.size).reshape(shape)
        self._rows = [rows[:, columns][strong[:, columns]] for columns in self._columns]
        noisy = np.minimum(noise.sum(axis=2) / (self._level.sum(axis=2) + 1e-20), 0.9)[..., None]
        coherent = (1 - noisy) * (waves.prior / waves.prior.sum()).astype(np.float32)
        self._shares = np.concatenate([coherent, noisy + 1 / len(waves.prior)], axis=2, dtype=np.float32)
        self._weights = np.zeros_like(self._data)
        self._sums = np.zeros((2, *shape, table.shape[2] // shape[2]), np.float32)

    def fit(self, iterations: int, shared: float) -> None:
        """Multiply each power by the ratio of the evidence seen for it to the evidence expected.

        Frequencies share their evidence over a band of `shared` cycles a sample.
        """
        tiny, apart = np.float32(1e-12), np.subtract.outer(self._centres, self._centres)
        nearby = np.exp(-0.5 * (apart / shared) ** 2).astype(np.float32) + tiny
        for iteration in range(iterations):
            covariances = self._solve()
            seen, expected = np.maximum(np.einsum("sbcfl,bcfl->sbcf", self._sums, covariances), 0) + tiny
            change = seen / expected
            self._sums *= np.stack([self._level, self._level * change])[..., None]
            evidence = self._sums.reshape(2, *self._shares.shape[:2], -1) @ self._table.swapaxes(1, 2)
            evidence *= self._shares
            # The whole band votes first, as only it can tell an event from its alias.
            voting = nearby if iteration else np.ones_like(nearby[:1])
            evidence = (voting @ evidence.reshape(2, len(nearby), -1)).reshape(2, -1, *evidence.shape[2:])
            seen, expected = np.maximum(self._in_time @ evidence, tiny)
            self._shares *= (seen / expected) ** np.float32(HASTE)
            total = self._shares.sum(axis=2, keepdims=True)
            np.maximum(self._shares / total, tiny, out=self._shares)
            self._level *= change ** np.float32(1 / HASTE) * total
        self._solve()

    def importance(self) -> Array:
        """How much each slope matters, over the whole batch; strong windows count for more."""
        weights = (self._level / np.sqrt(self._level + self._nuggets + 1e-30)).sum(axis=2)
        return np.einsum("bcp,bc->p", self._shares, weights)[:-1]

    def predicted(self, table: Array, leads: list[Array]) -> list[Array]:
        """After `fit`, the signal's conditional mean (band, time window, frequency, target) in each window.

        Its `leads` number the lags in `table` from each trace to each target.
        """
        weights = (self._weights * self._level[..., None]).reshape(self._level.size, -1)
        covariances = (self._shares[..., :-1] @ table[:, :-1]).reshape(len(weights), -1)
        values = np.zeros((*self._level.shape, max(map(len, leads))), np.complex64)
        for rows, lags in zip(self._rows, leads, strict=True):
            hermitian.predict(rows, covariances, lags, weights, values.reshape(len(weights), -1))
        return [values[:, cut, :, : len(lags)] for cut, lags in zip(self._columns, leads, strict=True)]

    def _solve(self) -> Array:
        count, covariances = self._level.size, (self._shares @ self._table).reshape(self._sums.shape[1:])
        covariances *= self._level[..., None]
        nuggets = self._nuggets + np.float32(FAINT * self._data.shape[-1]) * self._level  # for rounding
        system = covariances.reshape(count, -1), nuggets.ravel()
        data, weights = self._data.reshape(count, -1), self._weights.reshape(count, -1)
        for window, rows in zip(self._windows, self._rows, strict=True):
            hermitian.solve(rows, *system, window.lags, data, weights, self._sums.reshape(2, count, -1))
        return covariances
