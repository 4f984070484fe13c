"""How the level of the noise, or the amplitude of clean data, varies smoothly with time and place."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisdict.base.arrays import Array
from seisdict.base.threads import in_parallel
from seisdict.noise.cells import cell_powers, hann, near_in_frequency
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, blurred, on_samples

WIDTH, LENGTH = 16, 32  # traces and samples in a window
LINE_STRIDE = {2: 1, 3: 4}  # between the lines that are measured, by the number of axes; else 2
BLOCK_WINDOWS = 256  # that are transformed together, in the cache
RELEVANT = 0.05  # power, over the spectrum's highest, below which a frequency says nothing of the level
# Widths of the smoothing across traces and in time, in windows, from coarse to fine.
SCALES = ((np.inf, 4), (4, np.inf), (np.inf, 1), (1, np.inf), (4, 4), (2, 2), (1, 1), (0.5, 0.5))
MIMICKED, MIMICKED_ON_AVERAGE = 0.5, 0.16  # changes of log power that weak signal can mimic: largest, and RMS
FAINTEST_LEVEL = 1e-7  # power, over that of the data nearby, below which rounding and leakage pass for noise
WIDEST = 1e6  # ratio of a gain to 1, which keeps squares within float32
TREND_WIDTHS, TREND_BLOCK = (24, 48), 16  # traces and samples: the trend's smoothing; samples in its blocks
EVEN_ENOUGH = 10.0  # ratio of amplitudes that filling copes with unaided
LEAKED = 1e-4  # share of its power that a window may spread over all cells
LASTING = 96  # samples: a rise of the level that is shorter is an event, or a burst
LONG_RECORD = 1000  # samples, beyond which a glance skips every other window in time
FAINT_WAVENUMBER = 0.2  # noise at a wavenumber, over the mean, below which it says nothing of the level
FREE_OF_SIGNAL = (0.15, 0.7)  # quiet power over mean power, between which a frequency comes to show the noise
ABOVE = 1.3  # quiet power over the level, up to which a frequency is not raised by signal
BELOW = 4.0  # the level over the quiet power, from which a frequency shows it to be too high
BELIEVED_DETAIL = 2.0  # times the power that chance gives it, from which a detail of the level is believed


def noise_level(data: Array, live: Array, noise: Noise, glance: bool = False) -> Array | None:
    """The amplitude of the noise over that of `noise`, broadcastable to the data; None if it is steady.

    It is read from the quieter half of the wavenumbers of each window, at the frequencies where that
    is lowest. Where the signal leaves little to go by it follows the surroundings, or else errs low.
    A `glance` takes few windows, but enough to tell whether it is steady.
    """
    if noise.sigma == 0 or data.shape[-1] < LENGTH:
        return None
    axis = max(range(data.ndim - 1), key=lambda each: (min(data.shape[each], WIDTH), each))
    sizes = [min(WIDTH, n) if a == axis else 1 for a, n in enumerate(data.shape[:-1])] + [LENGTH]
    hops = [
        max(1, size // (1 if glance else 2) if size > 1 else min(LINE_STRIDE.get(data.ndim, 2), n // 4))
        for size, n in zip(sizes, data.shape, strict=True)
    ]
    if glance and data.shape[-1] > LONG_RECORD:
        hops[-1] *= 2
    starts = [
        np.linspace(0, n - size, -(-(n - size) // hop) + 1).round().astype(int)
        for n, size, hop in zip(data.shape, sizes, hops, strict=True)
    ]
    logs, weights, highest, energy = _measured(data, live, noise, axis, starts)
    if weights.sum() < 1:
        return None
    fit = _bridged(np.minimum(_smoothed(logs, weights), highest), weights > 0)
    fit = _lasting(fit, -(-LASTING // hops[-1]))
    nearby = blurred(energy, [2] * data.ndim) / blurred(np.ones_like(energy), [2] * data.ndim)
    fit = np.maximum(fit, np.log(FAINTEST_LEVEL * nearby / noise.sigma**2 + 1e-300))
    change = (fit - np.average(fit, weights=weights))[weights > 0]
    if np.abs(change).max() < MIMICKED and np.mean(change**2) < MIMICKED_ON_AVERAGE**2:
        return None
    return _gain(fit, [first + (size - 1) / 2 for first, size in zip(starts, sizes, strict=True)], data)


def amplitude_trend(data: Array, live: Array) -> Array | None:
    """The very smooth RMS amplitude, broadcastable to the data; None if it is even enough."""
    energy, counts = block_sums(data, TREND_BLOCK, data), block_sums(live, TREND_BLOCK)
    centres = [np.arange(n, dtype=float) for n in energy.shape]
    centres[-1] = (centres[-1] + 0.5) * TREND_BLOCK - 0.5
    for axis, length in enumerate(data.shape[:-1]):
        starts = np.arange(0, length, WIDTH // 2)
        energy, counts = (np.add.reduceat(each, starts, axis) for each in (energy, counts))
        centres[axis] = starts + (WIDTH // 2 - 1) / 2
    widths = [TREND_WIDTHS[0] / (WIDTH // 2)] * (data.ndim - 1) + [TREND_WIDTHS[1] / TREND_BLOCK]
    fit, around = np.zeros(energy.shape), blurred(counts, widths) + 1e-9
    # A steep decay takes several rounds, since at first the loud part decides for its surroundings.
    for _ in range(6):
        ratio = (blurred(energy * np.exp(-fit), widths) + 1e-9) / around
        fit += blurred(np.log(np.maximum(ratio, 0.03)), widths) / blurred(np.ones(fit.shape), widths)
    # Silence between events is no decay, so only blocks that hold events count.
    events = fit[energy * np.exp(-fit) > counts / 2]
    if events.size == 0 or np.ptp(events) < 2 * np.log(EVEN_ENOUGH):
        return None
    return _gain(np.maximum(fit, events.min() - 2), centres, data)


def _gain(log_power: Array, centres: list[Array], data: Array) -> Array:
    return np.exp(on_samples(np.clip(log_power / 2, -np.log(WIDEST), np.log(WIDEST)), centres, data.shape))


def _measured(data: Array, live: Array, noise: Noise, axis: int, starts: list[Array]) -> Array:
    """For each window: log level, its precision, the most it can be, and the data's power."""
    width, frequencies = min(WIDTH, data.shape[axis]), np.fft.rfftfreq(LENGTH)
    tapers = [hann(width if each == axis else 1) for each in range(data.ndim - 1)]
    expected = noise.cell_power(tapers, frequencies).reshape(-1, len(frequencies)) * np.ones((width, 1), "f4")
    relevant = expected.mean(axis=0) / (expected.mean(axis=0) + RELEVANT * expected.mean(axis=0).max())
    relevant[[0, -1]] = 0
    views = [sliding_window_view(each, (width, LENGTH), (axis, -1)) for each in (data, live)]
    corners = np.stack(np.meshgrid(*starts, indexing="ij")).reshape(data.ndim, -1)
    taper = np.outer(hann(width), hann(LENGTH)).ravel() ** 2
    # Where shared noise is faint, what the signal scatters is all that shows.
    noisy = expected.mean(axis=1) >= FAINT_WAVENUMBER * expected.mean()
    count, expected = int(noisy.sum()), expected[noisy]
    lower = np.arange(count) < max(1, count // 2)
    lower = (lower / np.cumsum(1 / np.arange(count, 0, -1))[lower].sum()).astype(np.float32)  # 1 on noise

    def measure(first: int) -> Array:
        windows, alive = (view[*corners[:, first : first + BLOCK_WINDOWS]] for view in views)
        recorded, power = alive.reshape(len(alive), -1) @ taper, cell_powers(windows)
        cells = np.ascontiguousarray((power[:, noisy] / expected).swapaxes(1, 2))
        cells.sort(axis=-1)
        floor, total = cells @ lower, cells @ np.full(count, 1 / count, np.float32)
        floor, total = (each / np.maximum(recorded, 0.01)[:, None] + 1e-30 for each in (floor, total))
        leaked = LEAKED * power.mean(axis=(1, 2))[:, None] / expected.mean(axis=0)
        logs, bins = _lower_envelope(floor.astype(np.float64), total + leaked, relevant)
        # Under its taper a window's cells are worth an eighth as many independent ones.
        precision = np.where(recorded > 0.25, recorded**2 * count / 8, 0) * (floor.max(axis=1) > 2e-30)
        precision *= alive.any(axis=-1).all(axis=-1)  # a dead trace scatters the signal over all wavenumbers
        highest = logs + 2.5 / np.sqrt(precision * relevant.sum() + 1e-9)
        return np.stack([logs, precision * bins, highest, power.mean(axis=(1, 2))])

    measured = np.concatenate(list(in_parallel(measure, range(0, corners.shape[1], BLOCK_WINDOWS))), axis=1)
    return measured.reshape(4, *map(len, starts))


def _lower_envelope(floor: Array, total: Array, relevant: Array) -> tuple[Array, Array]:
    """The log mean of `floor` over the frequencies that signal does not raise, and how many those are."""
    smooth, around = near_in_frequency(floor, 2), near_in_frequency(total, 2)
    weights = clear = relevant * np.interp(smooth / around, FREE_OF_SIGNAL, (0, 1)) + 1e-12
    for _ in range(4):
        level = np.exp(np.average(np.log(smooth), 1, weights, keepdims=True))
        # Signal only raises a floor, so a low one bounds the noise even where it is not clear of signal.
        bounds = relevant * (1 - BELOW * smooth / level)
        weights = np.maximum(clear * np.minimum(ABOVE * level / smooth, 1) ** 2 + 1e-30, bounds)
    return np.log(level[:, 0]), weights.sum(axis=1)


def _lasting(values: Array, windows: int) -> Array:
    """Without peaks that are shorter in time than so many `windows`: an opening about the steady decay."""
    count = values.shape[-1]
    windows, curves = min(windows, count), np.arange(0.5, count)[:, None] ** (0, 0.5, 1)
    decay = curves @ np.linalg.lstsq(curves, np.median(values.reshape(-1, count), axis=0))[0]
    if decay[-1] > decay[0]:  # a rise towards the end is not a decay, and gets no benefit of the doubt
        decay = np.linspace(decay[0], decay[-1], count)
    lows = sliding_window_view(values - decay, windows, -1).min(axis=-1)
    padded = np.pad(lows, [(0, 0)] * (values.ndim - 1) + [(windows - 1,) * 2], "edge")
    return decay + sliding_window_view(padded, windows, -1).max(axis=-1)


def _smoothed(values: Array, precision: Array) -> Array:
    """From coarse to fine, the detail at each scale is added as far as it stands above chance."""
    fit = np.full(values.shape, np.average(values, weights=precision))
    for across, in_time in SCALES:
        widths = np.array([across] * (values.ndim - 1) + [in_time])
        weight = blurred(precision, widths) + 1e-3
        detail = blurred(precision * (values - fit), widths) / weight
        chance = blurred(precision, widths / np.sqrt(2)) / weight**2
        seen, expected = (blurred(weight * each, np.maximum(widths, 1)) for each in (detail**2, chance))
        fit += detail * np.maximum(1 - BELIEVED_DETAIL * expected / (seen + 1e-30), 0)
    return fit


def _bridged(values: Array, measured: Array) -> Array:
    """Windows that could not be measured, as around a dead trace, take the mean of those beside them."""
    widths = [1] * (values.ndim - 1) + [0]
    around = blurred(measured.astype(float), widths)
    return np.where(measured | (around == 0), values, blurred(measured * values, widths) / (around + 1e-300))
