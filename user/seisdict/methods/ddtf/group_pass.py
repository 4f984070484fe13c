"""Denoise a section in groups of similar patches, each with a dictionary of its own."""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.methods.ddtf.clustered import Subspace
from seisdict.methods.ddtf.matching import most_similar
from seisdict.noise.model import FAINTEST, Noise
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches

GROUP = 32
REACH = (24, 15)  # traces and samples on each side of a patch in which its group is sought
MATCHED_FEATURES = 16
GROUPS_A_BOX = 144
NOISE_TRUST = 0.95  # the threshold is set a little low: later stages can drop noise but not restore signal


def group_pass(data: Array, pilot: Array, space: Subspace, noise: Noise) -> Array:
    """Group patches by their look in the `pilot`, and shrink the singular values of each noisy group."""
    patch = space.patch
    every = Grid.regular(data.shape, patch, (1, 1))
    leaders = Grid.regular(data.shape, patch, tuple(math.ceil(2 * size / 3) for size in patch))
    origins, tapers = every.origins, kaiser(patch)
    leading = np.ascontiguousarray(space.analysis[:MATCHED_FEATURES].T)
    looks = np.concatenate(list(Patches(pilot, patch, origins).map(lambda rows: rows @ leading)))
    looks = np.ascontiguousarray(looks.reshape(*every.counts, -1).swapaxes(1, 2))
    count = min(GROUP, math.prod(min(n, reach + 1) for n, reach in zip(every.counts, REACH, strict=True)))

    def denoise_box(box: tuple[slice, ...]) -> tuple[Array, Array, Array]:
        starts = np.meshgrid(*(s[part] for s, part in zip(leaders.starts, box, strict=True)), indexing="ij")
        members = most_similar(looks, np.stack(starts, axis=-1).reshape(-1, 2), REACH, count).ravel()
        features = space.features(Patches(data, patch, origins[members]).rows())
        shrunk, ranks = shrink_singular_values(
            features.reshape(-1, count, features.shape[1]), NOISE_TRUST * noise.sigma**2
        )
        return members, shrunk.reshape(features.shape) @ space.synthesis, np.repeat(1 / (1 + ranks), count)

    total, weights = Patches(np.zeros_like(data), patch, origins), np.zeros(len(origins), np.float32)
    boxes = list(leaders.boxes(GROUPS_A_BOX))
    for _, (members, rows, weight) in zip(steps(boxes), in_parallel(denoise_box, boxes), strict=True):
        total.add(rows, weight, np.outer(*tapers).ravel(), members)
        np.add.at(weights, members, weight)
    return total.data / every.spread(weights.reshape(every.counts), tapers)


def shrink_singular_values(matrices: Array, variance: float) -> tuple[Array, Array]:
    """The best low-rank estimate of each matrix in white noise, and its effective rank.

    Notes
    -----
    Gavish and Donoho (2017): with β the ratio of the sides, and y a singular value over σ√(longer side),
    y becomes √((y² − β − 1)² − 4β) / y if it exceeds 1 + √β, and 0 otherwise.
    """
    shorter, longer = sorted(matrices.shape[1:])
    ratio = shorter / longer
    energies, vectors = np.linalg.eigh(matrices @ matrices.swapaxes(1, 2))
    squares = np.maximum(
        energies.astype(np.float64) / (longer * (variance + FAINTEST)), (1 + ratio**0.5) ** 2
    )
    gains = (np.sqrt(np.maximum((squares - ratio - 1) ** 2 - 4 * ratio, 0)) / squares).astype(np.float32)
    return (vectors * gains[:, None]) @ (vectors.swapaxes(1, 2) @ matrices), np.sum(gains**2, axis=1)
