"""The spectrum of stationary noise over frequency and wavenumber, from the data or from a sample."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisdict.base.arrays import Array, traces_with
from seisdict.noise.evidence import SPECTRUM_LENGTH, WAVENUMBERS, cell_powers, in_time, spectrum_evidence
from seisdict.noise.levels import in_line
from seisdict.noise.model import Noise, hann
from seisdict.noise.neighbours import TINY, three_point
from seisdict.noise.network import fitted

MOST_WINDOWS = 192  # they measure a spectrum to a few percent
HAZE = (0.035, 0.0008)  # shares of the power below which correlated noise, and coloured noise, stay in
GAP_HAZE = (0.035, 0.004)  # the same where gaps have been closed up, which spreads the signal further
BY_CHANCE = 0.3  # RMS of log power along the wavenumbers, that uncorrelated noise may show


def estimate_noise(data: Array, live: Array, haze: tuple[float, float] = HAZE) -> Noise:
    """The noise of the `live` samples. Among gaps the traces are closed up, which hides their correlation."""
    if not live.any() or data.shape[-1] < 4:
        return Noise(0.0)
    if not traces_with(live).all():
        order = in_line(live)
        return replace(estimate_noise(data[order], live[order], GAP_HAZE), correlation={})
    tables, upper = {}, []
    for axis in _axes_of(data):
        windows, independent = windows_along(data, live, axis)
        features, reference = spectrum_evidence(windows, independent)
        logs = 3 * fitted("spectrum").spectrum(features[None])[0, :, 0] + reference[:, None]
        # No cell holds more noise than its quieter windows show, whose logarithm is 0.77 under the mean's.
        shown = three_point(three_point(3 * features[:, 0, :, 2] + reference, 0), 1) + 0.77
        logs = np.minimum(logs, shown[..., None] + np.float32(0.1 + independent**-0.5))
        tables[axis] = np.exp(logs[..., 0], dtype=float)
        upper.append(np.exp(logs[..., 1], dtype=float).mean() / tables[axis].mean())
        typical = np.median(np.mean(windows**2, axis=(1, 2)))
    most = max(table.mean() for table in tables.values())
    # Faint noise may be the signal's own haze, unless it is white. On very few traces any colour may be.
    clear, enough = 1 / (1 + (np.array(haze) * typical / most) ** 4)
    enough *= 1 - np.exp((1 - max(data.shape[:-1])) / 2)
    for axis, table in tables.items():
        table = _shrunk(table, 1.15 * np.quantile(table, 0.05, axis=0), clear)
        tables[axis] = _shrunk(table, 1.2 * np.quantile(table.mean(axis=0), 0.2), enough)
    noise = _of_tables(tables, data)
    return replace(noise, doubt=max(min(upper) * most / noise.sigma**2 - 1, 0))


def _shrunk(table: Array, floor: Array | float, belief: float) -> Array:
    """With only so much of what stands above the `floor`."""
    return table - (1 - belief) * np.maximum(table - floor, 0)


def noise_of_sample(sample: Array, live: Array) -> Noise:
    """The noise of a record that holds nothing else."""
    if not traces_with(live).all():
        sample, live = sample[order := in_line(live)], live[order]
    powers = {axis: cell_powers(in_time(windows_along(sample, live, axis)[0])) for axis in _axes_of(sample)}
    return _of_tables({axis: each.mean(axis=0, dtype=float) + TINY for axis, each in powers.items()}, sample)


def borne_out(log_level: Array, traces: Array, live: Array) -> float:
    """The slope of the noise floor of windows against a supposed `log_level` of its power at each sample."""
    (windows, _), (supposed, _) = (
        windows_along(each, live, 0, MOST_WINDOWS // 2) for each in (traces, log_level)
    )
    logs = np.log(cell_powers(in_time(windows)).reshape(len(windows), -1) + TINY)
    supposed = supposed @ hann(windows.shape[2]) ** 2 @ hann(windows.shape[1]) ** 2
    stationary = np.quantile(logs - logs.mean(axis=1, keepdims=True) / 2, 0.25, axis=0)
    noisy = stationary >= np.quantile(stationary, 0.98) - 3.5
    floors = np.quantile(logs[:, noisy] - logs[:, noisy].mean(axis=0), 0.3, axis=1)
    supposed -= supposed.mean()
    return float((supposed @ floors + 0.01 * len(floors)) / (supposed @ supposed + 0.01 * len(floors)))


def _axes_of(data: Array) -> list[int]:
    """The trace axes that are not much shorter than the best."""
    widths = np.minimum(data.shape[:-1], WAVENUMBERS)
    return np.flatnonzero(widths >= min(widths.max(), 8)).tolist()


def _of_tables(tables: dict[int, Array], data: Array) -> Noise:
    """Each table is the power by wavenumber along one axis, from −Nyquist up, and by frequency."""
    weights = [min(data.shape[axis], WAVENUMBERS) ** 2 for axis in tables]
    power = np.exp(np.average([np.log(table.mean(axis=0)) for table in tables.values()], 0, weights))
    correlation = {}
    for axis, table in tables.items():
        logs = three_point(np.log(np.fft.ifftshift(table, 0) / table.mean(axis=0)), 1)
        spread = np.average(logs.std(axis=0), weights=np.sqrt(power))
        if belief := np.clip(2 * spread / BY_CHANCE - 1, 0, 1):
            correlation[axis] = np.exp(belief * logs) / np.exp(belief * logs).mean(axis=0)
    return replace(Noise.of_spectrum(power), correlation=correlation)


def windows_along(data: Array, live: Array, axis: int, most: int = MOST_WINDOWS) -> tuple[Array, float]:
    """Windows (count, trace, time) along `axis` where most is `live`, and how many would not overlap."""
    samples = data.shape[-1]
    size = min(WAVENUMBERS, data.shape[axis]), min(SPECTRUM_LENGTH, max(samples // 2, 16), samples)
    views = [sliding_window_view(each, size, (axis, -1)) for each in (data, live)]
    hops = {axis: max(1, size[0] // 4), data.ndim - 1: max(1, size[1] // 3)}
    starts = [
        np.linspace(0, n - 1, -(-(n - 1) // hops.get(each, 1)) + 1).astype(int)
        for each, n in enumerate(views[0].shape[:-2])
    ]
    counts, tries = [len(each) for each in starts], most * (1 if live.all() else 8)
    numbers = np.random.default_rng(0).choice(math.prod(counts), min(math.prod(counts), tries), replace=False)
    corners = np.array([each[at] for each, at in zip(starts, np.unravel_index(numbers, counts), strict=True)])
    shares = views[1][*corners].mean(axis=(1, 2), dtype=np.float32)
    chosen = np.flatnonzero(shares >= 0.9 * shares.max())[:most]
    windows = views[0][*corners[:, chosen]] / np.sqrt(shares[chosen, None, None] + TINY)
    return windows, min(np.count_nonzero(live) / (size[0] * size[1]), len(chosen))
