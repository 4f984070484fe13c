"""Small seeded gathers for the tests. Time is the last axis."""

import numpy as np


def events(shape, slopes=(0.6, -0.9, 0.1), curvature=0.0, frequency=0.09):
    """Ricker events spread evenly in time; slopes in samples a trace, frequency in cycles a sample."""
    *traces, samples = shape
    offsets = np.meshgrid(*[np.arange(n) - (n - 1) / 2 for n in traces], indexing="ij")
    data = np.zeros(shape)
    for index, slope in enumerate(slopes):
        arrival = samples * (index + 1) / (len(slopes) + 1)
        for axis, offset in enumerate(offsets):
            arrival = arrival + slope * offset / (axis + 1) + curvature * offset**2
        phase = (np.pi * frequency * (np.arange(samples) - np.asarray(arrival)[..., None])) ** 2
        data += (-0.8) ** index * (1 - 2 * phase) * np.exp(-phase)
    return data.astype("f4")


def noisy(clean, db, seed=0):
    noise = np.random.default_rng(seed).standard_normal(clean.shape)
    noise *= np.linalg.norm(clean) / np.linalg.norm(noise) / 10 ** (db / 20)
    return (clean + noise).astype("f4")


def trace_mask(shape, kept=0.5, seed=0):
    """True on a random share of the traces of data of `shape`."""
    count = int(np.prod(shape[:-1]))
    return (np.random.default_rng(seed).permutation(count) < kept * count).reshape(shape[:-1])
