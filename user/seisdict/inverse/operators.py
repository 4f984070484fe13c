"""What the loop needs of a linear operator A, and the damped least squares that it solves in each round."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn

POWER_ITERATIONS = 12  # give the norm to a few percent, which only sets the first and the last threshold
DOT_TOLERANCE = 1e-3  # single precision passes


class Operator(Protocol):
    @property
    def fold(self) -> Array | float:
        """About the diagonal of A Aᴴ; or one number, its largest eigenvalue."""

    def forward(self, model: Array) -> Array: ...

    def adjoint(self, data: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Flat:
    """A user's operator, which has matvec and rmatvec on flat arrays."""

    operator: Any
    shape: Shape
    fold: float = 1.0

    @classmethod
    def measured(cls, operator: Any, data: Array, shape: Shape, rng: np.random.Generator) -> "Flat":
        """With its norm, after a dot test."""
        flat, probe = cls(operator, shape), rng.standard_normal(data.shape).astype(data.dtype)
        back = flat.adjoint(probe)
        model = back + np.std(back) * rng.standard_normal(shape)
        image = flat.forward(model)
        if image.shape != data.shape:
            raise SeisdictError(f"the operator makes {image.size} samples, but the data have {data.size}")
        if not 0 < dot(image, image) < np.inf:
            raise SeisdictError("the operator gives only zeros, or NaN or infinity")
        left, right = dot(image, probe), dot(model, back)
        if abs(left - right) > DOT_TOLERANCE * abs(right):
            warn(f"the operator fails the dot test, {left:.6g} against {right:.6g}; check its rmatvec")
        for _ in range(POWER_ITERATIONS):
            model = flat.adjoint(flat.forward(model / np.linalg.norm(model)))
        return cls(operator, shape, float(np.linalg.norm(model)))

    def forward(self, model: Array) -> Array:
        return np.ravel(self.operator.matvec(model.flatten()))

    def adjoint(self, data: Array) -> Array:
        model = np.asarray(self.operator.rmatvec(data.flatten()))
        if model.size != np.prod(self.shape):
            raise SeisdictError(
                f"the operator takes {model.size} samples, which do not have the shape {self.shape}"
            )
        return model.reshape(self.shape)


def dot(left: Array, right: Array) -> float:
    """The real part, so that a real model may have complex data."""
    return float(np.vdot(left, right).real)


def conjugate_gradients(
    normal: Callable[[Array], Array], wanted: Array, diagonal: Array | float, tolerance: float, most: int
) -> Array:
    """The w with normal(w) = `wanted`, in one step if that operator is its `diagonal`."""
    solution, residual, direction, before = np.zeros_like(wanted), wanted, np.zeros_like(wanted), np.inf
    for _ in range(most):
        if dot(residual, residual) <= tolerance**2 * dot(wanted, wanted):
            break
        scaled = residual / diagonal
        size = dot(residual, scaled)
        direction, before = scaled + size / before * direction, size
        image = normal(direction)
        step = size / (dot(direction, image) or np.inf)
        solution, residual = solution + step * direction, residual - step * image
    return solution
