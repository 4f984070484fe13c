"""The default of sfddtf and sfmcddtf: groups of similar patches, then a dictionary for each cluster."""

import math
from typing import NamedTuple

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.ddtf import clustered
from seisdict.methods.ddtf.cluster_pass import cluster_pass
from seisdict.methods.ddtf.clustered import Clustered, learn_clusters
from seisdict.methods.ddtf.group_pass import group_pass
from seisdict.methods.ddtf.subspace import Rank, Subspace
from seisdict.noise.rough import dilated
from seisdict.options.common import per_axis
from seisdict.options.ddtf import DdtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.sparse.dictionary import Dictionary


class Effort(NamedTuple):
    training: int  # patches, where the user does not say how many
    subspace_training: int  # of those, for the principal components: ten to an atom are enough
    clusters: int
    iterations: int
    rank: Rank


# With "best", more of any of these gains under 0.05 dB.
EFFORT = {
    "best": Effort(10000, 1500, 24, 4, Rank(64, 128, 5e-4)),
    "fast": Effort(3000, 700, 12, 2, Rank(32, 96, 2.5e-3)),
}
FAST_SECTION_RANK = Rank(32, 64, 0.01)  # a section's small patches need fewer atoms than a cube's
# By the number of axes, time last. A patch holds about two periods, and as many traces as stay affordable.
PATCHES = {2: (12, 18), 3: (8, 8, 12), 4: (6, 6, 6, 10), 5: (6, 6, 6, 6, 10)}
STEPS = {2: (2, 2), 3: (2, 3, 3), 4: (2, 2, 2, 3), 5: (2, 2, 2, 2, 3)}  # twice these with preset=fast
STAGGERED = (2, 4, 5)  # numbers of axes at which half of those patches do as well; cubes would lose 0.1 dB
GROUP_PATCH = (7, 12)  # traces and samples: smaller than a cluster's, so that more patches are alike
GROUP_TRAINING_STEP = (3, 3)  # traces and samples between the patches that the subspace may learn from
GROUP_RANK = Rank(64, 96, 0.007)  # each further atom adds noise to every group, so faint ones do harm
# Shares of the result. The stages err differently, so a mean of them beats each.
PILOT_SHARE, GROUP_SHARE = 0.06, 0.4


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
        if start.data.ndim > 2:  # the pilot is too far behind to add anything, and groups cost too much
            return self.refine(start, usable)
        if self._fast:
            estimate = self.refine(start, usable)
        else:
            grouped = self._grouped(start, usable)
            estimate = self.refine(start.guided_by(mixed(start.pilot, grouped, GROUP_SHARE)), usable)
            estimate = mixed(estimate, grouped, GROUP_SHARE)
        return mixed(estimate, start.pilot, PILOT_SHARE)

    def refine(self, start: Piloted, usable: Array) -> Array:
        grid = self._grid(start)
        energies = grid.energies(start.pilot)
        if self._model is None:
            self._model = self._learned(start, usable, grid, energies)
        staggered = len(grid.shape) in STAGGERED and self._options.step is None
        used = grid.staggered() if staggered else np.ones(grid.counts, bool)
        return cluster_pass(start.data, start.pilot, energies, self._model, grid, used, start.noise)

    def _grid(self, start: Piloted) -> Grid:
        """Steps keep their usual share of the patch, whatever its size."""
        shape, usual = start.data.shape, PATCHES[start.data.ndim]
        if self._model is None:
            patch = per_axis(self._options.patch or dilated(usual, start.dilation)[::-1], shape)
        else:
            patch = self._model.subspace.patch
        steps = np.multiply(STEPS[len(shape)], patch) / usual * (2 if self._fast else 1)
        step = self._options.step or tuple(max(1, round(each)) for each in steps[::-1])
        return Grid.regular(shape, patch, per_axis(step, patch))

    def _learned(self, start: Piloted, usable: Array, grid: Grid, energies: Array) -> Clustered:
        effort, covariance = EFFORT[self._options.preset], start.noise.covariance(grid.patch[-1])
        origins = self._selection.origins(grid, usable, effort.training, lambda: np.sqrt(energies))
        some = origins[:: math.ceil(len(origins) / effort.subspace_training)]
        rank = FAST_SECTION_RANK if self._fast and len(grid.shape) == 2 else effort.rank
        return learn_clusters(
            Subspace.of(Patches(start.pilot, grid.patch, some), covariance, rank),
            Patches(start.data, grid.patch, origins),
            Patches(start.pilot, grid.patch, origins),
            covariance,
            count=effort.clusters,
            iterations=effort.iterations if self._options.niter is None else self._options.niter,
            seed=self._options.seed,
        )

    def _grouped(self, start: Piloted, usable: Array) -> Array:
        shape = start.data.shape
        patch = per_axis(dilated(GROUP_PATCH, start.dilation)[::-1], shape)
        grid = Grid.regular(shape, patch, GROUP_TRAINING_STEP)
        origins = Selection("montecarlo", self._options.seed).origins(
            grid, usable, EFFORT["best"].subspace_training, lambda: np.sqrt(grid.energies(start.pilot))
        )
        space = Subspace.of(
            Patches(start.pilot, patch, origins), start.noise.covariance(patch[-1]), GROUP_RANK
        )
        return group_pass(start.data, start.pilot, space, start.noise)
