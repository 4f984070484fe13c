"""The short-time Fourier transform of every trace."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.threads import for_each
from seisdict.transforms.windows import Windows

BLOCK_SAMPLES = 1 << 16


@dataclass(frozen=True)
class ShortTime:
    """Traces as complex spectra (window, frequency), up to `highest` cycles a sample.

    Frequencies lie halfway between the usual ones, so that each has both a cosine and a sine. White noise
    of variance σ² gives coefficients of power σ².
    """

    windows: Windows
    highest: float = 0.5

    @classmethod
    def of_size(cls, length: int, size: int, overlap: int, highest: float = 0.5) -> "ShortTime":
        """`overlap` is even."""
        return cls(Windows.of_size(length, size, overlap), highest)

    @cached_property
    def frequencies(self) -> Array:
        size = self.windows.size
        return (np.arange(max(1, min(size // 2, int(np.ceil(self.highest * size))))) + 0.5) / size

    @cached_property
    def _waves(self) -> Array:
        size = self.windows.size
        waves = np.exp(-2j * np.pi * np.outer(np.arange(size), self.frequencies)) / np.sqrt(size)
        return (self.windows.taper[:, None] * waves).astype(np.complex64).view(np.float32)

    def forward(self, data: Array) -> Array:
        traces = data.reshape(-1, data.shape[-1])
        spectra = np.empty((len(traces), self.windows.count, self._waves.shape[1]), np.float32)

        def transform(block: slice) -> None:
            frames = self.windows.frames(traces[block]).reshape(-1, self.windows.size)
            np.matmul(np.ascontiguousarray(frames), self._waves, out=spectra[block].reshape(len(frames), -1))

        for_each(transform, self._blocks(len(traces)))
        return spectra.view(np.complex64).reshape(*data.shape[:-1], self.windows.count, -1)

    def inverse(self, spectra: Array, weights: Array | None = None) -> Array:
        """The least-squares traces. With `weights`, one a trace and window, `spectra` already bear them."""
        windows, shape = self.windows, spectra.shape[:-2]
        rows = np.ascontiguousarray(spectra).reshape(-1, *spectra.shape[-2:]).view(np.float32)
        weights = np.broadcast_to(np.float32(1) if weights is None else weights, spectra.shape[:-1])
        weights = weights.reshape(len(rows), -1, 1, 1)
        traces = np.empty((len(rows), windows.length), np.float32)

        def transform(block: slice) -> None:
            frames = rows[block].reshape(-1, rows.shape[-1]) @ (2 * self._waves.T)
            total = windows.overlap_add(frames.reshape(-1, windows.count, windows.size, 1))
            cover = windows.overlap_add(weights[block] * windows.taper[:, None] ** 2)
            traces[block] = (total / (cover + np.float32(1e-30)))[:, windows.inside, 0]

        for_each(transform, self._blocks(len(rows)))
        return traces.reshape(*shape, -1)

    def _blocks(self, traces: int) -> list[slice]:
        length = max(1, BLOCK_SAMPLES // self.windows.padded)
        return [slice(first, first + length) for first in range(0, traces, length)]
