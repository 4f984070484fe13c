"""Estimate the noise from the corners of the local f-k spectra that events leave empty."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise

LONGEST_WINDOW = 64
MOST_SAMPLES = 1 << 19
QUIET_SHARE = 0.25
ROUGHNESS = 0.15  # the most of the signal's power that faults and statics are taken to scatter
SMOOTH = 0.003  # what smooth events scatter, which never hides the noise
# Ranges over which belief in roughness fades in or out.
UNEXPLAINED = (0.25, 0.5)  # power that neither a white floor nor roughness explains, over that floor
FOLLOWING = (0.045, 0.09)  # share of the excess over the floor that is seen to grow with the signal


def estimate_noise(data: Array, live: Array) -> Noise:
    """The level and spectrum of the noise in the `live` samples of `data`."""
    windows = _live_windows(data, live)
    if windows is None:
        return Noise(0.0)
    cells = _cell_powers(windows)
    power = _quiet_power(cells)
    power -= _roughness(cells, power)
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


def _cell_powers(windows: Array) -> Array:
    """Power by window, wavenumber and frequency."""
    _, width, length = windows.shape
    spectra = np.fft.rfft(windows * np.outer(_hann(width), _hann(length)), length + length % 2)
    return np.abs(np.fft.fft(spectra, width + width % 2, axis=1)) ** 2


def _quiet_power(power: Array) -> Array:
    """At each frequency, the mean power of the quietest cells (window, wavenumber).

    A cell is judged by other frequencies of its window and by other windows, never by itself:
    picking the smallest values themselves would bias the mean low.
    """
    relative = power / (np.median(power[::4], axis=(0, 1)) + 1e-30)
    elsewhere = (relative.sum(axis=0) - relative) / max(len(power) - 1, 1)
    frequencies = np.arange(power.shape[-1])
    apart = np.abs(np.subtract.outer(frequencies, frequencies))
    nearby = relative @ ((apart >= 3) & (apart <= 6)).astype(np.float32)
    nearby += np.roll(nearby, 1, axis=1) + np.roll(nearby, -1, axis=1)
    loudness = (nearby * elsewhere).reshape(-1, len(frequencies))
    quiet = loudness <= np.quantile(loudness, QUIET_SHARE, axis=0)
    return np.sum(power.reshape(quiet.shape), axis=0, where=quiet, dtype=np.float64) / quiet.sum(axis=0)


def _roughness(cells: Array, quiet: Array) -> Array | float:
    """The part of the `quiet` power that is signal, scattered by faults, statics and changes of amplitude.

    It looks like coloured noise. It is told from that by two signs, and both are required: it is a faint
    copy of the signal's spectrum over a white floor, and it is stronger where the signal is.
    """
    signal = np.maximum(cells.mean(axis=(0, 1)) - quiet, 0)
    total = quiet + signal
    if len(cells) < 4 or not quiet.all():
        return 0.0
    floor = np.average(quiet, weights=(quiet / total * total.min() / total) ** 2)
    excess, band = np.clip(quiet - floor, 0, ROUGHNESS * signal), signal > quiet
    white = np.interp(np.mean(np.maximum(quiet - floor - excess, 0)) / floor, UNEXPLAINED, (1, 0))
    if white == 0 or not excess[band].any():
        return 0.0
    return white * np.interp(_following(cells, band, floor), FOLLOWING, (0, 1)) * excess


def _following(cells: Array, band: Array, floor: float) -> float:
    """How much of the weaker windows' quiet power above the `floor` would go if their signal went.

    The rate is that at which quiet power rises with signal, from the weaker half to the louder.
    """
    halves = np.array_split(cells[np.argsort(cells.sum(axis=(1, 2)))], 2)
    quiet = np.array([_quiet_power(half)[band].mean() for half in halves])
    signal = np.array([half[..., band].mean() for half in halves]) - quiet
    if signal[1] <= signal[0] or quiet[0] <= floor:
        return 0.0
    rate = (quiet[1] - quiet[0]) / (signal[1] - signal[0]) - SMOOTH
    return float(rate * signal[0] / (quiet[0] - floor))
