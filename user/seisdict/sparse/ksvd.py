"""K-SVD: learn a redundant dictionary by turns of sparse coding and of updating one atom at a time."""

from collections.abc import Callable

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.sparse.omp import Codes, Pursuit

# Given an atom's number and a direction, the nearest atom allowed, of unit norm.
Constraint = Callable[[int, Array], Array]

TWIN = 0.99  # atoms that correlate better than this are one atom twice


def unconstrained(index: int, direction: Array) -> Array:
    """Any direction is an atom: plain K-SVD."""
    return np.asarray(direction / np.linalg.norm(direction), np.float32)


def sampled_atoms(
    signals: Array, count: int, random: np.random.Generator, constraint: Constraint = unconstrained
) -> Array:
    """`count` starting atoms: signals drawn in proportion to their norms, then noise if those run out."""
    norms = np.linalg.norm(signals, axis=1).astype(np.float64)
    drawn = min(count, int(np.count_nonzero(norms)))
    directions = random.standard_normal((count, signals.shape[1]), np.float32)
    if drawn:
        directions[:drawn] = signals[random.choice(len(signals), drawn, replace=False, p=norms / norms.sum())]
    return np.array([constraint(index, each) for index, each in enumerate(directions)], np.float32)


def ksvd(
    signals: Array,
    atoms: Array,
    *,
    sparsity: int,
    iterations: int,
    bound: float = 0.0,
    threshold: float = 0.0,
    constraint: Constraint = unconstrained,
) -> tuple[Array, list[float]]:
    """The learned atoms, and ‖Y − DX‖² after each iteration. Signals and unit atoms are rows.

    `sparsity`, `bound` and `threshold` end the coding of a signal, as in `Pursuit.code`.

    Notes
    -----
    The approximate K-SVD of Rubinstein, Zibulevsky and Elad (2008). With E the residual, plus atom j's
    own part, of the signals that use atom j, and x their coefficients on it,

        aⱼ ← constraint(E xᵀ),    x ← aⱼᵀ E.

    An atom that no signal uses, or that repeats another, restarts from the largest residual left.
    """
    atoms = np.array(atoms, np.float32, order="C")
    objective = []
    for _ in progress.steps(range(iterations)):
        codes = Pursuit(atoms).code(signals, sparsity, bound, threshold)
        residual = np.ascontiguousarray(signals - codes.synthesize(atoms), np.float32)
        unused = _update_atoms(atoms, codes, residual, constraint)
        errors = np.einsum("ij,ij->i", residual, residual)
        objective.append(float(errors.sum(dtype=np.float64)))
        repeated = np.abs(np.tril(atoms @ atoms.T, -1)).max(axis=1) > TWIN
        for index, worst in zip(np.flatnonzero(unused | repeated), np.argsort(-errors), strict=False):
            if errors[worst] > 0:
                atoms[index] = constraint(int(index), residual[worst])
    return atoms, objective


def _update_atoms(atoms: Array, codes: Codes, residual: Array, constraint: Constraint) -> Array:
    """Update `atoms` and `residual` in place; return which atoms no signal uses."""
    users, slots = np.nonzero(codes.values)
    used = codes.chosen[users, slots]
    order = np.argsort(used, kind="stable")
    users, values = users[order], codes.values[users, slots][order]
    edges = np.searchsorted(used[order], np.arange(len(atoms) + 1))
    unused = np.diff(edges) == 0
    for index in np.flatnonzero(~unused):
        mine = slice(edges[index], edges[index + 1])
        direction = _principal_direction(residual, users[mine], values[mine], atoms[index])
        atom = constraint(int(index), direction)
        _exchange(residual, users[mine], values[mine], atoms[index], atom)
        atoms[index] = atom
    return unused


@kernel
def _principal_direction(residual: Array, users: Array, values: Array, atom: Array) -> Array:
    """E xᵀ / ‖x‖², without forming E."""
    direction = atom.copy()
    energy = np.sum(values.astype(np.float64) ** 2)
    for i in range(len(users)):
        user, weight = users[i], np.float32(values[i] / energy)
        for n in range(len(atom)):
            direction[n] += weight * residual[user, n]
    return direction


@kernel
def _exchange(residual: Array, users: Array, values: Array, old: Array, new: Array) -> None:
    """Give the users' residuals the old atom back, then take out their projection on the new one."""
    for i in range(len(users)):
        user, value, projection = users[i], values[i], np.float32(0)
        for n in range(len(old)):
            residual[user, n] += value * old[n]
            projection += residual[user, n] * new[n]
        for n in range(len(old)):
            residual[user, n] -= projection * new[n]
