"""Any dictionary as a tight frame: of one patch, and of a whole array."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.patches.grid import Grid
from seisdict.patches.rows import sample_offsets

FAINT = 1e-3  # of the largest singular value: atoms that are weaker in a direction do not span it


@dataclass(frozen=True, eq=False)
class Atoms:
    """Rows that are a tight frame of their span. Unless that is `whole`, the rest of a patch follows."""

    rows: Array
    whole: bool

    @property
    def energies(self) -> Array:
        """The variance of each coefficient in white noise of variance 1."""
        squares = np.square(self.rows)
        return np.r_[squares.sum(axis=1), [] if self.whole else np.maximum(1 - squares.sum(axis=0), 0)]

    def analyse(self, patches: Array) -> Array:
        inside = patches @ self.rows.T
        return inside if self.whole else np.hstack([inside, patches - inside @ self.rows])

    def synthesise(self, coefficients: Array) -> Array:
        inside, rest = np.hsplit(coefficients, [len(self.rows)])
        return inside @ self.rows if self.whole else (inside - rest @ self.rows.T) @ self.rows + rest


@dataclass(frozen=True, eq=False)
class Factors:
    """One orthogonal matrix an axis, time last. Complex ones take the coefficients of time in pairs."""

    factors: list[Array]

    @property
    def energies(self) -> Array:
        return np.ones(math.prod(map(len, self.factors)))

    def analyse(self, patches: Array) -> Array:
        *across, in_time = self.factors
        return self._across(patches.reshape(-1, len(in_time)) @ in_time.T, across).reshape(patches.shape)

    def synthesise(self, coefficients: Array) -> Array:
        *across, in_time = (factor.conj().T for factor in self.factors)
        return (self._across(coefficients, across) @ in_time.T).reshape(coefficients.shape)

    def _across(self, values: Array, factors: list[Array]) -> Array:
        values = (
            np.asarray(values, float, order="C").reshape(-1, *map(len, self.factors)).view(factors[0].dtype)
        )
        for axis, factor in enumerate(factors, 1):
            values = np.moveaxis(np.tensordot(factor, values, (1, axis)), 0, axis)
        return np.ascontiguousarray(values).view(float)


def tight_frame(kind: str, atoms: Array, arrays: Mapping[str, Array]) -> Atoms | Factors:
    """The nearest one, in double precision. Clusters give the principal components of them all."""
    if kind == "separable":
        factors = []
        for axis in range(atoms.ndim - 1, 0, -1):
            factor, imaginary = arrays[f"factor{axis}"].astype(float), arrays.get(f"imaginary{axis}")
            left, _, right = np.linalg.svd(factor if imaginary is None else factor + 1j * imaginary)
            factors.append(left @ right)
        return Factors(factors)
    rows = atoms.reshape(len(atoms), -1).astype(float)
    if kind == "clustered":
        weighted = np.concatenate(np.sqrt(arrays["shares"], dtype=float)[..., None] * arrays["bases"])
        rows = np.linalg.svd(np.linalg.qr(weighted, "r") @ arrays["synthesis"], full_matrices=False).Vh
    left, values, right = np.linalg.svd(rows, full_matrices=False)
    spanned = values > FAINT * values[0]
    return Atoms(left[:, spanned] @ right[spanned], spanned.sum() == rows.shape[1])


def frame_operator(kind: str, atoms: Array, arrays: Mapping[str, Array], shape: Shape) -> Any:
    """W P C^(−1/2), where P takes the patches, C counts those that hold each sample, and W analyses them."""
    from scipy.sparse.linalg import LinearOperator

    frame, patch = tight_frame(kind, atoms, arrays), atoms.shape[1:]
    origins = Grid.regular(shape, patch, tuple(-(-size // 2) for size in patch)).origins
    samples = origins[:, None] + sample_offsets(patch, shape)
    weights = np.bincount(samples.ravel()) ** -0.5

    def analyse(array: Array) -> Array:
        if np.iscomplexobj(array):
            return analyse(array.real) + 1j * analyse(array.imag)
        return frame.analyse((weights * array.ravel())[samples]).ravel()

    def synthesise(coefficients: Array) -> Array:
        if np.iscomplexobj(coefficients):
            return synthesise(coefficients.real) + 1j * synthesise(coefficients.imag)
        patches = frame.synthesise(coefficients.reshape(len(samples), -1))
        return weights * np.bincount(samples.ravel(), patches.ravel())

    return LinearOperator(
        (len(samples) * len(frame.energies), len(weights)), analyse, synthesise, dtype=float
    )
