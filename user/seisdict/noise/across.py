"""Noise that neighbouring traces share: how its power depends on the wavenumber.

It is told from signal by being steady. Where a cell holds only noise, its quietest windows have its mean
power, while events come and go. Beds that are flat throughout are steady too, but they make a narrow peak.
"""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.cells import (
    LEAKAGE,
    QUIET_SHARE,
    cell_powers,
    live_windows,
    lowest,
    mean_where,
    near_in_frequency,
    near_in_wavenumber,
    wavenumbers_apart,
)
from seisdict.noise.model import Noise

WIDTH, LENGTH, SMALLEST = 32, 64, 8  # traces and samples in a window, and the fewest of either
FEWEST_WINDOWS, SHORTEST = 4, 24  # along a trace, and samples in each: with fewer, events seem steady too
GLANCE, CLOSE_LOOK = 1 << 17, 1 << 20  # samples in all windows
TINY = 1e-30  # power that keeps logarithms finite
STEADINESS = (0.6, 0.9)  # quiet power over mean power, between which a cell comes to count as noise
BEND = 200.0  # of log power against cycles a trace, squared: a peak that bends more sharply is signal
CHANCE_PEAK = 0.3  # log power by which a cell can stand above its neighbours by chance
SHARED = (0.5, 1.0)  # shared power over the traces' own, between which it comes to be believed
FULL_BAND = 0.05  # noise power near Nyquist, over its highest, from which it is taken to outlast the signal
FLANK_SHARE = 0.06  # share of the signal that is always there which may be its own flanks, not noise
SEEN = 0.2  # share of the noise's band that must be free of signal for a wavenumber to be measured


def with_sharing(noise: Noise, data: Array, live: Array) -> Noise:
    """`noise`, which was measured as if each trace had its own, with what neighbours share."""
    if data.shape[-1] < FEWEST_WINDOWS * SHORTEST:
        return noise
    # Few windows show whether any noise is shared, but it takes many to measure its shape.
    tables = _shared(noise, data, live, GLANCE) and _shared(noise, data, live, CLOSE_LOOK)
    return _of_tables(tables) if tables else noise


def _shared(noise: Noise, data: Array, live: Array, most: int) -> dict[int, Array]:
    """The whole noise's power by wavenumber and frequency, on each axis along which it is shared."""
    tables = {}
    for axis, cells in _cells_by_axis(data, live, FEWEST_WINDOWS, most).items():
        frequencies = np.linspace(0, 0.5, cells.shape[-1])
        floor = noise.with_scatter().power(frequencies)
        shared = np.maximum(_steady_power(cells) - floor, 0)
        if belief := np.interp(shared.mean() / floor.mean(), SHARED, (0, 1)):
            tables[axis] = noise.power(frequencies) + belief * shared
    return tables


def noise_of_sample(sample: Array, live: Array) -> Noise | None:
    """The noise of a record that holds nothing else; None if it is too small to tell wavenumbers apart."""
    tables = {axis: cells.mean(axis=0) for axis, cells in _cells_by_axis(sample, live, 2, CLOSE_LOOK).items()}
    if not tables:
        return None
    noise = _of_tables(tables)
    shapes = {axis: near_in_frequency(shape, LEAKAGE) for axis, shape in noise.across.items()}
    uneven = {axis: shape for axis, shape in shapes.items() if np.median(shape.std(axis=0)) > CHANCE_PEAK}
    return replace(noise, across=uneven)


def _cells_by_axis(data: Array, live: Array, along_trace: int, most: int) -> dict[int, Array]:
    found, length = {}, min(LENGTH, data.shape[-1] // along_trace)
    for axis, traces in enumerate(data.shape[:-1]):
        width = min(WIDTH, traces)
        while min(width, length) >= SMALLEST and axis not in found:
            if len(windows := live_windows(data, live, axis, width, length, most=most)):
                found[axis] = cell_powers(windows)
            width //= 2
    return found


def _of_tables(tables: dict[int, Array]) -> Noise:
    """Each table is the power by wavenumber along one axis and frequency. The widest gives the level."""
    shapes = {axis: (table + TINY) / (table.mean(axis=0) + TINY) for axis, table in tables.items()}
    return replace(Noise.of_spectrum(max(tables.values(), key=len).mean(axis=0)), across=shapes)


def _steady_power(cells: Array) -> Array:
    """The power that is always there, by wavenumber and frequency.

    Cells that are steady and in no peak give their own. Under the signal it is continued as K(k) S(f).
    """
    mean, quiet = cells.mean(axis=0, dtype=np.float64) + TINY, _quiet_power(cells)
    steady = np.exp(np.minimum(near_in_frequency(near_in_wavenumber(np.log(quiet / mean), 1), LEAKAGE), 0))
    smooth = np.exp(near_in_frequency(np.log(quiet), 1))
    broad = _without_peaks(smooth)
    beside_peak = near_in_wavenumber(np.maximum(np.log(smooth / broad) - CHANCE_PEAK, 0), LEAKAGE + 1)
    trust = np.interp(steady, STEADINESS, (0, 1)) * np.exp(-10 * beside_peak)

    top = np.s_[..., -(mean.shape[-1] // 3) :]
    floor = np.median(mean * steady, axis=0)
    if floor[top].min() > FULL_BAND * floor.max():
        # No signal reaches up here, so even a narrow peak is noise, unless it dies away towards Nyquist.
        halves = np.array_split((mean * np.minimum(2 * steady, 1) / floor)[top], 2, axis=1)
        lower, upper = (half.mean(axis=1, keepdims=True) for half in halves)
        shape = np.minimum((lower + upper) / 2, 1.5 * upper)
        fit = shape * _spectrum(shape, smooth, steady) * np.exp(np.log(mean / smooth)[top].mean())
    else:
        fit = _separable_fit(smooth, steady, trust, (broad * steady).mean(axis=0))
    signal = np.maximum(smooth - fit, 0).mean(axis=0)
    fit *= np.maximum(1 - FLANK_SHARE * signal / fit.mean(axis=0), 0)
    return np.maximum(np.minimum(fit, 2 * smooth), trust * broad)


def _quiet_power(cells: Array) -> Array:
    """The mean over the windows in which the cells around are quietest."""
    relative = cells / (np.exp(np.log(cells[::4] + np.float32(TINY)).mean(axis=0)) + np.float32(1e-20))
    around = near_in_frequency(near_in_wavenumber(relative, LEAKAGE), 3 * LEAKAGE, LEAKAGE + 1)
    around += near_in_frequency(near_in_wavenumber(relative, 2 * LEAKAGE, LEAKAGE + 1), LEAKAGE + 1)
    return mean_where(cells, lowest(around, QUIET_SHARE)) + TINY


def _separable_fit(quiet: Array, steady: Array, trust: Array, spectrum: Array) -> Array:
    """K(k) S(f) under the `quiet` power, by turns from a first `spectrum`."""
    relevant = spectrum / (spectrum + 0.03 * spectrum.max())
    weights = steady**2 * relevant
    for _ in range(4):
        shape = np.exp(
            np.average(np.log(quiet / spectrum), 1, weights * (trust + 0.02) + TINY, keepdims=True)
        )
        spectrum = _spectrum(shape, quiet, steady)
        weights = steady**2 * relevant * _under(shape * spectrum, quiet)
    # Where a wavenumber is not steady, even its quietest windows hold signal.
    shape *= np.average(steady, 1, weights + TINY, keepdims=True) ** 0.8
    seen = np.minimum(np.average(trust, 1, relevant, keepdims=True) / SEEN, 1)
    return spectrum * np.minimum(_without_peaks(shape), max(1.1 * np.max(shape * seen), shape.min()))


def _spectrum(shape: Array, quiet: Array, steady: Array) -> Array:
    """S for a given K."""
    weights = plain = steady**2 * shape / (shape + 0.1 * shape.mean())
    for _ in range(3):
        spectrum = np.exp(np.average(np.log(quiet / shape), 0, weights + TINY))
        weights = plain * _under(shape * spectrum, quiet)
    return spectrum


def _under(fit: Array, power: Array) -> Array:
    """Weights that keep a `fit` under the `power`: cells that stand above it hold signal."""
    return np.minimum(1, (1 + CHANCE_PEAK) * fit / power) ** 2


def _without_peaks(power: Array) -> Array:
    """A morphological opening along wavenumbers, by a parabola in the logarithm."""
    parabola = (BEND * (wavenumbers_apart(len(power)) / len(power)) ** 2)[..., None]
    return np.exp(np.max(np.min(np.log(power) + parabola, axis=1) - parabola, axis=1))
