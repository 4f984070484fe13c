"""Rough estimates of the signal, each by one pass in a fixed dictionary."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.noise.local_fourier import LocalSpectra, fourier_pass
from seisdict.noise.local_tensor import tensor_pass
from seisdict.noise.model import Noise

PREDICTS = 1.8  # times the noise and the mean over wavenumbers: the power from which a wave predicts a trace


def rough_estimate(data: Array, noise: Noise, dilation: float, highest: float = 0.5) -> Array:
    """One hard threshold, up to the `highest` frequency in cycles a sample."""
    if data.ndim == 2:
        return fourier_pass(data, noise, dilated((16, 32), dilation), 4, deviations=2.25, highest=highest)
    if data.ndim == 3:
        return fourier_pass(data, noise, dilated((16, 16, 32), dilation), 2, deviations=2.6, highest=highest)
    return tensor_pass(data, noise, round(32 * dilation), 3.0, highest)


def from_neighbours(data: Array, noise: Noise, dilation: float) -> Array:
    """Each trace as its neighbours predict it, with little of itself, so that it can be compared with that.

    A filter's weight on the trace itself is the mean of its gains over the wavenumbers. That is made 0.
    """
    lines = data.reshape(-1, *data.shape[-2:]) if data.ndim > 3 else data
    window = dilated((32, 32) if data.ndim == 2 else (8, 8, 32), dilation)
    local = LocalSpectra(lines.shape, window, 2)
    tapers = [each.taper for each in local.across]
    variances = (noise if lines is data else replace(noise, correlation={})).cell_power(
        tapers, local.in_time.frequencies
    )
    variances = variances.reshape([n for size in variances.shape for n in (1, size)])

    def predict(spectra: list[Array], *_: object) -> None:
        power = np.abs(spectra[0]) ** 2
        power /= PREDICTS * (variances + power.mean(axis=local.wavenumber_axes, keepdims=True))
        rejected = 1 / (1 + power**2)
        spectra[0] *= 1 - rejected / rejected.mean(axis=local.wavenumber_axes, keepdims=True)

    return local.filtered([lines], predict).reshape(data.shape)


def dilated(patch: Shape, dilation: float) -> Shape:
    return (*patch[:-1], round(patch[-1] * dilation))
