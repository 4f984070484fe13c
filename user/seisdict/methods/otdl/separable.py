"""Orthogonal tensor dictionaries: one small factor an axis, applied as mode products."""

import math
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.kernels import kernel
from seisdict.base.progress import steps
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import polar_factor
from seisdict.transforms.frames import FRAMES

KIND = "separable"
TRAINING_SAMPLES = 1 << 20  # in all training patches: far more than the factors have unknowns
FEWEST_PATCHES = 8  # to train on, however large: fewer would show only one corner of the data
MOST_ATOM_SAMPLES = 1 << 18  # in the atoms that are spelled out for the user to look at


@dataclass(frozen=True, eq=False)
class Separable:
    """The rows of `factors[k]` are the atoms along axis k: the paper's Dₖᵀ. Time is last.

    Notes
    -----
    A product of real atoms holds a dip and its mirror image alike. Complex factors tell them apart: the
    time factor stays real, each pair of its coefficients is read as one complex number, and the other
    factors are unitary. The whole is still an orthogonal map of real patches to real coefficients.
    """

    factors: tuple[Array, ...]

    @classmethod
    def from_frame(cls, name: str, patch: Shape) -> "Separable":
        return cls(tuple(np.ascontiguousarray(FRAMES[name](size).T, np.float32) for size in patch))

    @classmethod
    def fourier(cls, patch: Shape) -> "Separable":
        """Plane waves; or cosines, if the patch has an odd length in time and so cannot be paired."""
        *widths, length = patch
        if length % 2:
            return cls.from_frame("dct", patch)
        # Half-integer frequencies all have both a cosine and a sine.
        phases = np.outer(np.arange(1, length, 2), np.arange(length) - (length - 1) / 2) * np.pi / length
        in_time = np.stack([np.cos(phases), -np.sin(phases)], axis=1).reshape(length, length)
        across = (np.fft.fft(np.eye(width), norm="ortho").astype(np.complex64) for width in widths)
        return cls((*across, (in_time * np.sqrt(2 / length)).astype(np.float32)))

    @classmethod
    def from_dictionary(cls, dictionary: Dictionary) -> "Separable":
        patch = dictionary.atoms.shape[1:]
        paired = "imaginary2" in dictionary.arrays

        def part(name: str, size: int) -> Array:
            if name not in dictionary.arrays or dictionary.arrays[name].shape != (size, size):
                raise SeisdictError(f"dict= lacks its {size} x {size} array {name}; learn anew")
            return np.ascontiguousarray(dictionary.arrays[name], np.float32)

        factors = [part(f"factor{axis}", size) for axis, size in enumerate(patch[::-1], 1)]
        for axis in range(2, len(patch) + 1 if paired else 0):
            factors[axis - 1] = factors[axis - 1] + np.complex64(1j) * part(f"imaginary{axis}", patch[-axis])
        return cls(tuple(factors[::-1]))

    def to_dictionary(self, training: Patches) -> Dictionary:
        """The factors, numbered as Madagascar's axes, and the atoms that hold most of `training`."""
        arrays = {}
        for axis, factor in enumerate(self.factors[::-1], 1):
            arrays[f"factor{axis}"] = factor.real.copy()
            if np.iscomplexobj(factor):
                arrays[f"imaginary{axis}"] = factor.imag.copy()
        size = math.prod(self.patch)
        energy = sum(training.map(lambda rows: np.square(self.analyse(rows)).sum(axis=0)), np.zeros(size))
        leading = np.argsort(-energy, kind="stable")[: max(1, MOST_ATOM_SAMPLES // size)]
        spikes = np.equal.outer(leading, np.arange(size)).astype(np.float32)
        return Dictionary(KIND, self.synthesise(spikes).reshape(-1, *self.patch), arrays)

    @property
    def patch(self) -> Shape:
        return tuple(len(factor) for factor in self.factors)

    @property
    def paired(self) -> bool:
        return np.iscomplexobj(self.factors[0])

    def tapered(self, tapers: tuple[Array, ...]) -> "Separable":
        """The same atoms, each times one taper an axis. They are no longer orthogonal."""
        return Separable(tuple(factor * taper for factor, taper in zip(self.factors, tapers, strict=True)))

    def analyse(self, rows: Array) -> Array:
        for axis in reversed(range(len(self.factors))):
            rows = self._mode_product(rows, self.factors[axis], axis)
        return rows

    def synthesise(self, coefficients: Array) -> Array:
        for axis, factor in enumerate(self.factors):
            coefficients = self._mode_product(coefficients, factor.conj().T, axis)
        return coefficients

    def power(self, coefficients: Array) -> Array:
        """The square of each coefficient; the two parts of a complex one share their mean."""
        return _pair_power(coefficients) if self.paired else np.square(coefficients)

    def noise_variances(self, covariance: Array) -> Array:
        *across, in_time = self.factors
        variances = np.sum(in_time @ covariance * in_time, axis=1)
        if self.paired:
            variances = variances.reshape(-1, 2).mean(axis=1).repeat(2)
        gains = [np.sum(np.abs(factor) ** 2, axis=1) for factor in across]
        return reduce(np.multiply.outer, [*gains, variances]).ravel().astype(np.float32)

    def unfolded(self, rows: Array, axis: int) -> Array:
        """`rows` as a stack of matrices whose columns run along `axis`."""
        if axis == len(self.factors) - 1:
            return rows.reshape(1, -1, self.patch[axis]).swapaxes(1, 2)
        numbers = rows.view(self.factors[axis].dtype)
        return numbers.reshape(len(rows) * math.prod(self.patch[:axis]), self.patch[axis], -1)

    def _mode_product(self, rows: Array, factor: Array, axis: int) -> Array:
        if axis == len(self.factors) - 1:
            return (rows.reshape(-1, len(factor)) @ factor.T).reshape(rows.shape)
        return (factor @ self.unfolded(rows, axis)).view(np.float32).reshape(rows.shape)


def learn_factors(
    start: Separable,
    training: Patches,
    threshold: float,
    iterations: int,
    tapers: tuple[Array, ...] | None = None,
) -> Separable:
    """Adapt the factors of `start` to the training patches Y, seen through `tapers` if given.

    Notes
    -----
    Minimises ‖Y − V ×₁ D₁ ×₂ D₂ …‖² + λ²‖V‖₀ (equation 9), one axis at a time: V is the coefficients C
    thresholded at λ, and Dₖᵀ is turned by the polar factor of V₍ₖ₎C₍ₖ₎ᴴ, its Procrustes solution with
    the other factors fixed. Neither step can raise the objective.
    """
    factors = list(start.factors)
    for _ in steps(range(iterations)):
        for axis in range(len(factors)):
            basis = Separable(tuple(factors))
            seen = basis if tapers is None else basis.tapered(tapers)
            cross = np.sum(list(training.map(partial(_cross_product, seen, threshold, axis))), axis=0)
            factors[axis] = _unitary_factor(cross @ factors[axis], factors[axis])
    return Separable(tuple(factors))


def _unitary_factor(cross: Array, previous: Array) -> Array:
    """`polar_factor` for complex matrices too, through their real form, whose structure it keeps."""
    if not np.iscomplexobj(previous):
        return polar_factor(cross, previous)
    real_forms = (np.block([[m.real, -m.imag], [m.imag, m.real]]) for m in (cross, previous))
    real, imaginary = np.split(polar_factor(*real_forms)[:, : len(cross)], 2)
    return real + np.complex64(1j) * imaginary


def _cross_product(basis: Separable, threshold: float, axis: int, rows: Array) -> Array:
    """V₍ₖ₎C₍ₖ₎ᴴ for one block of patches."""
    coefficients = basis.analyse(rows)
    codes = coefficients * (basis.power(coefficients) > threshold**2)
    return np.sum(basis.unfolded(codes, axis) @ basis.unfolded(coefficients, axis).conj().swapaxes(1, 2), 0)


@kernel
def _pair_power(coefficients: Array) -> Array:
    parts = coefficients.ravel()
    power = np.empty_like(parts)
    for pair in range(len(parts) // 2):
        real, imaginary = parts[2 * pair], parts[2 * pair + 1]
        power[2 * pair] = power[2 * pair + 1] = np.float32(0.5) * (real * real + imaginary * imaginary)
    return power.reshape(coefficients.shape)


def training_origins(live: Array, grid: Grid, seed: int, samples: int = TRAINING_SAMPLES) -> Array:
    return Selection("random", seed).origins(
        grid, live, max(FEWEST_PATCHES, samples // math.prod(grid.patch))
    )
