"""Overlapping tapered windows along one axis, and the short-time Fourier transform made of them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisdict.base.arrays import Array
from seisdict.base.forking import cached_property


@dataclass(frozen=True)
class Windows:
    """Windows of `overlap` hops each, over `length` samples padded with zeros so that edges are covered."""

    length: int
    hop: int
    overlap: int

    @classmethod
    def of_size(cls, length: int, size: int, overlap: int) -> "Windows":
        """Windows of about `size` samples, but no more than twice the axis."""
        return cls(length, max(1, round(min(size, 2 * length) / overlap)), overlap)

    @property
    def size(self) -> int:
        return self.hop * self.overlap

    @property
    def count(self) -> int:
        return max(1, -(-(self.length - self.size // 2) // self.hop) + 1)

    @property
    def starts(self) -> Array:
        return self.hop * np.arange(self.count)

    @property
    def padded(self) -> int:
        return self.hop * (self.count - 1) + self.size

    @property
    def padding(self) -> tuple[int, int]:
        before = (self.padded - self.length) // 2
        return before, self.padded - self.length - before

    @property
    def inside(self) -> slice:
        return slice(self.padding[0], self.padding[0] + self.length)

    @cached_property
    def taper(self) -> Array:
        """Half a sine, of unit RMS."""
        taper = np.sin(np.pi * (np.arange(self.size) + 0.5) / self.size)
        return (taper / np.sqrt(np.mean(taper**2))).astype(np.float32)

    def means(self, values: Array, axis: int = -1) -> Array:
        """The mean of `values` in each window under the squared taper, the padding counting as zero."""
        along = np.moveaxis(values, axis, -1)
        return np.moveaxis(self.frames(along) @ (self.taper**2 / self.size), -1, axis)

    def frames(self, values: Array) -> Array:
        """The last axis as (window, sample)."""
        padded = np.zeros((*values.shape[:-1], self.padded), np.float32)
        padded[..., self.inside] = values
        return sliding_window_view(padded, self.size, -1)[..., :: self.hop, :]
