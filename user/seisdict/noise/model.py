"""The noise: its level and its spectrum in time."""

from dataclasses import dataclass, field, replace

import numpy as np

from seisdict.base.arrays import Array

FAINTEST = 1e-10  # noise power, relative to the data's, that keeps every ratio finite in float32


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise that is independent from trace to trace, and the same everywhere."""

    sigma: float
    spectrum: Array = field(default_factory=lambda: np.ones(2))  # relative power from 0 to Nyquist; mean 1

    @classmethod
    def of_spectrum(cls, power: Array) -> "Noise":
        return cls(float(power.mean()) ** 0.5, power / power.mean())

    def scaled(self, strength: float) -> "Noise":
        return replace(self, sigma=self.sigma * strength)

    def power(self, frequencies: Array) -> Array:
        """Variance of a unit-norm Fourier coefficient at `frequencies`, in cycles a sample."""
        relative = np.interp(np.abs(frequencies), np.linspace(0, 0.5, len(self.spectrum)), self.spectrum)
        return (self.sigma**2 * relative + FAINTEST).astype(np.float32)

    def covariance(self, length: int) -> Array:
        """The covariance of `length` neighbouring samples of a trace."""
        size = max(256, 2 * length)
        correlation = np.fft.irfft(self.power(np.fft.rfftfreq(size)).astype(np.float64), size)
        lags = np.abs(np.subtract.outer(np.arange(length), np.arange(length)))
        return correlation[lags].astype(np.float32)
