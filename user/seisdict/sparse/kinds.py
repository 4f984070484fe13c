"""What each kind of dictionary must hold. docs/files.md says which program makes which."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from seisdict.base.arrays import Array, Shape

Arrays = Mapping[str, Array]

LARGEST_VALUE = 1e6  # atoms have unit norm; products of values up to this stay far within float32
ORTHOGONALITY = 0.005  # error allowed in a unit vector's round trip: half precision passes, a lost atom not


def fault_in(kind: str, atoms: Array, arrays: Arrays) -> str | None:
    """The first thing that makes these arrays unfit for use, in words that follow "dict="."""
    return next(_faults(kind, atoms, arrays), None)


def _faults(kind: str, atoms: Array, arrays: Arrays) -> Iterator[str]:
    """Only the first is ever taken, so each check may rely on those before it."""
    for name, values in [("atoms", atoms), *arrays.items()]:
        if not (np.abs(values) <= LARGEST_VALUE).all():
            yield f"has values in its {name} that are NaN or beyond {LARGEST_VALUE:g}"
    if not atoms.size:
        yield "has no atoms"
    if kind in _CHECKS:
        yield from _CHECKS[kind](atoms, arrays)


def _orthogonal(atoms: Array, _: Arrays) -> Iterator[str]:
    size = atoms[0].size
    if len(atoms) != size:
        yield f"has {len(atoms)} atoms, but an orthogonal dictionary of patches of {size} samples has {size}"
    yield from _orthonormal("atoms", atoms.reshape(size, size))


def _seislet(atoms: Array, _: Arrays) -> Iterator[str]:
    size = atoms[0].size
    if len(atoms) % size:
        yield f"has {len(atoms)} atoms, not {size} a band"
    yield from _orthonormal("atoms", atoms.reshape(-1, size, size))


def _redundant(atoms: Array, _: Arrays) -> Iterator[str]:
    if not np.square(atoms).any():
        yield "has only zeros for atoms"


def _separable(atoms: Array, arrays: Arrays) -> Iterator[str]:
    paired = "imaginary2" in arrays
    if paired and atoms.shape[-1] % 2:
        yield "has complex factors, which need patches of an even length in time"
    for axis, size in enumerate(atoms.shape[:0:-1], 1):
        parts = {f"factor{axis}": 1, **({f"imaginary{axis}": 1j} if paired and axis > 1 else {})}
        yield from _shaped(arrays, dict.fromkeys(parts, (size, size)))
        factor = np.sum([unit * arrays[name] for name, unit in parts.items()], axis=0)
        yield from _orthonormal(f"factor{axis}", factor)


def _clustered(atoms: Array, arrays: Arrays) -> Iterator[str]:
    shares = arrays.get("shares", np.zeros(0))
    if shares.ndim != 2 or not shares.size or (shares < 0).any():
        yield "lacks its array shares, with a row of positive numbers for each cluster"
    count, rank = shares.shape
    subspace = (rank, math.prod(atoms.shape[1:]))
    yield from _shaped(arrays, {"analysis": subspace, "synthesis": subspace, "bases": (count, rank, rank)})
    yield from _orthonormal("bases", arrays["bases"])
    if np.abs(arrays["analysis"] @ arrays["synthesis"].T - np.eye(rank)).max() > ORTHOGONALITY:
        yield "has a synthesis that does not undo its analysis"


def _slope(atoms: Array, arrays: Arrays) -> Iterator[str]:
    waveforms = arrays.get("waveforms", np.zeros(0))
    if waveforms.ndim != 2 or len(waveforms) != len(atoms) or not np.square(waveforms).any():
        yield "lacks the waveforms of its atoms"
    yield from _shaped(arrays, dict.fromkeys(("slopes", "curvatures"), (len(atoms),)))


def _shaped(arrays: Arrays, shapes: Mapping[str, Shape]) -> Iterator[str]:
    for name, shape in shapes.items():
        if name not in arrays or arrays[name].shape != shape:
            yield f"lacks its {' x '.join(map(str, shape[::-1]))} array {name}"


def _orthonormal(name: str, matrices: Array) -> Iterator[str]:
    """A few random vectors test this as well as the whole Gram matrix does, at a fraction of its cost."""
    probes = np.random.default_rng(0).standard_normal((matrices.shape[-1], 4), np.float32)
    probes /= np.linalg.norm(probes, axis=0)
    back = matrices.conj().swapaxes(-1, -2) @ (matrices @ probes)
    if np.linalg.norm(back - probes, axis=-2).max() > ORTHOGONALITY:
        yield f"has {name} whose rows are not orthonormal"


_CHECKS: dict[str, Callable[[Array, Arrays], Iterator[str]]] = {
    "clustered": _clustered,
    "orthogonal": _orthogonal,
    "redundant": _redundant,
    "seislet": _seislet,
    "separable": _separable,
    "slope": _slope,
}
