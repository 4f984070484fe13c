"""Estimate the noise from the corners of the local f-k spectra that events leave empty."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.options.common import Options
from seisdict.recovery.gather import Gather
from seisdict.recovery.noise import Noise

LONGEST_WINDOW = 64
MOST_SAMPLES = 1 << 19
QUIET_SHARE = 0.25


def noise_of(gather: Gather, options: Options) -> Noise:
    """The noise to work with, before `strength`: sigma= sets its level, and the data its shape."""
    noise = estimate_noise(gather.data, gather.live)
    return noise if options.sigma is None else Noise(options.sigma, noise.spectrum)


def estimate_noise(data: Array, live: Array) -> Noise:
    """The level and spectrum of the noise in the `live` samples of `data`."""
    windows = _live_windows(data, live)
    if windows is None:
        return Noise(0.0)
    power = _quiet_power(windows)
    variance = float(np.mean(np.r_[power, power[1:-1]]))
    if variance == 0:
        return Noise(0.0)
    return Noise(min(variance**0.5, _most_possible(windows)), power / variance)


def _most_possible(windows: Array) -> float:
    """A bound from the smallest samples, for synthetic events whose silent surroundings pass for mutes."""
    sizes = np.abs(windows[::3] - np.median(windows[::3]))
    sizes = sizes[sizes > 0]
    return 6 * float(np.quantile(sizes, 0.2)) if sizes.size else 0.0  # for Gaussian noise alone, 1.5σ


def _live_windows(data: Array, live: Array) -> Array | None:
    """Windows (count, traces, time) of evenly spaced traces with no dead sample, as wide as gaps allow."""
    length = min(LONGEST_WINDOW, max(4, data.shape[-1] // 2), data.shape[-1])
    while length >= 4:
        starts = np.unique(np.r_[0 : data.shape[-1] - length : length // 2, data.shape[-1] - length])
        whole = np.stack([live[..., start : start + length].all(axis=-1) for start in starts], axis=-1)
        for width, spacing in ((16, 1), (8, 1), (4, 1), (16, 2), (3, 1), (8, 3), (2, 1), (1, 1)):
            axis = next(
                (a for a in range(data.ndim - 2, -1, -1) if data.shape[a] > (width - 1) * spacing), None
            )
            if axis is None:
                continue
            runs = np.lib.stride_tricks.sliding_window_view(whole, (width - 1) * spacing + 1, axis)
            found = np.flatnonzero(usable := runs[..., ::spacing].all(axis=-1))
            if len(found) > 0 and len(found) * width >= min(whole.sum() / 4, 400):
                count = min(MOST_SAMPLES // (width * length), max(len(found) // 4, 400), len(found))
                chosen = np.random.default_rng(0).choice(found, count, replace=False)
                *traces, block = (index[:, None, None] for index in np.unravel_index(chosen, usable.shape))
                traces[axis] = traces[axis] + spacing * np.arange(width)[:, None]
                return data[(*traces, starts[block] + np.arange(length))]
        length //= 2
    return None


def _hann(size: int) -> Array:
    taper = np.hanning(size + 2)[1:-1]
    return (taper / np.linalg.norm(taper)).astype(np.float32)


def _quiet_power(windows: Array) -> Array:
    """At each frequency, the mean power of the quietest cells (window, wavenumber).

    A cell is judged by other frequencies of its window and by other windows, never by itself:
    picking the smallest values themselves would bias the mean low.
    """
    count, width, length = windows.shape
    spectra = np.fft.rfft(windows * np.outer(_hann(width), _hann(length)), length + length % 2)
    power = np.abs(np.fft.fft(spectra, width + width % 2, axis=1)) ** 2
    relative = power / (np.median(power[::4], axis=(0, 1)) + 1e-30)
    elsewhere = (relative.sum(axis=0) - relative) / max(count - 1, 1)
    frequencies = np.arange(power.shape[-1])
    apart = np.abs(np.subtract.outer(frequencies, frequencies))
    nearby = relative @ ((apart >= 3) & (apart <= 6)).astype(np.float32)
    nearby += np.roll(nearby, 1, axis=1) + np.roll(nearby, -1, axis=1)
    loudness = (nearby * elsewhere).reshape(-1, len(frequencies))
    quiet = loudness <= np.quantile(loudness, QUIET_SHARE, axis=0)
    return np.sum(power.reshape(quiet.shape), axis=0, where=quiet, dtype=np.float64) / quiet.sum(axis=0)
