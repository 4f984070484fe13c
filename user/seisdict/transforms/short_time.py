"""The short-time Fourier transform of every trace."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.forking import cached_property
from seisdict.base.kernels import kernel
from seisdict.base.products import product, product_at
from seisdict.base.threads import for_each
from seisdict.transforms.windows import Windows

SAMPLES_A_TASK = 1 << 16  # of traces, as one thread's task: their spectra stay in the cache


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
        windows, traces = self.windows, data.reshape(-1, data.shape[-1])
        spectra = np.empty((len(traces), windows.count, self._waves.shape[1]), np.float32)
        times, starts = np.arange(windows.size), windows.hop * np.arange(windows.count)

        def transform(block: slice) -> None:
            padded = np.zeros((len(traces[block]), windows.padded), np.float32)
            padded[:, windows.inside] = traces[block]
            frames = np.add.outer(windows.padded * np.arange(len(padded)), starts)
            out = spectra[block].reshape(frames.size, -1)
            product_at(padded.ravel(), frames.ravel(), times, self._waves.ravel(), out.shape[1] * times, out)

        for_each(transform, self._blocks(len(traces)))
        return spectra.view(np.complex64).reshape(*data.shape[:-1], windows.count, -1)

    def inverse(self, spectra: Array, weights: Array | None = None) -> Array:
        """The least-squares traces. With `weights`, one a trace and window, `spectra` already bear them."""
        windows, shape = self.windows, spectra.shape[:-2]
        rows = np.ascontiguousarray(spectra, np.complex64).view(np.float32)
        rows = rows.reshape(math.prod(shape), windows.count, self._waves.shape[1])
        shares = np.empty(rows.shape[:2], np.float32)
        shares.reshape(spectra.shape[:-1])[...] = 1 if weights is None else weights
        waves, traces = (
            np.ascontiguousarray(2 * self._waves.T),
            np.empty((len(rows), windows.length), np.float32),
        )

        def transform(block: slice) -> None:
            _inverse(
                rows[block],
                shares[block],
                waves,
                windows.taper**2,
                windows.hop,
                windows.padding[0],
                traces[block],
            )

        for_each(transform, self._blocks(len(rows)))
        return traces.reshape(*shape, -1)

    def _blocks(self, traces: int) -> list[slice]:
        length = max(1, SAMPLES_A_TASK // self.windows.padded)
        return [slice(first, first + length) for first in range(0, traces, length)]


@kernel
def _inverse(
    spectra: Array, weights: Array, waves: Array, squared_taper: Array, hop: int, lead: int, traces: Array
) -> None:
    count, size = weights.shape[1], len(squared_taper)
    sums = np.empty((2, (count - 1) * hop + size), np.float32)
    for trace in range(len(traces)):
        frames = product(spectra[trace], waves)
        sums[:] = 0
        for first in range(size // hop):  # windows that do not overlap, so that none waits for the last
            for window in range(first, count, size // hop):
                start, weight = np.uint64(window * hop), weights[trace, window]
                for time in range(np.uint64(size)):
                    sums[0, start + time] += frames[window, time]
                    sums[1, start + time] += weight * squared_taper[time]
        total, cover = sums[0, lead:], sums[1, lead:]
        for time in range(traces.shape[1]):
            traces[trace, time] = total[time] / (cover[time] + np.float32(1e-30))
