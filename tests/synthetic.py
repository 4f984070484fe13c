"""Small seeded gathers for the tests. Time is the last axis."""

import itertools

import numpy as np
from scipy.linalg import expm
from seisdict.patches.rows import Patches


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


def sparse_codes(count, size, density):
    """Rows whose non-zero entries are between 1 and 2 in size."""
    random = np.random.default_rng(0)
    values = random.uniform(1, 2, (count, size)) * random.choice([-1, 1], (count, size))
    return (values * (random.random((count, size)) < density)).astype("f4")


def turned(atoms, angle, seed=0):
    """Orthonormal `atoms` after a random rotation, the further the larger `angle` is."""
    generator = np.random.default_rng(seed).standard_normal((len(atoms),) * 2)
    return (expm(angle * (generator - generator.T) / 2) @ atoms).astype("f4")


def matched(found, planted):
    """The correlation of the worst-found planted atom with its best match."""
    return np.abs(found @ planted.T).max(axis=0).min()


def objective(basis, rows, threshold):
    """What orthogonal learning minimises, once the coefficients are thresholded."""
    return np.minimum(basis.analyse(rows).astype("f8") ** 2, threshold**2).sum()


def boxes(grid):
    for corner in itertools.product(*grid.starts):
        yield tuple(slice(start, start + n) for start, n in zip(corner, grid.patch, strict=True))


def as_patches(rows, patch):
    return Patches(rows.reshape(-1, *patch[1:]), patch, np.arange(len(rows)) * rows.shape[1])


def blended(grid, taper, filtered):
    """`filtered` maps a box to its patch and that patch's weight."""
    total, cover = np.zeros((2, *grid.shape))
    for box in boxes(grid):
        patch, weight = filtered(box)
        total[box] += weight * taper * patch.reshape(grid.patch)
        cover[box] += weight * taper
    return total / cover
