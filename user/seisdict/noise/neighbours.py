"""What the neighbours of a trace say of it, in short-time spectra (trace, window, frequency)."""

from functools import cache

import numpy as np

from seisdict.base.arrays import Array
from seisdict.transforms.windowed_fourier import analysed, synthesised
from seisdict.transforms.windows import Windows

TINY = np.float32(1e-30)  # power that keeps ratios and logarithms finite
PREDICTING_TRACES = 16  # in a window
DELAYS = np.arange(-8, 8.25, 0.5)  # samples, by which a trace may differ from the next and still match it


def power_of(spectra: Array) -> Array:
    return np.square(np.abs(spectra))


def median_of_five(values: Array) -> Array:
    """Along the first axis."""
    padded = np.pad(values, [(2, 2)] + [(0, 0)] * (values.ndim - 1), "reflect")
    a, b, c, d = padded[:-4], padded[1:-3], padded[3:-1], padded[4:]
    one, other = (
        np.maximum(np.minimum(a, b), np.minimum(c, d)),
        np.minimum(np.maximum(a, b), np.maximum(c, d)),
    )
    return np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), values))


def three_point(values: Array, axis: int) -> Array:
    """Smoothed along `axis` by the weights 1, 2, 1."""
    along = np.moveaxis(values, axis, 0)
    total = along + along
    total[1:] += along[:-1]
    total[:-1] += along[1:]
    total[0] += along[0]
    total[-1] += along[-1]
    return np.moveaxis(total, 0, axis) * np.float32(0.25)


def predicted_by_neighbours(spectra: Array) -> Array:
    """Each trace from the others alone.

    For a local wavenumber spectrum P, the error of the best such prediction is the data filtered by 1/P,
    scaled to weigh the trace itself by 1.
    """
    windows = Windows.of_size(len(spectra), PREDICTING_TRACES, 2)
    waves = analysed(np.pad(spectra, [windows.padding, (0, 0), (0, 0)]), [windows])
    power = power_of(waves).reshape(windows.count, windows.size, -1)
    inverse = 1 / (_around(windows.size) @ power + TINY)
    waves *= (1 - inverse / inverse.mean(axis=1, keepdims=True)).reshape(waves.shape)
    return synthesised(waves, [windows])[windows.inside] * np.float32(0.5)


@cache
def _around(size: int) -> Array:
    """Means over three wavenumbers, with a trace of all the others."""
    return np.asarray(sum(np.roll(np.eye(size), shift, 0) for shift in (-1, 0, 1)) + 1e-4, np.float32)


def along_steep_lines(energy: Array) -> Array:
    """The energy (trace, window) that three neighbours in a row reach, on the best line through each window.

    An event that moves by more than a window from trace to trace is not predicted, but is no burst.
    """
    (traces, windows), reach = energy.shape, 21
    padded, best = np.pad(three_point(energy, 1), [(3, 3), (reach, reach)]), np.zeros_like(energy)
    for slope in np.arange(-reach, reach + 1, 1.5) / 3:
        a, b, c, d, e, f = (
            padded[3 + step :, reach + round(slope * step) :][:traces, :windows]
            for step in (-3, -2, -1, 1, 2, 3)
        )
        before, after = (
            np.minimum(np.minimum(b, c), np.maximum(a, d)),
            np.minimum(np.minimum(d, e), np.maximum(c, f)),
        )
        np.maximum(best, np.maximum(before, after), out=best)
    return best


def on_long_lines(energy: Array, suspect: Array) -> Array:
    """For each `suspect` window, the share of its energy that six neighbours in a row reach on a steep line.

    So long a line of peaks is no accident, even among dense bursts.
    """
    reach, steps = 45, np.r_[-6:0, 1:7]
    padded = np.pad(three_point(energy, 1), [(6, 6), (reach + 3,) * 2])
    peaks = np.maximum(padded[:, 3:-3] - np.maximum(padded[:, :-6], padded[:, 6:]), 0)
    peaks = np.maximum(peaks - np.pad(4 * np.median(energy, axis=0), reach), 0)
    slopes = np.r_[-42:-2, 3:43] / 6  # windows a trace
    offsets = (steps[:, None] * peaks.shape[1] + np.rint(np.outer(steps, slopes)).astype(int))[..., None]
    traces, windows = np.nonzero(suspect & (peaks[6:-6, reach:-reach] > 0))
    shares, origins = np.zeros_like(energy), (traces + 6) * peaks.shape[1] + windows + reach
    for first in range(0, len(origins), 512):
        line, some = peaks.take(origins[first : first + 512] + offsets), slice(first, first + 512)
        reached = np.max([line[start : start + 6].min(axis=0) for start in range(7)], axis=(0, 1))
        shares[traces[some], windows[some]] = reached / energy[traces[some], windows[some]]
    return shares


def at_the_ends(energy: Array) -> Array:
    """True on two windows at each end of a trace if it and a neighbour are far louder there than inside."""
    found = np.zeros(energy.shape, bool)
    for end, inside in ((np.s_[:2], np.s_[2:4]), (np.s_[-2:], np.s_[-4:-2])):
        emerging = energy[:, end].sum(axis=1) > 10 * energy[:, inside].sum(axis=1)
        found[:, end] = (emerging & (np.convolve(np.pad(emerging, 2), np.ones(5), "valid") > 1))[:, None]
    return found


def mismatch(spectra: Array, frequencies: Array) -> Array:
    """The share of a window's power, by frequency, that no delay and gain of the next trace matches.

    Statics, faults and uneven spacing leave it small, and noise does not. It has one trace fewer.
    """
    unit = spectra * (1 / np.sqrt(power_of(spectra).sum(axis=-1, keepdims=True) + TINY))
    shifts = np.exp(2j * np.pi * np.outer(DELAYS, frequencies)).astype(np.complex64)
    cross = np.ascontiguousarray(unit[:-1] * unit[1:].conj()).view(np.float32)
    best = (cross.reshape(-1, cross.shape[-1]) @ shifts.view(np.float32).T).argmax(axis=-1)
    return power_of(unit[:-1] - unit[1:] * shifts[best.reshape(cross.shape[:-1])])
