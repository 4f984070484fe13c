"""How the noise varies with time and from trace to trace, read from what a denoiser removes."""

import numpy as np

from seisdict.base.arrays import Array

TIME_SMOOTHING = 33  # samples
STEADY = 0.15  # logarithm of the change in amplitude that weak signal in the residual can mimic
WIDEST = 10.0


def gain_change(residual: Array, live: Array) -> Array | None:
    """The amplitude of `residual` as a factor a trace times a factor a time; None if it is steady."""
    length = residual.shape[-1]
    energy = np.square(residual * live).reshape(-1, length)
    counted = live.reshape(-1, length)
    box = np.ones(min(TIME_SMOOTHING, length))
    in_time = _departures(*(np.convolve(each.sum(axis=0), box, "same") for each in (energy, counted)))
    across = _departures(energy @ (1 / np.square(in_time)), counted.sum(axis=1))
    if np.all(in_time == 1) and np.all(across == 1):
        return None
    return np.outer(across, in_time).reshape(residual.shape)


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
    trusted = logs**2 / (logs**2 + (2 * chance) ** 2)
    return np.clip(np.exp(logs * trusted), 1 / WIDEST, WIDEST).astype(np.float32)
