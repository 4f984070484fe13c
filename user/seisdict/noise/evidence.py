"""The statistics of a record from which the networks judge its noise. None depends on the data's scale."""

from functools import cache
from itertools import pairwise

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import hann
from seisdict.noise.neighbours import (
    TINY,
    along_steep_lines,
    median_of_five,
    mismatch,
    power_of,
    predicted_by_neighbours,
    three_point,
)
from seisdict.noise.smoothing import local_mean

WAVENUMBERS, SPECTRUM_LENGTH = 32, 64  # traces and samples in a window from which the spectrum is judged
RANKS = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)  # between which the windows are averaged, from quiet to loud
# The frequencies of a cell that share a level: swell needs the low ones.
BANDS = np.array([1, 1, 1, 1, 2, 2, 3, 5])
DEPTH = 1e-7  # power, over that nearby, below which rounding and leakage hide everything


def level_evidence(
    cells: Array, filled: Array, frequencies: Array, predicted: Array | None = None
) -> tuple[Array, Array]:
    """Features of short-time spectra (trace, window, frequency), and the log power that they are relative to.

    `filled` is the recorded share of each window. `predicted` may give a better prediction of the cells.
    """
    power = in_bands(power_of(cells)) + TINY
    usual = median_of_five(power)
    if predicted is None:
        predicted = robustly_predicted(cells, power, usual)
    misfit, total = in_bands(power_of(cells - predicted)), over_bands(power)
    floor = DEPTH * local_mean(over_bands(usual), (8, 2)) + TINY
    reference = local_mean(np.log(median_of_five(over_bands(misfit)) + floor), (8, 1.5))
    unmatched = (
        in_bands(mismatch(cells, frequencies)) * len(frequencies) if len(cells) > 1 else np.ones_like(power)
    )
    unmatched = np.pad(unmatched, [(1, int(len(cells) > 1)), (0, 0), (0, 0)], "edge")
    sums = over_bands(unmatched)[..., None]
    left = np.where(sums[:-1] < sums[1:], unmatched[:-1], unmatched[1:]) * total[..., None]

    powers = [power, usual, in_bands(power_of(predicted)), misfit, three_point(misfit, 1), left]
    powers += [local_mean(misfit, (3, 0, 0)), total[..., None]]
    scale, edge = np.exp(-reference)[..., None], np.arange(len(cells), dtype=np.float32)[:, None, None]
    others = [
        np.log(np.minimum(sums[:-1], sums[1:]) + 1e-4) / 3,
        np.log(np.maximum(sums[:-1], sums[1:]) + 1e-4) / 3,
        (reference - reference.mean())[..., None] / 3,
        np.log(in_bands(frequencies)) + 2,
        filled[..., None] - 1,
        1 / (1 + np.minimum(edge, edge[::-1])),
        len(cells) ** -0.5,
        np.log(along_steep_lines(total) / total + 1e-3).clip(max=1)[..., None] / 2,
    ]
    features = np.empty((len(powers) + len(others), *power.shape), np.float32)
    for feature, each in zip(features, powers, strict=False):
        feature[...] = np.log(each * scale + np.float32(1e-5)) * np.float32(1 / 3)
    for feature, other in zip(features[len(powers) :], others, strict=True):
        feature[...] = other
    return np.ascontiguousarray(np.moveaxis(features, 0, -1)), reference[..., None]


def robustly_predicted(cells: Array, power: Array, usual: Array) -> Array:
    """Each trace from its neighbours, with the bands turned down whose `power` is far above the `usual`."""
    return predicted_by_neighbours(cells * np.sqrt(np.minimum(4 * usual / power, 1)).repeat(BANDS, -1))


def in_bands(values: Array) -> Array:
    """Means over the frequencies of each band."""
    means = (np.eye(len(BANDS)) / BANDS).repeat(BANDS, 0).astype(np.float32)
    return (values.reshape(-1, len(means)) @ means).reshape(*values.shape[:-1], -1)


def over_bands(values: Array) -> Array:
    """From a value for each band to the mean over all frequencies."""
    return np.asarray(values @ (BANDS / BANDS.sum()).astype(np.float32))


def spectrum_evidence(windows: Array, independent: float) -> tuple[Array, Array]:
    """Features (wavenumber, 1, frequency) of `windows` (count, trace, time), and their reference log power.

    Noise is alike in all windows, while events come and go, and take with them what they scatter.
    Wavenumbers run from −Nyquist up. The windows overlap, and are worth so many `independent` ones.
    """
    count, width, length = windows.shape
    spectra = in_time(windows)
    power = cell_powers(spectra)
    floor = DEPTH * np.median(power.mean(axis=(1, 2))) + TINY
    logs = np.log(power + floor)
    by_rank = _group_means(np.sort(logs, axis=0), RANKS)
    reference = by_rank[1:3].mean(axis=(0, 1)) + 1
    at_frequency, in_all = power.mean(axis=1, keepdims=True), power.mean(axis=(1, 2))
    by_loudness = [
        _group_means(np.take_along_axis(logs, np.argsort(at_frequency, axis=0), 0), (0, 0.3, 0.7, 1)),
        _group_means(logs[np.argsort(in_all)], (0, 0.3, 0.7, 1)),
    ]
    relative = np.concatenate([by_rank, *by_loudness, [np.log(power.mean(axis=0) + floor)]]) - reference

    some = spectra[:: 1 + count // 64].swapaxes(0, 1)
    energy, frequencies = power_of(some).mean(axis=-1) + floor, np.fft.rfftfreq(SPECTRUM_LENGTH)
    unmatched = mismatch(some, frequencies) if width > 1 else np.ones(some.shape, np.float32)
    weights = np.minimum(energy[:-1], energy[1:])[..., None] if width > 1 else energy[..., None]
    left = np.log(unmatched * weights * len(frequencies) + floor).reshape(-1, len(frequencies))
    loud = weights.ravel() >= np.median(weights)
    others = [
        *(_group_means(left[np.argsort(weights.ravel())], (0, 0.3, 0.7, 1)) - reference) / 3,
        *np.log(np.quantile(unmatched.sum(axis=-1).ravel()[loud], (0.05, 0.5)) + 1e-4) / 2,
        np.log(energy).std(axis=0).mean(),
        (reference - reference.max()) / 5,
        np.log(frequencies + 0.01) + 2,
        4 * np.abs(np.fft.fftshift(np.fft.fftfreq(WAVENUMBERS)))[:, None] - 1,
        3 * width**-0.5 - 1,
        length / SPECTRUM_LENGTH - 1,
        2 * independent**-0.5,
    ]
    features = np.stack(np.broadcast_arrays(*(relative / 3), *others), axis=-1, dtype=np.float32)
    return features[:, None], reference


def in_time(windows: Array) -> Array:
    """The spectrum of each trace under a Hann taper, from 0 to Nyquist."""
    waves = _waves(windows.shape[-1], SPECTRUM_LENGTH)[:, : SPECTRUM_LENGTH // 2 + 1].copy().view(np.float32)
    spectra = np.matmul(windows.reshape(-1, len(waves)), waves, dtype=np.float32).view(np.complex64)
    return spectra.reshape(*windows.shape[:-1], -1)


def cell_powers(spectra: Array) -> Array:
    """Power by window, wavenumber from −Nyquist up, and frequency."""
    return power_of(np.fft.fftshift(_waves(spectra.shape[1], WAVENUMBERS).T, 0) @ spectra)


@cache
def _waves(size: int, period: int) -> Array:
    return (hann(size)[:, None] * np.fft.fft(np.eye(size, period))).astype(np.complex64)


def _group_means(ordered: Array, ranks: tuple[float, ...]) -> Array:
    """The means along the first axis between these shares of its length."""
    edges = np.clip(np.array(ranks)[:, None] * len(ordered) - np.arange(len(ordered)), 0, 1)
    weights = np.array([(high - low) / np.sum(high - low) for low, high in pairwise(edges)], np.float32)
    return np.tensordot(weights, ordered, 1)
