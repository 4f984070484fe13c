"""Estimate the noise's spectrum in time from the cells that events leave empty."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.cells import (
    LEAKAGE,
    MOST_SAMPLES,
    QUIET_SHARE,
    cell_powers,
    live_windows,
    lowest,
    mean_where,
    near_in_frequency,
    near_in_wavenumber,
)
from seisdict.noise.model import Noise, at_frequencies

LONGEST_WINDOW = 64  # samples
# Traces in a window and the step between them, in order of preference, for data with gaps.
TRACE_PATTERNS = ((16, 1), (8, 1), (4, 1), (16, 2), (3, 1), (8, 3), (2, 1), (1, 1))
IN_THE_CLEAR = (0.4, 0.8)  # quiet power over mean power, between which a frequency comes to be free of signal
ROUGHNESS = (0.25, 0.04)  # share of its power that a signal may scatter: over a white floor, and without one
HIGHEST_JITTER = 3.0  # times the signal's central frequency, above which that share grows no more
STANDS_ALONE = (1.3, 2.0)  # decades above the white floor, between which a bump comes to be a band of noise
BY_CHANCE = 1.5  # ratio by which parts of a white spectrum differ when it is measured on few traces
BRIDGE = 1.5  # times the noise on either side of the signal's peak, up to which it is believed under it
FEW_SAMPLES = 100_000  # that give the usual spectrum of the data
CHANCE_RISE = 1.27  # of the quiet power from weak windows to loud ones, that noise alone can show
EXTRAPOLATION = 1.6  # such rises that lie between the weak windows and no signal at all


def estimate_noise(data: Array, live: Array) -> Noise:
    """The level and spectrum of the noise in the `live` samples, if each trace has its own."""
    windows = widest_windows(data, live)
    if windows is None:
        return Noise(0.0)
    cells = cell_powers(windows)
    floor, power = _quiet_power(cells)
    noise = Noise.of_spectrum(power)
    if noise.sigma == 0:
        return noise
    scatter = np.maximum(floor - power, 0) / noise.sigma**2
    return replace(noise, sigma=min(noise.sigma, _most_possible(windows)), scatter=scatter)


def without_roughness(noise: Noise, data: Array, live: Array) -> Noise:
    """Under a strong signal, noise that is louder than any seen in the clear may be that signal's own."""
    if noise.sigma == 0 or (windows := widest_windows(data, live, FEW_SAMPLES)) is None:
        return noise
    power = noise.sigma**2 * noise.spectrum
    usual = np.median(near_in_frequency(cell_powers(windows).mean(axis=1), 1), axis=0)
    total = np.maximum(at_frequencies(usual, np.linspace(0, 0.5, len(power))), power) + 1e-30
    seen = np.max(power * np.interp(power / total, IN_THE_CLEAR, (0, 1)), initial=_lowest(power))
    # A low bump on a white floor is likelier to be roughness than a band of noise that stands alone.
    alone = np.interp(np.log10(power.max() / (_lowest(power) + 1e-30)), STANDS_ALONE, (0, 1))
    share, signal, frequencies = np.interp(alone, (0, 1), ROUGHNESS), total - power, np.arange(len(power))

    def beyond(scattered: Array) -> Array:
        kept = np.maximum(np.minimum(power, seen), power - scattered**2 / (power + 1e-30))
        # Noise has no reason to dip just where the signal peaks.
        bridge = np.minimum(np.maximum.accumulate(kept), np.maximum.accumulate(kept[::-1])[::-1])
        return np.minimum(power, BRIDGE**alone * bridge)

    kept, centre = beyond(share * signal), max(round(frequencies @ signal / (signal.sum() + 1e-30)), 1)
    if kept[centre] < power[centre] / 2:  # it is jitter, then, which scatters as the square of the frequency
        jitter = ROUGHNESS[1] * np.minimum(frequencies / centre, HIGHEST_JITTER) ** 2
        kept = beyond(np.maximum(share, jitter) * signal)
    return _as_part_of(Noise.of_spectrum(kept), noise, across=noise.across)


def white_floor(noise: Noise) -> Noise:
    """What is noise beyond any doubt: the part that is as strong at all frequencies. No signal is that."""
    power = noise.sigma**2 * noise.spectrum
    floor = _lowest(power + noise.sigma**2 * noise.scatter)
    return replace(
        _as_part_of(Noise.of_spectrum(np.minimum(BY_CHANCE * power, floor)), noise, across={}), doubtful=True
    )


def _lowest(power: Array) -> float:
    """The mean over the frequencies that are as low as any, since the very lowest is low by chance."""
    smooth = near_in_frequency(power, len(power) // 8)
    return float(smooth[smooth <= BY_CHANCE * smooth.min()].mean())


def _as_part_of(part: Noise, whole: Noise, across: dict[int, Array]) -> Noise:
    """The rest of the `whole` becomes scatter."""
    if part.sigma == 0:
        return part
    total = (whole.sigma / part.sigma) ** 2 * (whole.spectrum + whole.scatter)
    return replace(part, across=across, scatter=total - part.spectrum)


def widest_windows(data: Array, live: Array, most: int = MOST_SAMPLES) -> Array | None:
    """Windows (count, traces, time) of evenly spaced traces with no dead sample, as wide as gaps allow."""
    length = min(LONGEST_WINDOW, max(4, data.shape[-1] // 2), data.shape[-1])
    while length >= 4:
        for width, spacing in TRACE_PATTERNS:
            for axis in reversed(range(data.ndim - 1)):
                if len(windows := live_windows(data, live, axis, width, length, spacing, most)):
                    return windows
        length //= 2
    return None


def _most_possible(windows: Array) -> float:
    """A bound from the smallest samples, for synthetic events whose silent surroundings pass for mutes."""
    samples = windows[::3, ::3]
    sizes = np.abs(samples - np.median(samples))
    sizes = sizes[sizes > 0]
    return 6 * float(np.quantile(sizes, 0.2)) if sizes.size else 0.0  # for Gaussian noise alone, 1.5σ


def _quiet_power(cells: Array) -> tuple[Array, Array]:
    """At each frequency, the mean power of the quietest cells, and the part of that which is noise.

    A cell is judged by other frequencies of its window and by other windows, never by itself:
    picking the smallest values themselves would bias the mean low.
    """
    count, width, length = cells.shape
    relative = cells / (np.median(cells[:: 1 + count // 64], axis=(0, 1)) + np.float32(1e-30))
    np.minimum(relative, 1e12, out=relative)
    elsewhere = np.maximum(relative.sum(axis=0) - relative, 0) if count > 1 else 1
    nearby = near_in_wavenumber(near_in_frequency(relative, 3 * LEAKAGE, LEAKAGE + 1), 1)
    quiet = lowest((nearby * elsewhere).reshape(-1, length), QUIET_SHARE).reshape(cells.shape)
    if width > 2 * LEAKAGE + 1:
        signal = near_in_wavenumber(cells, width, LEAKAGE + 1)
    else:
        signal = near_in_wavenumber(near_in_frequency(cells, 2 * LEAKAGE, LEAKAGE + 1), width)
    flat = [each.reshape(-1, length) for each in (cells, signal, quiet)]
    floor = mean_where(flat[0], flat[2])
    if not floor.all():
        return floor, floor
    total = flat[0].mean(axis=0)
    white = np.average(floor, weights=(floor / total * total.min() / total) ** 2)
    return floor, _without_scatter(floor, white, *flat)


def _without_scatter(floor: Array, white: float, cells: Array, signal: Array, quiet: Array) -> Array:
    """The `floor` less the signal that faults, statics and uneven spacing scatter over all wavenumbers.

    That looks like coloured noise, but it is stronger beside a stronger `signal`. So the quiet cells are
    split in two by their signal, and the rise from one half to the other is traced back to no signal.
    """
    middle = np.exp(mean_where(np.log(signal + np.float32(1e-30)), quiet))
    weak, loud = quiet & (signal <= middle), quiet & (signal > middle)
    low, high, beside = (
        near_in_frequency(np.log(np.maximum(mean_where(values, half) / floor, 1e-3)), 3)
        for values, half in ((cells, weak), (cells, loud), (signal, weak))
    )
    rise = np.maximum(np.exp(high - low) / CHANCE_RISE, 1)
    in_weak = floor * 2 / (1 + rise)
    left = rise ** (-EXTRAPOLATION * np.maximum(1 - np.exp(low - beside), 0))
    return np.minimum(floor, white + np.maximum(in_weak - white, 0) * left)
