"""Fixed orthogonal frames that learning starts from. Atoms are columns, smoothest first."""

from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape


def dct(size: int) -> Array:
    """The DCT-II basis."""
    atoms = np.cos(np.pi * np.outer(np.arange(size) + 0.5, np.arange(size)) / size)
    return atoms / np.linalg.norm(atoms, axis=0)


def haar(size: int) -> Array:
    """The Haar basis; where `size` is no power of two, intervals are split as evenly as they can be."""
    atoms, intervals = [np.ones(size)], [(0, size)]
    for start, stop in intervals:
        if stop - start > 1:
            middle = (start + stop) // 2
            atom = np.zeros(size)
            atom[start:middle], atom[middle:stop] = 1 / (middle - start), -1 / (stop - middle)
            atoms.append(atom)
            intervals += [(start, middle), (middle, stop)]
    return np.transpose(atoms) / np.linalg.norm(atoms, axis=1)


def spline(size: int) -> Array:
    """The linear spline framelet, as many levels of it as fit, made orthonormal.

    Notes
    -----
    The masks are [1 2 1]/4, √2[1 0 −1]/4 and [−1 2 −1]/4, dilated by two at each level. Their cascade
    gives fewer filters than a square dictionary needs, so cosines complete the set.
    """
    masks = np.array([[1, 2, 1], [2**0.5, 0, -(2**0.5)], [-1, 2, -1]]) / 4
    smooth, details, gap = np.ones(1), list[Array](), 1
    while len(smooth) + 2 * gap <= size:
        dilated = np.zeros((3, 2 * gap + 1))
        dilated[:, ::gap] = masks
        smooth, *pair = (np.convolve(smooth, mask) for mask in dilated)
        details, gap = pair + details, 2 * gap
    centred = [np.roll(np.pad(f, (0, size - len(f))), (size - len(f)) // 2) for f in [smooth, *details]]
    atoms = np.zeros((size, 0))
    for candidate in [*centred, *dct(size).T]:
        rest = candidate - atoms @ (atoms.T @ candidate)
        if np.linalg.norm(rest) > 1e-4:
            atoms = np.column_stack([atoms, rest / np.linalg.norm(rest)])
    return atoms


FRAMES = {"haar": haar, "spline": spline, "dct": dct}


def tensor_frame(name: str, patch: Shape) -> Array:
    """The tensor product of one frame an axis: a square matrix whose columns are flat patches."""
    return reduce(np.kron, [FRAMES[name](size) for size in patch]).astype(np.float32)
