"""How the amplitude of the noise varies with time and from trace to trace."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.noise.model import FAINTEST, Noise

GAIN_ROUNDS = 3
TIME_SMOOTHING, TRACE_SMOOTHING = 33, 9
BLOCK_TIME, BLOCK_TRACES = 16, (8, 4, 3, 2)  # a block's width is by the number of trace axes
# Logarithms of the changes in amplitude that weak signal in a residual can mimic: the largest, and the RMS.
STEADY, STEADY_ON_AVERAGE = 0.15, 0.045
DROWNING = 4.0  # power of an event, over the noise's, at which a sample counts half
WAVELET, LASTING = 8, 15  # samples in a wavelet, and wavelets for which a level of noise lasts
MOST_TRACES = 200
WIDEST = 100.0  # ratio of an amplitude to the median one
FEW = 40  # samples; a block with so few is given half of its own departure


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """RMS amplitude as `level` × `smooth` × `spikes`. Both arrays broadcast to the data."""

    level: float
    smooth: Array  # changes slowly, so the data can be divided by it without breaking events
    spikes: Array  # 1, or more on traces that are louder than their neighbours

    @classmethod
    def of(cls, values: Array, weights: Array) -> "Amplitudes":
        """One factor a time, one a trace, and one a block. Each sample counts by its weight, 0 to 1."""
        length = values.shape[-1]
        energy, counted = (np.square(values) * weights).reshape(-1, length), weights.reshape(-1, length)
        box = np.ones(min(TIME_SMOOTHING, length))
        in_time = _departures(*(np.convolve(each.sum(axis=0), box, "same") for each in (energy, counted)))
        across = trend = _departures(energy @ in_time**-2, counted.sum(axis=1)).reshape(*values.shape[:-1], 1)
        if np.any(across != 1):
            from scipy.ndimage import gaussian_filter1d, median_filter

            for axis in range(values.ndim - 1):
                trend = gaussian_filter1d(median_filter(trend, TRACE_SMOOTHING, axes=axis), 3, axis)
        smooth, spikes = trend * in_time, np.maximum(across / trend / np.exp(STEADY), 1, dtype=np.float32)
        energy = energy.reshape(values.shape) / (smooth * spikes) ** 2
        local = _local_departures(energy, weights)
        return cls(float(np.sqrt(np.sum(energy / local**2) / counted.sum())), smooth * local, spikes)

    @property
    def steady(self) -> bool:
        return bool(np.all(self.smooth == 1) and np.all(self.spikes == 1))


def is_steady(data: Array, estimate: Array, live: Array, noise: Noise) -> bool:
    """Whether the residual is even. It is judged at the frequencies that the signal leaks into least."""
    length = data.shape[-1]
    traces = data.reshape(-1, length)
    total = np.mean(np.abs(np.fft.rfft(traces[:: 1 + len(traces) // MOST_TRACES], norm="ortho")) ** 2, axis=0)
    expected = noise.power(np.fft.rfftfreq(length)) * np.float32(live.mean())
    clear = expected / np.maximum(total, expected)
    return Amplitudes.of(np.fft.irfft(np.fft.rfft((data - estimate) * live) * clear, length), live).steady


def levelled(
    data: Array, live: Array, noise: Noise, stretch: float, predict: Callable[[Array, Noise], Array]
) -> tuple[Array, Array, Array]:
    """The data with the same noise everywhere, the gain that undoes that, and how loud single traces were.

    All is taken for noise at first, because a threshold that is too low hides the noise it lets through.
    Slow changes are divided out; a loud trace is drawn towards what its neighbours `predict`.
    """
    estimate, loudness = np.zeros_like(data), np.zeros_like(data)
    for remaining in steps(range(GAIN_ROUNDS, -1, -1)):
        residual = data - estimate
        found = Amplitudes.of(residual, live * _noise_weights(residual, loudness, stretch))
        even = (estimate + residual / found.spikes) / found.smooth
        if remaining:
            rough = predict(even, replace(noise, sigma=found.level))
            estimate, loudness = found.smooth * rough, rough / found.level
    return even, found.smooth, found.spikes


def _noise_weights(residual: Array, loudness: Array, stretch: float) -> Array:
    """How much each sample of a residual says about the noise, from 0 to 1.

    It says little under strong events, whose `loudness` is in noise deviations, and where it is loud
    only briefly, as an event that was missed is.
    """
    from scipy.ndimage import median_filter, uniform_filter1d

    size = round(WAVELET * stretch)
    signal, energy = (np.abs(uniform_filter1d(np.square(each), size)) for each in (loudness, residual))
    lasting = median_filter(energy[..., ::size], LASTING, axes=energy.ndim - 1)
    lasting = lasting.repeat(size, -1)[..., : energy.shape[-1]]
    brief = np.minimum(energy / (DROWNING * lasting + FAINTEST), WIDEST)
    return 1 / ((1 + signal / DROWNING) * (1 + brief**4))


def _departures(energies: Array, counts: Array) -> Array:
    """RMS amplitudes against their median, or all ones if none departs by more than chance allows."""
    logs, chance = _logarithms(energies, counts)
    if np.all(np.abs(logs) < STEADY + 4 * chance):
        return np.ones(len(counts), np.float32)
    return np.exp(logs)


def _local_departures(energy: Array, weights: Array) -> Array:
    """What the other factors cannot follow, such as a cone of noise in a shot gather; else a single 1."""
    block = (BLOCK_TRACES[energy.ndim - 2],) * (energy.ndim - 1) + (BLOCK_TIME,)
    energies, counts = _block_sums(energy, block), _block_sums(weights, block)
    logs, chance = _logarithms(energies, counts)
    if np.average(logs**2 - chance**2, weights=counts) < STEADY_ON_AVERAGE**2:
        return np.ones(1, np.float32)
    from scipy.ndimage import uniform_filter1d

    local = np.exp(logs * counts / (counts + FEW))
    for axis, (length, size) in enumerate(zip(energy.shape, block, strict=True)):
        local = uniform_filter1d(local.take(np.arange(length) // size, axis), size, axis)
    return local


def _block_sums(values: Array, block: Shape) -> Array:
    """The sum over each block, and over half of each neighbour."""
    for axis, size in enumerate(block):
        starts = np.arange(0, values.shape[axis], size)
        own = np.moveaxis(np.add.reduceat(values, starts, axis, dtype=np.float32), axis, 0)
        shared = own.copy()
        shared[1:] += own[:-1] / 2
        shared[:-1] += own[1:] / 2
        values = np.moveaxis(shared, 0, axis)
    return values


def _logarithms(energies: Array, counts: Array) -> tuple[Array, Array]:
    """Of RMS amplitudes against their median; and their scatter by chance, for noise in half the band."""
    seen = (counts > 0) & (energies > 0)
    logs = np.zeros(counts.shape, np.float32)
    if seen.any():
        logs[seen] = 0.5 * np.log(energies[seen] / counts[seen])
        logs[seen] -= np.median(logs[seen])
    return logs.clip(-np.log(WIDEST), np.log(WIDEST), dtype=np.float32), 1 / np.sqrt(np.maximum(counts, 1))
