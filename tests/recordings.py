"""Seeded gathers with the faults of field data: gain, statics, uneven offsets and coloured noise."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

COLOURS = ("white", "band", "red", "shared")


def coloured(shape, colour, seed=0):
    """Gaussian noise of unit RMS."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    if colour == "red":
        noise = signal.lfilter([1], [1, -0.8], noise)
    elif colour != "white":
        noise = signal.sosfiltfilt(signal.butter(4, (0.04, 0.5), "band", output="sos"), noise, padtype="even")
    for axis in range(len(shape) - 1) if colour == "shared" else ():
        noise = ndimage.convolve1d(noise, (1, 2, 1), axis, mode="wrap")
    return (noise / noise.std()).astype("f4")


@dataclass(frozen=True)
class Recording:
    traces: int = 64
    reflections: int = 12
    decay_db: float = 0
    statics: float = 0  # samples, RMS
    uneven: bool = False  # offsets
    colour: str = "white"
    db: float = 10
    seed: int = 0
    samples: int = 320

    def made(self):
        """Signal and noisy data, both under gain, and the fade by which they are recorded."""
        random = np.random.default_rng(self.seed)
        offsets = np.cumsum(random.uniform(0.2, 1.8, self.traces) if self.uneven else np.ones(self.traces))
        delays, frequency = self.statics * random.standard_normal(self.traces), random.uniform(0.06, 0.13)
        clean = np.zeros((self.traces, self.samples))
        for start in random.uniform(10, self.samples - 10, self.reflections):
            arrivals = np.hypot(start, random.uniform(0.3, 2) * offsets) + delays
            phase = (np.pi * frequency * (np.arange(self.samples) - arrivals[:, None])) ** 2
            clean += random.standard_normal() * (1 - 2 * phase) * np.exp(-phase)
        clean /= clean.std()
        noise = coloured(clean.shape, self.colour, self.seed + 1) * 10 ** (-self.db / 20)
        return clean, clean + noise, 10 ** (-self.decay_db / 20 * np.linspace(0, 1, self.samples))


def least_gain(clean, data, result):
    """The dB by which `result` is better than `data`: overall, or in the worst large window."""
    before, after = (data - clean) ** 2, (result - clean) ** 2
    windows = [
        np.s_[first : first + 32, start : start + 128]
        for first in range(0, max(1, len(clean) - 31), 16)
        for start in range(0, clean.shape[1] - 127, 64)
    ]
    return min(10 * np.log10(before[each].sum() / after[each].sum()) for each in [np.s_[:], *windows])
