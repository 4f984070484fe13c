"""How the amplitude of the noise varies with time and from trace to trace."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array

TIME_SMOOTHING, TRACE_SMOOTHING = 33, 9
STEADY = 0.15  # logarithm of the change in amplitude that weak signal in a residual can mimic
WIDEST = 100.0  # ratio of an amplitude to the median one


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """RMS amplitude as `level` × `smooth` × `spikes`. Both arrays broadcast to the data."""

    level: float
    smooth: Array  # changes slowly, so the data can be divided by it without breaking events
    spikes: Array  # 1, or more on traces that are louder than their neighbours

    @classmethod
    def of(cls, values: Array, live: Array) -> "Amplitudes":
        length = values.shape[-1]
        energy, counted = np.square(values * live).reshape(-1, length), live.reshape(-1, length)
        box = np.ones(min(TIME_SMOOTHING, length))
        in_time = _departures(*(np.convolve(each.sum(axis=0), box, "same") for each in (energy, counted)))
        energies, counts = energy @ in_time**-2, counted.sum(axis=1)
        across = _departures(energies, counts)
        level = float(np.sqrt(np.sum(energies / across**2) / counts.sum()))
        across = trend = across.reshape(*values.shape[:-1], 1)
        if np.any(across != 1):
            from scipy.ndimage import gaussian_filter1d, median_filter

            for axis in range(values.ndim - 1):
                trend = gaussian_filter1d(median_filter(trend, TRACE_SMOOTHING, axes=axis), 3, axis)
        return cls(level, trend * in_time, np.maximum(across / trend / np.exp(STEADY), 1, dtype=np.float32))

    @property
    def steady(self) -> bool:
        return bool(np.all(self.smooth == 1) and np.all(self.spikes == 1))


def _departures(energies: Array, counts: Array) -> Array:
    """RMS amplitudes against their median, or all ones if none departs by more than chance allows."""
    seen = (counts > 0) & (energies > 0)
    logs = np.zeros(len(counts))
    if seen.any():
        logs[seen] = 0.5 * np.log(energies[seen] / counts[seen])
        logs[seen] -= np.median(logs[seen])
    chance = 1 / np.sqrt(np.maximum(counts, 1))  # the scatter of noise that fills half the band
    if np.all(np.abs(logs) < STEADY + 4 * chance):
        return np.ones(len(counts), np.float32)
    return np.clip(np.exp(logs), 1 / WIDEST, WIDEST).astype(np.float32)
