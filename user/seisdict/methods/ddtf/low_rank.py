"""The best low-rank estimate of a small matrix in white noise, by matrix products in place of an SVD.

Gavish and Donoho (2017): with a and b the largest and least squared singular values of the noise, one whose
square is s is scaled by √((1 − a/s)(1 − b/s)) if s > a, and else by 0. In r = a / (s + a), which runs from
0 to 1, a polynomial follows that closely. So the estimate of M is that polynomial of (I + MMᵀ/a)⁻¹, times M.
"""

from functools import cache

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.products import product_at, row_offsets
from seisdict.base.vectors import LANES, load, load_repeated, repeat, store

ROWS = 32  # of every matrix: a whole number of vectors
DEGREE = 13  # of the polynomial, odd: at 8, sparse events at low SNR lose 0.2 dB
CONDITION = 1e5  # the largest at which float32 inverts a Gram matrix well enough


def shrink_singular_values(matrices: Array, variance: float) -> tuple[Array, Array]:
    """The estimate of each of the `matrices`, of at most ROWS rows, and its effective rank."""
    height, width = matrices.shape[1:]
    if height < ROWS:
        matrices = np.pad(matrices, [(0, 0), (0, ROWS - height), (0, 0)])
    edge = variance * (height**0.5 + width**0.5) ** 2
    shrunk, ranks = _shrunk(matrices, float(edge), _loss_polynomial(height, width))
    return shrunk[:, :height], ranks


@cache
def _loss_polynomial(height: int, width: int) -> Array:
    """1 − gain, highest power of 2r − 1 first. It has the factor r, so that strong events lose nothing."""
    r = (1 - np.cos(np.linspace(0, np.pi, 20 * DEGREE)[1:-1])) / 2
    b_over_a = ((height**0.5 - width**0.5) / (height**0.5 + width**0.5)) ** 2
    a_over_s = np.minimum(r / (1 - r), 1)
    loss = 1 - np.sqrt((1 - a_over_s) * (1 - b_over_a * a_over_s))
    fitted = np.linalg.lstsq(r[:, None] * np.vander(2 * r - 1, DEGREE), loss)[0]
    return np.convolve(fitted, [0.5, 0.5]).astype(np.float32)


@kernel
def _shrunk(matrices: Array, edge: float, polynomial: Array) -> tuple[Array, Array]:
    count, _, width = matrices.shape
    shrunk, ranks = np.empty_like(matrices), np.empty(count, np.float32)
    transposed, squares = np.empty((width, ROWS), np.float32), np.zeros((4, ROWS, ROWS), np.float32)
    x, x2, gain, spare = squares[0], squares[1], squares[2], squares[3]
    wide_rows, wide_columns = row_offsets(ROWS, width), row_offsets(width, 1)
    tall_rows, rows, columns = row_offsets(width, ROWS), row_offsets(ROWS, ROWS), row_offsets(ROWS, 1)
    for index in range(count):
        matrix, energy = matrices[index], np.float32(0)
        for j in range(width):
            for i in range(ROWS):
                transposed[j, i] = matrix[i, j]
        product_at(matrix.ravel(), wide_rows, wide_columns, transposed.ravel(), tall_rows, x)
        for i in range(ROWS):
            energy += x[i, i]
        # Where a must be raised for the inverse's sake, as much less is taken away.
        a = max(edge, float(energy) / CONDITION)
        _combine(0.0, x, 1 / a, x, 1.0)
        _invert(x)
        _combine(0.0, x, 2.0, x, -1.0)
        product_at(x.ravel(), rows, columns, x.ravel(), rows, x2)
        _combine(0.0, gain, polynomial[0], x, polynomial[1])
        for term in range(2, len(polynomial), 2):  # Horner's rule in x²
            product_at(x2.ravel(), rows, columns, gain.ravel(), rows, spare)
            gain, spare = spare, gain
            _combine(1.0, gain, polynomial[term], x, polynomial[term + 1])
        _combine(-edge / a, gain, 0.0, x, 1.0)
        gains, rank = gain.ravel(), np.float32(0)
        for i in range(len(gains)):
            rank += gains[i] ** 2
        ranks[index] = rank
        product_at(gains, rows, columns, matrix.ravel(), wide_rows, shrunk[index])
    return shrunk, ranks


@kernel
def _combine(alpha: float, y: Array, beta: float, x: Array, gamma: float) -> None:
    """Y becomes αY + βX + γI."""
    for offset in range(0, ROWS * ROWS, LANES):
        store(y, offset, repeat(alpha) * load(y, offset) + repeat(beta) * load(x, offset))
    for i in range(ROWS):
        y[i, i] += np.float32(gamma)


@kernel
def _invert(matrix: Array) -> None:
    """Gauss–Jordan in place; a positive definite matrix needs no pivoting."""
    column = np.empty(ROWS, np.float32)
    for pivot in range(ROWS):
        scale = np.float32(1) / matrix[pivot, pivot]
        for i in range(ROWS):
            column[i], matrix[i, pivot] = matrix[i, pivot], 0
        matrix[pivot, pivot], column[pivot] = 1, 0
        for first in range(0, ROWS, LANES):
            own = repeat(scale) * load(matrix, pivot * ROWS + first)
            store(matrix, pivot * ROWS + first, own)
            for i in range(ROWS):
                place = i * ROWS + first
                store(matrix, place, load(matrix, place) - load_repeated(column, i) * own)
