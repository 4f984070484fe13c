"""The default of sfddtf and sfmcddtf: groups of similar patches, then a dictionary for each cluster."""

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.ddtf import clustered
from seisdict.methods.ddtf.cluster_pass import cluster_pass
from seisdict.methods.ddtf.clustered import Clustered, Subspace, learn_clusters
from seisdict.methods.ddtf.group_pass import group_pass
from seisdict.noise.rough import stretched
from seisdict.options.common import per_axis
from seisdict.options.ddtf import DdtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.sparse.dictionary import Dictionary

# Patches and steps by the number of axes, time last.
PATCHES = {2: (10, 16), 3: (8, 8, 12), 4: (6, 6, 6, 10), 5: (6, 6, 6, 6, 10)}
STEPS = {2: (2, 2), 3: (2, 3, 3), 4: (2, 2, 2, 3), 5: (2, 2, 2, 2, 3)}
GROUP_PATCH, GROUP_TRAINING = (8, 12), 3000
# Training patches, clusters and iterations.
EFFORT = {"best": (10000, 24, 4), "fast": (2000, 6, 1)}
# The stages err differently, so a mean of them beats each.
PILOT_SHARE, GROUP_SHARE = 0.08, 0.42


class ClusterLearner:
    def __init__(
        self, options: DdtfOptions, selection: Selection, shape: Shape, saved: Dictionary | None
    ) -> None:
        self._options, self._selection, self._fast = options, selection, options.preset == "fast"
        self._model: Clustered | None = None
        if saved is not None:
            saved.check_fits((clustered.KIND,), shape)
            self._model = Clustered.from_dictionary(saved)

    def dictionary(self) -> Dictionary | None:
        return None if self._model is None else self._model.to_dictionary()

    def denoise(self, start: Piloted, usable: Array) -> Array:
        if start.data.ndim > 2 or self._fast:
            estimate = self.refine(start, usable)
        else:
            grouped = self._grouped(start, usable)
            estimate = self.refine(start.guided_by(mixed(start.pilot, grouped, GROUP_SHARE)), usable)
            estimate = mixed(estimate, grouped, GROUP_SHARE)
        # From four axes up the pilot is too far behind to add anything.
        return estimate if estimate.ndim > 3 else mixed(estimate, start.pilot, PILOT_SHARE)

    def refine(self, start: Piloted, usable: Array) -> Array:
        grid = self._grid(start)
        energies = grid.energies(start.pilot)
        if self._model is None:
            self._model = self._learned(start, usable, grid, energies)
        return cluster_pass(start.data, start.pilot, energies, self._model, grid, start.noise)

    def _grid(self, start: Piloted) -> Grid:
        """Steps keep their usual share of the patch, whatever its size."""
        shape, usual = start.data.shape, PATCHES[start.data.ndim]
        if self._model is None:
            patch = per_axis(self._options.patch or stretched(usual, start.stretch)[::-1], shape)
        else:
            patch = self._model.subspace.patch
        steps = np.multiply(STEPS[len(shape)], patch) / usual * (2 if self._fast else 1)
        step = self._options.step or tuple(max(1, round(each)) for each in steps[::-1])
        return Grid.regular(shape, patch, per_axis(step, patch))

    def _learned(self, start: Piloted, usable: Array, grid: Grid, energies: Array) -> Clustered:
        patches, count, iterations = EFFORT[self._options.preset]
        origins = self._selection.origins(grid, usable, patches, lambda: np.sqrt(energies))
        noisy, pilot = Patches(start.data, grid.patch, origins), Patches(start.pilot, grid.patch, origins)
        covariance = start.noise.covariance(grid.patch[-1])
        return learn_clusters(
            Subspace.of(pilot, covariance),
            noisy,
            pilot,
            covariance,
            count=count,
            iterations=iterations if self._options.niter is None else self._options.niter,
            seed=self._options.seed,
        )

    def _grouped(self, start: Piloted, usable: Array) -> Array:
        shape = start.data.shape
        grid = Grid.regular(shape, per_axis(stretched(GROUP_PATCH, start.stretch)[::-1], shape), (3, 3))
        origins = Selection("montecarlo", self._options.seed).origins(
            grid, usable, GROUP_TRAINING, lambda: np.sqrt(grid.energies(start.pilot))
        )
        space = Subspace.of(Patches(start.pilot, grid.patch, origins), start.noise.covariance(grid.patch[-1]))
        return group_pass(start.data, start.pilot, space, start.noise)
