"""The f-k spectrum of a whole gather."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.forking import cached_property

MIRRORED = 16  # samples or traces at each edge, so that a filter does not carry one edge round to the other


@dataclass(frozen=True)
class WholeSpectrum:
    """Unitary, in time and along the trace `axes`. Margins mirror the data and fade."""

    shape: Shape
    axes: tuple[int, ...]

    @cached_property
    def _padding(self) -> list[tuple[int, int]]:
        from scipy.fft import next_fast_len

        padding = [(0, 0)] * len(self.shape)
        for axis in (*self.axes, -1):
            before = min(MIRRORED, self.shape[axis] // 2)
            padding[axis] = (
                before,
                next_fast_len(self.shape[axis] + 2 * before, True) - self.shape[axis] - before,
            )
        return padding

    @cached_property
    def _padded(self) -> Shape:
        return tuple(n + sum(margins) for n, margins in zip(self.shape, self._padding, strict=True))

    @property
    def frequencies(self) -> Array:
        """In cycles a sample."""
        return np.fft.rfftfreq(self._padded[-1])

    def wavenumbers(self, axis: int) -> Array:
        """In cycles a trace, shaped to broadcast to the spectrum."""
        return np.fft.fftfreq(self._padded[axis]).reshape(-1, *[1] * (len(self.shape) - axis - 1))

    def forward(self, data: Array) -> Array:
        from scipy.fft import rfftn

        padded = np.pad(data, self._padding, "symmetric")
        for axis, (before, after) in enumerate(self._padding):
            if before or after:
                ramp = np.r_[
                    np.arange(before) / max(before, 1),
                    np.ones(self.shape[axis]),
                    np.arange(after)[::-1] / max(after, 1),
                ]
                fade = np.sin(np.pi / 2 * ramp).astype(np.float32) ** 2
                padded *= fade.reshape(-1, *[1] * (data.ndim - axis - 1))
        return rfftn(padded, axes=(*self.axes, -1), norm="ortho")

    def inverse(self, spectrum: Array) -> Array:
        from scipy.fft import irfftn

        axes = (*self.axes, -1)
        padded = irfftn(spectrum, [self._padded[axis] for axis in axes], axes, "ortho")
        inside = tuple(
            slice(before, before + n) for n, (before, _) in zip(self.shape, self._padding, strict=True)
        )
        return np.ascontiguousarray(padded[inside], np.float32)
