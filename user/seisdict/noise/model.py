"""The noise of balanced data: a level, a spectrum in time, and its spatial correlation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from seisdict.base.arrays import Array

FAINTEST = 1e-16  # noise power, relative to the data's, that keeps every ratio finite in float32


@dataclass(frozen=True, eq=False)
class Noise:
    """Stationary noise, whose power is σ² S(f) Π K(k, f), with one K for each trace axis that has one."""

    sigma: float
    spectrum: Array = field(default_factory=lambda: np.ones(2))  # S, from 0 to Nyquist; mean 1
    # K by axis, as (wavenumber in FFT order, frequency) through a Hann window; mean 1 at each frequency.
    correlation: dict[int, Array] = field(default_factory=dict)
    doubt: float = 0.0  # further noise that there may be, as a share of its power; it looks like signal

    @classmethod
    def of_spectrum(cls, power: Array) -> "Noise":
        variance = float(np.mean(np.r_[power, power[1:-1]]))
        return cls(variance**0.5, power / variance) if variance > 0 else cls(0.0)

    def scaled(self, strength: float) -> "Noise":
        return replace(self, sigma=self.sigma * strength)

    def power(self, frequencies: Array) -> Array:
        """Variance of one trace's unit-norm Fourier coefficient at `frequencies`, in cycles a sample."""
        return (self.sigma**2 * at_frequencies(self.spectrum, frequencies) + FAINTEST).astype(np.float32)

    def cell_power(self, tapers: Sequence[Array], frequencies: Array) -> Array:
        """The same by (wavenumbers..., frequency), for a window with these `tapers` along the trace axes."""
        power = self.power(frequencies).reshape(*[1] * len(tapers), -1)
        for axis, table in self.correlation.items():
            seen = at_frequencies(_seen_through(table, tapers[axis]), frequencies)
            power = power * np.expand_dims(seen, [other for other in range(len(tapers)) if other != axis])
        return np.maximum(power, FAINTEST, dtype=np.float32)

    def covariance(self, length: int) -> Array:
        """The covariance of `length` neighbouring samples of a trace."""
        size = max(256, 2 * length)
        by_lag = np.fft.irfft(self.power(np.fft.rfftfreq(size)).astype(np.float64), size)
        lags = np.abs(np.subtract.outer(np.arange(length), np.arange(length)))
        return by_lag[lags].astype(np.float32)


@cache
def hann(size: int) -> Array:
    """Of unit norm."""
    taper = np.hanning(size + 2)[1:-1]
    return (taper / np.linalg.norm(taper)).astype(np.float32)


def at_frequencies(table: Array, frequencies: Array) -> Array:
    """Linear interpolation along the last axis, which runs from 0 to Nyquist."""
    places = 2 * np.abs(frequencies) * (table.shape[-1] - 1)
    below = np.minimum(places.astype(int), table.shape[-1] - 2)
    return table[..., below] + (places - below) * (table[..., below + 1] - table[..., below])


def _seen_through(table: Array, taper: Array) -> Array:
    """K at the wavenumbers of another window. A narrower one blurs it; a wider one cannot sharpen it."""
    width, size = len(table), len(taper)
    lags = np.arange(-(width // 2), width // 2 + 1)
    own, other = (np.pad(np.correlate(t, t, "full") / (t @ t), width) for t in (hann(width), taper))
    kept = np.minimum(other[len(other) // 2 + lags] / own[len(own) // 2 + lags], 1)
    kept[np.abs(lags) == width / 2] /= 2
    correlation = kept[:, None] * np.fft.ifft(table, axis=0)[lags]
    seen = (np.exp(-2j * np.pi * np.outer(np.arange(size) / size, lags)) @ correlation).real
    # The lags are cut short, which rings beside a peak.
    return np.maximum(seen, table[np.rint(np.arange(size) * width / size).astype(int) % width] / 4)
