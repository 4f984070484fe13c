"""Local f-k spectra. A cell is one wavenumber and frequency of one window; most hold noise alone."""

from functools import cache, reduce

import numpy as np

from seisdict.base.arrays import Array

MOST_SAMPLES = 1 << 18  # in all windows, which measure a spectrum to 5%
QUIET_SHARE = 0.25  # of the cells at a frequency
LEAKAGE = 2  # cells either way that a Hann window spreads a wave over
ENOUGH_TRACES = 400  # in all windows; with fewer, narrower windows are tried


@cache
def hann(size: int) -> Array:
    """Of unit norm."""
    taper = np.hanning(size + 2)[1:-1]
    return (taper / np.linalg.norm(taper)).astype(np.float32)


def live_windows(
    data: Array, live: Array, axis: int, width: int, length: int, spacing: int = 1, most: int = MOST_SAMPLES
) -> Array:
    """Windows (count, traces, time) along `axis` with no dead sample, of `most` samples in all.

    Where they are too few, there are none.
    """
    none = np.empty((0, width, length), np.float32)
    if data.shape[axis] <= (width - 1) * spacing:
        return none
    starts = np.unique(np.r_[0 : data.shape[-1] - length : length // 2, data.shape[-1] - length])
    whole = np.ones((*live.shape[:-1], len(starts)), bool)
    if not live.all():
        whole[...] = np.lib.stride_tricks.sliding_window_view(live, length, -1)[..., starts, :].all(axis=-1)
    runs = np.lib.stride_tricks.sliding_window_view(whole, (width - 1) * spacing + 1, axis)
    found = np.flatnonzero(usable := reduce(np.logical_and, np.moveaxis(runs[..., ::spacing], -1, 0)))
    if len(found) == 0 or len(found) * width < min(whole.sum() / 4, ENOUGH_TRACES):
        return none
    count = min(most // (width * length), max(len(found) // 4, ENOUGH_TRACES), len(found))
    chosen = np.random.default_rng(0).choice(found, count, replace=False)
    *traces, block = (index[:, None] for index in np.unravel_index(chosen, usable.shape))
    traces[axis] = traces[axis] + spacing * np.arange(width)
    return np.lib.stride_tricks.sliding_window_view(data, length, -1)[(*traces, starts[block])]


def cell_powers(windows: Array) -> Array:
    """Power by window, wavenumber in FFT order, and frequency from 0 to Nyquist."""
    width, length = windows.shape[-2:]
    in_time = _waves(length, length + length % 2)[:, : (length + 3) // 2].copy().view(np.float32)
    spectra = np.matmul(windows.reshape(-1, length), in_time, dtype=np.float32).view(np.complex64)
    spectra = spectra.reshape(*windows.shape[:-1], spectra.shape[-1])
    return np.abs(_waves(width, width).T @ spectra) ** 2


@cache
def _waves(size: int, period: int) -> Array:
    return (hann(size)[:, None] * np.fft.fft(np.eye(size, period))).astype(np.complex64)


def near_in_frequency(cells: Array, farthest: int, nearest: int = 0) -> Array:
    """The mean of the cells from `nearest` to `farthest` frequencies away."""
    count = cells.shape[-1]
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    near = _averaging((apart >= nearest) & (apart <= farthest))
    return (cells.reshape(-1, count) @ near.T).reshape(cells.shape)


def near_in_wavenumber(cells: Array, farthest: int, nearest: int = 0) -> Array:
    """The same along wavenumbers, which wrap."""
    return (
        _averaging(((apart := wavenumbers_apart(cells.shape[-2])) >= nearest) & (apart <= farthest)) @ cells
    )


def wavenumbers_apart(count: int) -> Array:
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return np.minimum(apart, count - apart)


def _averaging(near: Array) -> Array:
    return (near / np.maximum(near.sum(axis=1, keepdims=True), 1)).astype(np.float32)


def lowest(values: Array, share: float) -> Array:
    """True on the smallest `share` of the values along the first axis."""
    rank = int(share * (len(values) - 1))
    return values <= np.partition(np.ascontiguousarray(np.moveaxis(values, 0, -1)), rank)[..., rank]


def mean_where(values: Array, chosen: Array) -> Array:
    """Along the first axis; 0 where none is chosen."""
    return (values * chosen).sum(axis=0, dtype=np.float64) / np.maximum(chosen.sum(axis=0), 1)
