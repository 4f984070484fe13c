"""The frequencies that the signal occupies, which set the length of patches and windows."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise
from seisdict.transforms.short_time import ShortTime

SPECTRUM_SAMPLES = 1 << 17  # that the spectrum is measured on
USUAL_CENTRE = 0.12  # cycles a sample: 30 Hz at 4 ms, for which the sizes in this package are written
NEGLIGIBLE = 3e-5  # share of the signal's energy


@dataclass(frozen=True)
class SignalBand:
    centre: float  # cycles a sample
    highest: float

    @classmethod
    def of(cls, data: Array, noise: Noise) -> "SignalBand":
        traces = data.reshape(-1, data.shape[-1])
        alive = np.flatnonzero(traces.any(axis=1))
        traces = traces[np.random.default_rng(0).permutation(alive)[: 1 + SPECTRUM_SAMPLES // data.shape[-1]]]
        if len(traces) == 0:
            return cls(USUAL_CENTRE, 0.5)
        in_time = ShortTime.of_size(data.shape[-1], 128, 2)
        power = np.abs(in_time.forward(traces)) ** 2
        recorded = in_time.windows.means(traces != 0)
        floor = noise.power(in_time.frequencies) * (1.1 + 3 / np.sqrt(recorded.sum()))
        signal = np.maximum(power.sum(axis=(0, 1)) / recorded.sum() - floor, 0)
        if not signal.any():
            return cls(USUAL_CENTRE, 0.5)
        last = np.searchsorted(np.cumsum(signal), (1 - NEGLIGIBLE) * signal.sum())
        highest = in_time.frequencies[min(last, len(signal) - 1)] * (1.05 + 0.2 * min(noise.sigma, 1))
        return cls(float(np.average(in_time.frequencies, weights=signal)), min(float(highest) + 0.01, 0.5))

    @property
    def dilation(self) -> float:
        """How many times longer in time than usual a patch should be: 1, 1.5, 2, 3 or 4."""
        return min((1, 1.5, 2, 3, 4), key=lambda each: abs(np.log(each * self.centre / USUAL_CENTRE)))
