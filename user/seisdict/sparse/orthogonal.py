"""Orthogonal dictionaries, and learning them by hard thresholds and one SVD an iteration (DDTF)."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.forking import cached_property
from seisdict.base.kernels import kernel
from seisdict.base.progress import steps
from seisdict.patches.rows import Patches, block_length
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.shrinkage import hard
from seisdict.transforms.frames import tensor_frame

LOWEST_THRESHOLD = 0.02  # of the data's RMS, in learning from a pilot: clean data must be made sparse too
SPARSE_SHARE = 0.1  # with fewer non-zero coefficients than this, skipping the zeros beats BLAS


class Basis(Protocol):
    """What shrinkage needs of a dictionary. Rows are flat patches, or their coefficients."""

    @property
    def patch(self) -> Shape: ...

    def analyse(self, rows: Array) -> Array: ...

    def synthesise(self, coefficients: Array) -> Array: ...

    def noise_variances(self, covariance: Array) -> Array:
        """Each coefficient's variance, for noise with this `covariance` in time and none across traces."""
        ...


@dataclass(frozen=True, eq=False)
class Orthogonal:
    """Orthonormal atoms, the rows of `atoms`: the papers' W, or Dᵀ."""

    atoms: Array
    patch: Shape

    @classmethod
    def from_frame(cls, name: str, patch: Shape) -> "Orthogonal":
        return cls(np.ascontiguousarray(tensor_frame(name, patch).T), patch)

    @classmethod
    def from_dictionary(cls, dictionary: Dictionary) -> "Orthogonal":
        atoms = np.ascontiguousarray(dictionary.atoms, np.float32)
        return cls(atoms.reshape(len(atoms), -1), atoms.shape[1:])

    def to_dictionary(self) -> Dictionary:
        return Dictionary("orthogonal", self.atoms.reshape(-1, *self.patch))

    @cached_property
    def columns(self) -> Array:
        return np.ascontiguousarray(self.atoms.T)

    def analyse(self, rows: Array) -> Array:
        return rows @ self.columns

    def synthesise(self, coefficients: Array) -> Array:
        if not _is_sparse(coefficients):
            return coefficients @ self.atoms
        rows = np.zeros((len(coefficients), self.atoms.shape[1]), np.float32)
        _add_sparse_product(coefficients, self.atoms, rows, False)
        return rows

    def noise_variances(self, covariance: Array) -> Array:
        traces = self.atoms.reshape(-1, self.patch[-1])
        return np.vecdot((traces @ covariance).reshape(self.atoms.shape), self.atoms)


def polar_factor(cross: Array, previous: Array) -> Array:
    """The orthogonal matrix nearest to `cross`: U Xᵀ, where `cross` = U Σ Xᵀ.

    Where `cross` is rank deficient the answer is not unique; a trace of `previous` picks the nearest one.
    """
    pull = 1e-6 * np.abs(cross).max() or 1.0
    left, _, right = np.linalg.svd(cross.astype(np.float64) + pull * previous, full_matrices=False)
    return (left @ right).astype(np.float32)


def learn(start: Orthogonal, training: Patches, threshold: float | Array, iterations: int) -> Orthogonal:
    """Adapt `start` to the training patches G.

    Notes
    -----
    Minimises ‖V − W G‖² + λ²‖V‖₀ subject to WᵀW = I, by turns: V is W G thresholded at λ, and W is the
    polar factor of V Gᵀ, which is summed block by block.
    """
    basis = start
    thresholds = np.full(len(start.atoms), threshold, np.float32)
    length = max(block_length(start.patch), math.prod(start.patch))  # each block's sum must be worth adding

    def cross_product(rows: Array) -> Array:
        coefficients = basis.analyse(rows)
        hard(coefficients, thresholds, thresholds)
        if not _is_sparse(coefficients):
            return coefficients.T @ rows
        cross = np.zeros_like(basis.atoms)
        _add_sparse_product(coefficients, rows, cross, True)
        return cross

    for _ in steps(range(iterations)):
        cross = sum(training.map(cross_product, length), np.zeros(start.atoms.shape))
        basis = Orthogonal(polar_factor(cross, basis.atoms), start.patch)
    return basis


def _is_sparse(coefficients: Array) -> bool:
    sample = coefficients[::8]
    return bool(np.count_nonzero(sample != 0) < SPARSE_SHARE * sample.size)


@kernel
def _add_sparse_product(sparse: Array, dense: Array, total: Array, transposed: bool) -> None:
    """total += sparse @ dense, or sparse.T @ dense."""
    outer, inner = sparse.shape[::-1] if transposed else sparse.shape
    if inner != len(dense) or total.shape != (outer, dense.shape[1]):
        raise ValueError("the shapes of a matrix product do not match")
    for row in range(sparse.shape[0]):
        for column in range(sparse.shape[1]):
            value = sparse[row, column]
            if value != 0:
                target, source = (total[column], dense[row]) if transposed else (total[row], dense[column])
                for index in range(len(target)):
                    target[index] += value * source[index]
