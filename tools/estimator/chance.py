"""Random numbers, fields and spectra, of which signals and noises are made."""

import numpy as np
from scipy import fft
from seisdict.base.arrays import Array, Shape


class Chance:
    def __init__(self, *seed: int) -> None:
        self.generator = np.random.default_rng(seed)

    def happens(self, probability: float) -> bool:
        return bool(self.generator.random() < probability)

    def between(self, low: float, high: float) -> float:
        return float(self.generator.uniform(low, high))

    def log_between(self, low: float, high: float) -> float:
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def decibels(self, low: float, high: float) -> float:
        """An amplitude ratio."""
        return 10 ** (self.between(low, high) / 20)

    def normal(self, *shape: int) -> Array:
        return self.generator.standard_normal(shape, np.float32)

    def field(self, shape: Shape, *widths: float) -> Array:
        """Gaussian, of about unit variance, and correlated over these `widths` along each axis."""
        nodes = [
            min(n, int(1.5 * n / width) + 6) if width else n for n, width in zip(shape, widths, strict=True)
        ]
        values = self.normal(*nodes)
        for axis, (length, count, width) in enumerate(zip(shape, nodes, widths, strict=True)):
            if width:
                centres = np.linspace(-width, length - 1 + width, count) if count > 1 else np.zeros(1)
                apart = np.subtract.outer(np.arange(length), centres if count < length else np.arange(count))
                bells = np.exp(-0.5 * (apart / width) ** 2) + 1e-20
                bells = (bells / np.linalg.norm(bells, axis=1, keepdims=True)).astype(np.float32)
                bells[bells < 1e-8] = 0
                values = np.moveaxis(np.tensordot(bells, values, (1, axis)), 0, axis)
        return values

    def band(self, frequencies: Array, low: float, high: float, ripple: float = 0.3) -> Array:
        """An amplitude spectrum between two corners, with a tilt and ripples."""
        f, orders = frequencies + 1e-4, self.generator.choice([1, 2, 3, 4, 6, 10, 20], 2)
        flanks = (1 + (low / f) ** (2.0 * min(orders[0], 6))) * (1 + (f / high) ** (2.0 * max(orders[1], 2)))
        ripples = self.between(0, ripple) * self.field(f.shape, len(f) * self.log_between(0.03, 0.15))
        return (np.maximum(f, low / 2) ** self.between(-1, 0.5) * np.exp(ripples) / np.sqrt(flanks)).astype(
            "f4"
        )


def unit(values: Array) -> Array:
    return values / np.float32(np.sqrt(np.mean(np.square(values, dtype=float))) + 1e-20)


def filtered(values: Array, amplitudes: Array) -> Array:
    """In time."""
    return fft.irfft(fft.rfft(values) * amplitudes, values.shape[-1]).astype(np.float32)
