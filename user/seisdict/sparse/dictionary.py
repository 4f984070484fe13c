"""A dictionary as users hold it: plain arrays that can be saved, shown and used again."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.sparse.kinds import fault_in


@dataclass(frozen=True, eq=False)
class Dictionary:
    """What a method learned. It does not depend on the amplitude of the data.

    Attributes
    ----------
    kind : str
        The family it belongs to, such as "orthogonal". A method uses only its own kinds.
    atoms : float32 array, shape (count, *patch)
        Atoms as patches, time last; the leading ones where all would be too many to hold.
    arrays : mapping of names to float32 arrays
        Whatever else is needed to use it, such as the atoms' slopes.
    """

    kind: str
    atoms: Array
    arrays: Mapping[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or not isinstance(self.arrays, Mapping):
            raise SeisdictError("a Dictionary takes the name of its kind, atoms, and arrays by name")
        object.__setattr__(self, "atoms", _as_samples("atoms", self.atoms))
        object.__setattr__(self, "arrays", {name: _as_samples(name, a) for name, a in self.arrays.items()})

    def operator(self, shape: Sequence[int]) -> Any:
        """A SciPy LinearOperator on flat arrays of `shape`: it analyses, and its adjoint `.H` synthesises.

        The frame is tight, so `frame.H @ (frame @ x)` is x. Its patches overlap by half. Atoms that are not
        orthogonal give way to the nearest tight frame, and what they do not span follows them as samples.
        """
        from seisdict.sparse.frame import frame_operator

        shape = as_shape(shape)
        self.check_fits((self.kind,), shape)
        return frame_operator(self.kind, self.atoms, self.arrays, shape)

    def check_fits(self, kinds: tuple[str, ...], shape: tuple[int, ...]) -> None:
        """Refuse a dictionary of another method, a malformed one, or one too large for data of `shape`.

        Kernels trust its arrays, so every method calls this before it uses a dictionary that it was given.
        """
        if self.kind not in kinds:
            raise SeisdictError(
                f"dict= is of kind {self.kind} but {' or '.join(kinds)} is needed; "
                "use the program and preset that saved it"
            )
        patch = self.atoms.shape[1:]
        if len(patch) != len(shape) or any(p > n for p, n in zip(patch, shape, strict=True)):
            sizes = [" x ".join(map(str, each[::-1])) for each in (patch, shape)]
            raise SeisdictError(f"dict= has {sizes[0]} patches, which do not fit {sizes[1]} data; learn anew")
        if fault := fault_in(self.kind, self.atoms, self.arrays):
            raise SeisdictError(f"dict= {fault}; learn anew")


def as_shape(shape: Any) -> Shape:
    sizes = np.atleast_1d(shape)
    if sizes.dtype.kind not in "iu" or sizes.ndim != 1 or (sizes < 1).any():
        raise SeisdictError(f"shape={shape} must be positive whole numbers, time last")
    return tuple(sizes.tolist())


def _as_samples(name: str, values: ArrayLike) -> Array:
    with suppress(ValueError), np.errstate(over="ignore"):
        if (array := np.asarray(values)).dtype.kind in "biuf":
            return np.asarray(array, np.float32, order="C")
    raise SeisdictError(f"a Dictionary's {name} must be a regular array of real numbers")
