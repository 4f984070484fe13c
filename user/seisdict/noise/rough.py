"""A rough estimate of the signal: one hard threshold in a fixed dictionary."""

from seisdict.base.arrays import Array, Shape
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.local_tensor import tensor_pass
from seisdict.noise.model import Noise


def rough_estimate(data: Array, noise: Noise, stretch: float) -> Array:
    """One hard threshold."""
    if data.ndim == 2:
        return fourier_pass(data, noise, stretched((16, 32), stretch), 4, deviations=2.25)
    if data.ndim == 3:
        return fourier_pass(data, noise, stretched((16, 16, 32), stretch), 2, deviations=2.6)
    return tensor_pass(data, noise, round(32 * stretch), 3.0)


def stretched(patch: Shape, stretch: float) -> Shape:
    return (*patch[:-1], round(patch[-1] * stretch))
