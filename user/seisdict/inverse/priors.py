"""Shrinkage at a given level of white noise: in a dictionary that is frozen, or learned as the loop goes."""

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.ddtf import clustered
from seisdict.methods.ddtf.cluster_pass import cluster_pass
from seisdict.methods.ddtf.clustered import Clustered, learn_clusters
from seisdict.methods.ddtf.group_pass import group_pass
from seisdict.methods.ddtf.subspace import Rank, Subspace
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.model import Noise
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.frame import tight_frame
from seisdict.sparse.shrinkage import trust, wiener

# Traces and samples, for sections and for more axes. They take turns, so that what one misses does not stay.
WINDOWS = ((16, 32), (32, 32), (24, 48), (32, 64), (12, 24)), ((16, 32), (12, 24), (8, 16))
PATCHES = ((16, 14), (9, 10)), ((8, 12),)
GROUP_PATCH, GROUP_RANK = (7, 12), 64
MIRRORED = 6  # traces
DEVIATIONS = 2.4  # of the noise: the threshold in Fourier windows
LEARNED_NOISE, GROUP_NOISE = 1.5, 1.2  # times the level: more, since a pilot shares the errors of its data
LEARNING_FROM = 6  # rounds: a dictionary that is learned sooner holds the artefacts too
LEARNED_SHARES = 0.5, 0.66  # of the result, beside the pilot, in sections and with more axes
GROUP_SHARE = 0.4
RELEARN = 8  # rounds for which a dictionary serves
TRAINING, CLUSTERS, RANK = 3000, 12, 96  # patches, clusters and atoms: twice the first two gain under 0.1 dB


def frozen_pass(data: Array, dictionary: Dictionary, sigma: float) -> Array:
    """A threshold and a Wiener pass in Fourier windows make the pilot of one in the `dictionary`."""
    noise, patch = Noise(sigma), dictionary.atoms.shape[1:]
    pilot = fourier_pass(data, noise, _size(WINDOWS, 1, data.shape), 2, pilot=_in_windows(data, noise, 0, 4))
    if dictionary.kind == clustered.KIND:
        return _in_clusters(data, pilot, Clustered.from_dictionary(dictionary), noise, 0)
    frame = tight_frame(dictionary.kind, dictionary.atoms, dictionary.arrays)
    variances = np.float32(sigma**2) * frame.energies.astype(np.float32) + np.float32(1e-16)

    def shrink(rows: Array, guide: Array) -> tuple[Array, Array]:
        coefficients, expected = (frame.analyse(each).astype(np.float32) for each in (rows, guide))
        passed = wiener(coefficients, np.square(expected), variances)
        return frame.synthesise(coefficients).astype(np.float32), trust(passed, variances)

    return (filter_patches(_grid(data.shape, patch, 0), [data, pilot], shrink, kaiser(patch)) + pilot) / 2


class LearningPrior:
    """The mean of a threshold in Fourier windows and of the learned passes of sfddtf, whose pilot it is."""

    def __init__(self, seed: int) -> None:
        self._seed, self._models = seed, dict[Shape, Clustered]()

    def dictionary(self) -> Dictionary | None:
        return next((model.to_dictionary() for model in self._models.values()), None)

    def __call__(self, data: Array, level: float, turn: int, thorough: bool) -> Array:
        """`turn` counts the rounds. Groups of similar patches, in sections, are only for `thorough` ones."""
        if np.iscomplexobj(data):
            real, imaginary = (self(part, level / 2**0.5, turn, thorough) for part in (data.real, data.imag))
            return real + 1j * imaginary
        data, noise, shape = np.ascontiguousarray(data, np.float32), Noise(level), data.shape
        pilot = _in_windows(data, noise, turn, 3 + thorough)
        if turn < LEARNING_FROM or not pilot.any():
            return pilot
        patch = tuple(map(min, _size(PATCHES, turn, shape), shape))
        if patch not in self._models or turn % RELEARN < len(PATCHES[data.ndim > 2]):
            space, origins = self._subspace(pilot, patch, noise, RANK)
            noisy, clean = (Patches(each, patch, origins) for each in (data, pilot))
            covariance = noise.covariance(patch[-1])
            self._models[patch] = learn_clusters(
                space, noisy, clean, covariance, count=CLUSTERS, iterations=2, seed=self._seed
            )
        learned = _in_clusters(data, pilot, self._models[patch], noise.scaled(LEARNED_NOISE), turn)
        estimate = pilot + LEARNED_SHARES[data.ndim > 2] * (learned - pilot)
        if thorough and data.ndim == 2:
            space, _ = self._subspace(pilot, tuple(map(min, GROUP_PATCH, shape)), noise, GROUP_RANK)
            estimate += GROUP_SHARE * (group_pass(data, pilot, space, noise.scaled(GROUP_NOISE)) - estimate)
        return estimate

    def _subspace(self, pilot: Array, patch: Shape, noise: Noise, rank: int) -> tuple[Subspace, Array]:
        """With the origins of the training patches."""
        grid = _grid(pilot.shape, patch, 0)
        origins = Selection("montecarlo", self._seed).origins(
            grid, np.ones(pilot.shape, bool), TRAINING, lambda: np.sqrt(grid.energies(pilot))
        )
        some = Patches(pilot, patch, origins[:: 1 + len(origins) // 1000])
        return Subspace.of(some, noise.covariance(patch[-1]), Rank(rank, rank, 0)), origins


def _in_windows(data: Array, noise: Noise, turn: int, overlap: int) -> Array:
    """A threshold in Fourier windows. Events are mirrored at the first and last traces, not cut off there."""
    margins = [MIRRORED if len(data.shape) < 4 else 0] * (data.ndim - 1) + [0]
    wider, window = np.pad(data, np.c_[margins, margins], "symmetric"), _size(WINDOWS, turn, data.shape)
    shrunk = fourier_pass(wider, noise, window, overlap if data.ndim == 2 else 2, deviations=DEVIATIONS)
    return shrunk[tuple(map(slice, margins, np.add(margins, data.shape)))].copy()


def _size(sizes: tuple[tuple[Shape, ...], ...], turn: int, shape: Shape) -> Shape:
    choices = sizes[len(shape) > 2]
    traces, samples = choices[turn % len(choices)]
    return (traces if len(shape) < 4 else traces // 2,) * (len(shape) - 1) + (samples,)


def _grid(shape: Shape, patch: Shape, turn: int) -> Grid:
    """Shifted at each turn, so that the joins between patches do not stay."""
    overlap = 4 if len(shape) == 2 else 2.5
    return Grid.regular(shape, patch, tuple(max(1, round(n / overlap)) for n in patch), (turn,) * len(shape))


def _in_clusters(data: Array, pilot: Array, model: Clustered, noise: Noise, turn: int) -> Array:
    grid = _grid(data.shape, model.subspace.patch, turn)
    return cluster_pass(data, pilot, grid.energies(pilot), model, grid, np.ones(grid.counts, bool), noise)
