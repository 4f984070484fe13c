"""Subproblem 1 of the ADMM solver, for the orthogonal tensor paper's dictionary and its two baselines."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.methods.otdl.separable import Separable
from seisdict.patches.blend import filter_patches
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.ksvd import ksvd
from seisdict.sparse.omp import Pursuit
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.sparse.thresholding import percentile_threshold, threshold_pass


class Coder(Protocol):
    """A dictionary that changes as it learns. `threshold` is λ, the smallest useful coefficient."""

    @property
    def patch(self) -> Shape: ...

    def learn(self, training: Patches, threshold: float, iterations: int) -> None: ...

    def coded(self, data: Array, grid: Grid, threshold: float) -> Array:
        """The mean, at each sample, of the sparsely coded patches."""
        ...

    def dictionary(self, training: Patches) -> Dictionary: ...


@dataclass
class ThresholdCoder:
    """Orthogonal atoms: a tensor dictionary, or flat ones."""

    basis: Separable | Orthogonal
    update: Callable[[Any, Array, float], Any]  # the basis, patches as rows and λ in; a better basis out
    rule: str
    keep: float | None  # a percentage of the coefficients, in place of the threshold

    @property
    def patch(self) -> Shape:
        return self.basis.patch

    def learn(self, training: Patches, threshold: float, iterations: int) -> None:
        rows = training.rows()
        for _ in steps(range(iterations)):
            self.basis = self.update(self.basis, rows, threshold)

    def coded(self, data: Array, grid: Grid, threshold: float) -> Array:
        if self.keep is not None:
            threshold = percentile_threshold(data, self.basis, grid, self.keep)
        return threshold_pass(data, self.basis, grid, threshold, self.rule)

    def dictionary(self, training: Patches) -> Dictionary:
        if isinstance(self.basis, Separable):
            return self.basis.to_dictionary(training)
        return self.basis.to_dictionary()


@dataclass
class PursuitCoder:
    """Redundant atoms, one a row, learned by K-SVD and chosen by orthogonal matching pursuit."""

    atoms: Array
    patch: Shape
    sparsity: int

    KIND = "redundant"

    @classmethod
    def from_cosines(cls, patch: Shape, sparsity: int) -> "PursuitCoder":
        """The usual start: an overcomplete DCT, with about twice as many atoms as samples."""
        atoms: Array = np.ones((1, 1))
        for size in patch:
            count = math.ceil(size * 2 ** (1 / len(patch))) if size > 1 else 1
            atoms = np.kron(atoms, np.cos(np.pi * np.outer(np.arange(count) / count, np.arange(size) + 0.5)))
        return cls((atoms / np.linalg.norm(atoms, axis=1, keepdims=True)).astype(np.float32), patch, sparsity)

    def learn(self, training: Patches, threshold: float, iterations: int) -> None:
        self.atoms, _ = ksvd(
            training.rows(), self.atoms, sparsity=self.sparsity, iterations=iterations, threshold=threshold
        )

    def coded(self, data: Array, grid: Grid, threshold: float) -> Array:
        pursuit = Pursuit(self.atoms)

        def code(rows: Array) -> tuple[Array, Array]:
            codes = pursuit.code(rows, self.sparsity, threshold=threshold)
            return codes.synthesize(self.atoms), np.ones(len(rows), np.float32)

        return filter_patches(grid, [data], code)

    def dictionary(self, training: Patches) -> Dictionary:
        return Dictionary(self.KIND, self.atoms.reshape(-1, *self.patch))
