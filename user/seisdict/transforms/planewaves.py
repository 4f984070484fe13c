"""The plane-wave filter of Fomel (2002), and moving a trace along local slopes with it.

Slopes are in time samples a trace, positive where events arrive later on the next trace.
"""

from functools import cache
from math import comb, factorial

import numpy as np
from numpy.polynomial import polynomial

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel

SMALLEST_PIVOT = 1e-12  # of its diagonal entry; keeps absurd slopes from dividing by zero


@cache
def tap_polynomials(order: int) -> Array:
    """Column k holds the coefficients of b_k(p), lowest power first."""
    n = 2 * order
    columns = []
    for k in range(n + 1):
        roots = [*range(k + 1, n + 1), *range(-n, k - n)]
        size = (-1) ** k * comb(n, k) * factorial(n) / factorial(2 * n)
        columns.append(size * polynomial.polyfromroots(roots))
    return np.array(columns, np.float32).T


def taps(slopes: Array, order: int) -> Array:
    """The 2·order + 1 taps b_k(p) for each slope, on a new first axis.

    Notes
    -----
    B(Z)/B(1/Z) is the maximally flat all-pass approximation of a delay by p samples, so two
    neighbouring traces of a plane wave satisfy Σ b_k next[t + k − order] = Σ b_k this[t − k + order].
    """
    return polynomial.polyval(np.asarray(slopes, np.float32), tap_polynomials(order))


class Predictor:
    """Moves traces across a gather along its slopes, one trace interval at a time.

    Notes
    -----
    With A and B the two sides of the plane-wave equation, the neighbour y of a trace x minimises
    ‖By − Ax‖² + ε²‖y″‖² + ε²‖y − x‖²_ends, the last term over two samples at each end, where the filter
    does not reach. The banded normal matrices are factorised once, for both directions.
    """

    def __init__(self, slopes: Array, order: int, eps: float) -> None:
        later = np.moveaxis(taps(slopes, order), 0, -1)
        self._taps = np.stack([later, later[..., ::-1]])
        self._penalty = float(eps**2)
        self._factors = np.empty_like(self._taps)
        for direction in range(2):
            _factorise(self._taps[direction], eps**2, self._factors[direction])

    def moved(self, traces: Array, positions: Array, distance: int) -> Array:
        """What `traces`, now at `positions`, predict `distance` traces further on (or back if negative)."""
        moved = np.array(traces, np.float32, order="C")
        direction = int(distance < 0)
        _move(moved, positions, distance, self._taps[direction], self._factors[direction], self._penalty)
        return moved


@kernel
def _factorise(taps: Array, penalty: float, factors: Array) -> None:
    """LDLᵀ of each trace's normal matrix: factors[x, t] is 1/D[t], then L[t, t − 1], L[t, t − 2], …"""
    traces, samples, width = taps.shape
    order = width // 2
    curvature = (1.0, -2.0, 1.0)
    for x in range(traces):
        band = np.zeros((samples, width))  # band[t, lag] is the entry (t, t − lag)
        for t in range(order, samples - order):
            for k in range(width):
                for lag in range(k + 1):
                    band[t + k - order, lag] += np.float64(taps[x, t, k]) * taps[x, t, k - lag]
        for t in range(samples - 2):
            for k in range(3):
                for lag in range(k + 1):
                    band[t + k, lag] += penalty * curvature[k] * curvature[k - lag]
        for t in range(samples):
            if t < 2 or t >= samples - 2:
                band[t, 0] += penalty
            reach = min(t, width - 1)
            smallest = SMALLEST_PIVOT * band[t, 0]
            for lag in range(reach, 0, -1):
                for far in range(lag + 1, reach + 1):
                    band[t, lag] -= band[t, far] * band[t - far, 0] * band[t - lag, far - lag]
                band[t, lag] /= band[t - lag, 0]
                band[t, 0] -= band[t, lag] ** 2 * band[t - lag, 0]
            band[t, 0] = max(band[t, 0], smallest)
            for lag in range(width):
                factors[x, t, lag] = band[t, lag] if lag else 1 / band[t, 0]


@kernel
def _move(
    traces: Array, positions: Array, distance: int, taps: Array, factors: Array, penalty: float
) -> None:
    samples, width = taps.shape[1:]
    order = width // 2
    right = np.empty(samples, np.float32)
    for index in range(len(traces)):
        trace = traces[index]
        for hop in range(abs(distance)):
            interval = positions[index] + (hop if distance > 0 else -hop - 1)
            b, factor = taps[interval], factors[interval]
            for t in range(samples):
                right[t] = penalty * trace[t] if t < 2 or t >= samples - 2 else 0
            for t in range(order, samples - order):
                filtered = np.float32(0)
                for k in range(width):
                    filtered += b[t, k] * trace[t + order - k]
                for k in range(width):
                    right[t + k - order] += b[t, k] * filtered
            for t in range(samples):
                value = right[t]
                for lag in range(min(t, width - 1), 0, -1):
                    value -= factor[t, lag] * right[t - lag]
                right[t] = value
            for t in range(samples - 1, -1, -1):
                value = right[t] * factor[t, 0]
                for lag in range(min(samples - 1 - t, width - 1), 0, -1):
                    value -= factor[t + lag, lag] * trace[t + lag]
                trace[t] = value if abs(value) > 1e-30 else 0  # tails would decay into slow denormals
