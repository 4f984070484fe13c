"""Make spatially correlated noise look uncorrelated, which is what the dictionaries expect."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise, at_frequencies
from seisdict.transforms.wavenumbers import WholeSpectrum

MOST_AMPLIFIED = 4.0  # the most that the residual is amplified, since it holds some signal too
BANDS = 33  # frequencies at which the level of the whitened noise is set


@dataclass(frozen=True, eq=False)
class Whitening:
    """Only the residual is whitened in full: the signal keeps its shape, but fades where noise is worst."""

    data: Array
    pilot: Array
    noise: Noise
    _spectrum: WholeSpectrum
    _trust: Array
    _unfiltered_pilot: Array

    @classmethod
    def of(cls, data: Array, pilot: Array, noise: Noise) -> "Whitening":
        whole = WholeSpectrum(data.shape, tuple(noise.correlation))
        signal, residual = whole.forward(pilot), whole.forward(data - pilot)
        power = noise.power(whole.frequencies)
        for axis, table in noise.correlation.items():
            places = whole.wavenumbers(axis) % 1 * len(table)
            rows, below = (
                at_frequencies(table, whole.frequencies).astype(np.float32),
                places.astype(int)[..., 0],
            )
            share = (places % 1).astype(np.float32)
            power = power * ((1 - share) * rows[below % len(table)] + share * rows[(below + 1) % len(table)])
        # The new level is that of the noise where it competes with the signal.
        weights = np.abs(signal) ** 2
        weights = (weights / (weights + power) + np.float32(1e-3)).reshape(-1, weights.shape[-1])
        near = np.maximum(
            1 - np.abs(np.subtract.outer(whole.frequencies, np.linspace(0, 0.5, BANDS))) * BANDS, 1e-9
        )
        levels = np.sum(weights * np.broadcast_to(power, signal.shape).reshape(weights.shape), axis=0) @ near
        own = noise.power(whole.frequencies)
        ratio = levels / ((weights.sum(axis=0) * own) @ near)
        even = Noise.of_spectrum(ratio * noise.power(np.linspace(0, 0.5, BANDS)))
        gain = np.sqrt(even.power(whole.frequencies) / (power + np.float32(1e-30)))
        signal *= np.sqrt(np.minimum(gain, 1))
        faded = whole.inverse(signal)
        noisy = faded + whole.inverse(residual * np.minimum(gain, MOST_AMPLIFIED))
        return cls(noisy, faded, even, whole, np.minimum(1 / gain, 1) ** 0.5, pilot)

    def restored(self, estimate: Array) -> Array:
        """The pilot, with what `estimate` adds to it, and less of that where the noise was made louder."""
        added = self._spectrum.forward(estimate - self.pilot)
        return self._unfiltered_pilot + self._spectrum.inverse(added * self._trust)
