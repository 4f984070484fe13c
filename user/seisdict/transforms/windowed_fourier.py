"""The Fourier transform across traces, in overlapping tapered windows, of their short-time spectra.

Wavenumbers k and −k share one cosine and one sine, so a real matrix of those does half a complex one's work.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.products import product_at, row_offsets
from seisdict.transforms.windows import Windows


def analysed(spectra: Array, across: Sequence[Windows]) -> Array:
    """Each leading axis, which holds whole windows, becomes two: (window, wavenumber in FFT order)."""
    spectra = np.ascontiguousarray(spectra, np.complex64)
    for axis, windows in reversed(list(enumerate(across))):
        before, after = spectra.shape[:axis], spectra.shape[axis + 1 :]
        rows = spectra.reshape(math.prod(before), spectra.shape[axis], -1).view(np.float32)
        rows = _analysed(rows, _waves(windows), windows.hop)
        spectra = rows.view(np.complex64).reshape(*before, -1, windows.size, *after)
    return spectra


def synthesised(spectra: Array, across: Sequence[Windows]) -> Array:
    """The adjoint of `analysed`. It overwrites `spectra`."""
    spectra = np.ascontiguousarray(spectra, np.complex64)
    for axis, windows in enumerate(across):
        before, after = spectra.shape[:axis], spectra.shape[axis + 2 :]
        rows = spectra.reshape(math.prod(before), spectra.shape[axis], windows.size, -1).view(np.float32)
        spectra = (
            _synthesised(rows, _waves(windows), windows.hop).view(np.complex64).reshape(*before, -1, *after)
        )
    return spectra


@cache
def _waves(windows: Windows) -> Array:
    """Under the taper, row k is the cosine of wavenumber k, and row −k its sine."""
    waves = np.fft.fft(np.eye(windows.size), norm="ortho") * windows.taper
    upper = np.arange(windows.size)[:, None] > windows.size // 2
    return np.where(upper, waves.imag, waves.real).astype(np.float32)


@kernel
def _analysed(traces: Array, waves: Array, hop: int) -> Array:
    (lines, length, width), size = traces.shape, len(waves)
    spectra = np.empty((lines, (length - size) // hop + 1, size, width), np.float32)
    rows, columns, starts = row_offsets(size, size), row_offsets(size, 1), row_offsets(size, width)
    for line in range(lines):
        for window in range(spectra.shape[1]):
            own = spectra[line, window]
            product_at(waves.ravel(), rows, columns, traces[line, window * hop :].ravel(), starts, own)
            for k in range(1, (size + 1) // 2):  # C and S become C − iS and C + iS
                c, s = own[k], own[size - k]
                for j in range(width // 2):
                    c0, c1, s0, s1 = c[2 * j], c[2 * j + 1], s[2 * j], s[2 * j + 1]
                    c[2 * j], c[2 * j + 1], s[2 * j], s[2 * j + 1] = c0 + s1, c1 - s0, c0 - s1, c1 + s0
    return spectra


@kernel
def _synthesised(spectra: Array, waves: Array, hop: int) -> Array:
    lines, count, size, width = spectra.shape
    traces = np.zeros((lines, (count - 1) * hop + size, width), np.float32)
    rows, columns, starts = row_offsets(size, 1), row_offsets(size, size), row_offsets(size, width)
    frame = np.empty((size, width), np.float32)
    for line in range(lines):
        for window in range(count):
            own = spectra[line, window]
            for k in range(1, (size + 1) // 2):  # P and Q become P + Q and i(P − Q)
                p, q = own[k], own[size - k]
                for j in range(width // 2):
                    p0, p1, q0, q1 = p[2 * j], p[2 * j + 1], q[2 * j], q[2 * j + 1]
                    p[2 * j], p[2 * j + 1], q[2 * j], q[2 * j + 1] = p0 + q0, p1 + q1, q1 - p1, p0 - q0
            product_at(waves.ravel(), rows, columns, own.ravel(), starts, frame)
            target, source = traces[line, window * hop :].ravel(), frame.ravel()
            for j in range(len(source)):
                target[j] += source[j]
    return traces
