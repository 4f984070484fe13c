"""Many small Hermitian systems C α = d, solved side by side so that every vector lane works on its own.

C is a covariance that depends only on the lag between two traces. A row of `covariances` holds its real
parts for every lag, then its imaginary parts; `lags[i, j]` numbers the lag from trace j to trace i, and
is not negative for i ≥ j.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.vectors import LANES


@kernel
def solve(
    rows: Array, covariances: Array, nuggets: Array, lags: Array, data: Array, weights: Array, sums: Array
) -> None:
    """For each of `rows`, set `weights` to α = (C + nugget I)⁻¹ d, and `sums` to two sums over equal lags.

    `sums[0]` is of α αᴴ and `sums[1]` of the inverse, which is what α αᴴ would be on average were C right.
    """
    n, half = len(lags), covariances.shape[1] // 2
    matrix = np.zeros((2, n * (n + 1) // 2, LANES), np.float32)
    by_lag = np.zeros((2, 2 * half, LANES), np.float32)
    vector, alpha = np.zeros((2, n, LANES), np.float32), np.zeros((2, n, LANES), np.float32)
    for first in range(0, len(rows), LANES):
        for lane in range(LANES):
            row = rows[min(first + lane, len(rows) - 1)]
            for part in range(2 * half):
                by_lag[0, part, lane] = covariances[row, part]
            by_lag[0, 0, lane] += nuggets[row]
            for i in range(n):
                vector[0, i, lane], vector[1, i, lane] = data[row, i].real, data[row, i].imag
        for i in range(n):
            for j in range(i + 1):
                entry, lag = _entry(i, j), np.uint64(lags[i, j])
                for lane in range(LANES):
                    matrix[0, entry, lane] = by_lag[0, lag, lane]
                    matrix[1, entry, lane] = by_lag[0, lag + np.uint64(half), lane]
        _invert(matrix[0], matrix[1], n)
        _multiply(matrix[0], matrix[1], vector, alpha)
        _sum_over_lags(matrix, alpha, lags, by_lag)
        for lane in range(min(LANES, len(rows) - first)):
            row = rows[first + lane]
            for i in range(n):
                weights[row, i] = complex(alpha[0, i, lane], alpha[1, i, lane])
            for part in range(2 * half):
                sums[0, row, part], sums[1, row, part] = by_lag[0, part, lane], by_lag[1, part, lane]


@kernel
def predict(rows: Array, covariances: Array, lags: Array, weights: Array, values: Array) -> None:
    """Set `values` to C α, where `lags`, of either sign, lead from the known traces to the wanted ones."""
    half = covariances.shape[1] // 2
    for row in rows:
        for i in range(len(lags)):
            real, imaginary = np.float32(0), np.float32(0)
            for j in range(lags.shape[1]):
                lag, weight = np.uint64(abs(lags[i, j])), weights[row, j]
                cosine = covariances[row, lag]
                sine = covariances[row, lag + np.uint64(half)] * np.float32(np.sign(lags[i, j]))
                real += cosine * weight.real - sine * weight.imag
                imaginary += cosine * weight.imag + sine * weight.real
            values[row, i] = complex(real, imaginary)


@kernel
def _entry(i: int, j: int) -> int:
    """Where (i, j) or its mirror image lies in a packed lower triangle."""
    return np.uint64(max(i, j) * (max(i, j) + 1) // 2 + min(i, j))  # type: ignore[return-value]


@kernel
def _invert(real: Array, imaginary: Array, n: int) -> None:
    """Gauss–Jordan sweeps, in place. They leave minus the inverse."""
    column_real, column_imaginary = np.empty((n, LANES), np.float32), np.empty((n, LANES), np.float32)
    u, v, reciprocal = np.empty(LANES, np.float32), np.empty(LANES, np.float32), np.empty(LANES, np.float32)
    for k in range(n):
        pivot = _entry(k, k)
        for lane in range(LANES):
            reciprocal[lane] = np.float32(1) / real[pivot, lane]
        for i in range(n):
            entry, sign = _entry(i, k), np.float32(1 if i >= k else -1)
            for lane in range(LANES):
                column_real[i, lane], column_imaginary[i, lane] = (
                    real[entry, lane],
                    sign * imaginary[entry, lane],
                )
        for i in range(n):
            for lane in range(LANES):
                u[lane] = column_real[i, lane] * reciprocal[lane]
                v[lane] = column_imaginary[i, lane] * reciprocal[lane]
            start = _entry(i, 0)
            for j in range(np.uint64(i + 1)):
                for lane in range(LANES):
                    x, y = column_real[j, lane], column_imaginary[j, lane]
                    real[start + j, lane] -= u[lane] * x + v[lane] * y
                    imaginary[start + j, lane] -= v[lane] * x - u[lane] * y
        for i in range(n):
            entry, sign = _entry(i, k), np.float32(1 if i >= k else -1)
            for lane in range(LANES):
                real[entry, lane] = column_real[i, lane] * reciprocal[lane]
                imaginary[entry, lane] = sign * column_imaginary[i, lane] * reciprocal[lane]
        for lane in range(LANES):
            real[pivot, lane], imaginary[pivot, lane] = -reciprocal[lane], 0


@kernel
def _multiply(real: Array, imaginary: Array, vector: Array, product: Array) -> None:
    """Minus the matrix times `vector`."""
    product[:] = 0
    for i in range(vector.shape[1]):
        for j in range(vector.shape[1]):
            entry, sign = _entry(i, j), np.float32(1 if i >= j else -1)
            for lane in range(LANES):
                a, b = real[entry, lane], sign * imaginary[entry, lane]
                x, y = vector[0, j, lane], vector[1, j, lane]
                product[0, i, lane] -= a * x - b * y
                product[1, i, lane] -= a * y + b * x


@kernel
def _sum_over_lags(matrix: Array, alpha: Array, lags: Array, sums: Array) -> None:
    sums[:] = 0
    half = np.uint64(sums.shape[1] // 2)
    for i in range(len(lags)):
        for j in range(i + 1):
            entry, lag, both = _entry(i, j), np.uint64(lags[i, j]), np.float32(2 if j < i else 1)
            for lane in range(LANES):
                a, b, x, y = alpha[0, i, lane], alpha[1, i, lane], alpha[0, j, lane], alpha[1, j, lane]
                sums[0, lag, lane] += both * (a * x + b * y)
                sums[0, lag + half, lane] += both * (b * x - a * y)
            for lane in range(LANES):
                sums[1, lag, lane] -= both * matrix[0, entry, lane]
                sums[1, lag + half, lane] -= both * matrix[1, entry, lane]
