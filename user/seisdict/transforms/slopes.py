"""Local slopes by plane-wave destruction (Fomel, 2002) with shaping regularisation (Fomel, 2007)."""

import math
from functools import reduce

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg

from seisdict.base.arrays import Array
from seisdict.transforms.planewaves import tap_polynomials

LINEAR_ITERATIONS = 20  # of conjugate gradients, as in sfdip
CELL = 0.4  # of the smoothing radius: cells of that size still hold the triangle's whole main lobe
HALVINGS = 6  # of a step that fails to lower the residual; a 64th of it would change nothing


def local_slopes(
    data: Array,
    *,
    radius: tuple[int, int] = (10, 10),
    order: int = 1,
    known: Array | None = None,
    start: Array | float = 0.0,
    iterations: int = 5,
    coarse: bool = False,
) -> Array:
    """The slope from each trace to the next, in samples a trace, with the sign and shape of sfdip's.

    `data` has shape (traces, samples) and `radius` is the smoothing along those axes. Only samples that
    are `known` are fitted. Slopes steeper than half a period a trace are found only from a near `start`.
    `coarse` is that of `smooth_quotient`.

    Notes
    -----
    Gauss–Newton on the destruction residual r(p): each update is the smooth quotient −r / (∂r/∂p).
    """
    slopes = np.array(np.broadcast_to(start, data.shape), np.float32)
    usable = np.ones(data.shape, bool) if known is None else np.broadcast_to(known, data.shape)
    peak = np.abs(data[usable]).max(initial=0)
    if peak == 0 or len(data) < 2 or data.shape[1] <= 2 * order:
        return slopes
    unit = (np.where(usable, data, 0) / peak).astype(np.float32)
    fitted = np.logical_and.reduce([ahead & behind for ahead, behind in _pairs(usable, order)])
    differences = np.array([(ahead - behind) * fitted for ahead, behind in _pairs(unit, order)])
    inner = np.s_[:-1, order:-order]
    terms = np.tensordot(tap_polynomials(order), differences, 1)  # of the residual, as a polynomial in p
    polynomials = (terms, terms[1:] * np.arange(1, len(terms), dtype=np.float32)[:, None, None])

    def destruction(slopes: Array, derivative: int = 0) -> Array:
        residual = np.zeros_like(slopes)
        for term in polynomials[derivative][::-1]:
            residual *= slopes
            residual[inner] += term
        return residual

    residual = destruction(slopes)
    for _ in range(iterations):
        update = smooth_quotient(-residual, destruction(slopes, derivative=1), radius, coarse)
        for halving in range(HALVINGS):
            trial = slopes + update / 2**halving
            with np.errstate(over="ignore", invalid="ignore"):  # a wild step fails like any other
                remaining = destruction(trial)
                improved = np.linalg.norm(remaining) < np.linalg.norm(residual)
            if improved:
                slopes, residual = trial, remaining
                break
        else:
            break
    return slopes


def _pairs(data: Array, order: int) -> list[tuple[Array, Array]]:
    """For each tap, the samples it meets on the next trace and on this one."""
    length = data.shape[1] - 2 * order
    return [(data[1:, k:][:, :length], data[:-1, 2 * order - k :][:, :length]) for k in range(2 * order + 1)]


def smooth_quotient(
    numerator: Array, denominator: Array, radius: tuple[int, ...], coarse: bool = False
) -> Array:
    """The smooth q for which q·denominator is nearest to `numerator`.

    A `coarse` one is solved for in cells smaller than the radius, which differs little and is much quicker.

    Notes
    -----
    With H a triangle smoother and W = denominator² scaled to a mean of 1, q = Hz and
    [I + H(W − I)H] z = H(numerator·denominator). With mirrored edges H is diagonal in the cosine
    transform, so z is solved for there, by conjugate gradients.
    """
    cell = [max(1, int(CELL * each)) if coarse else 1 for each in radius]
    weights, products = (_cell_means(each * denominator, cell) for each in (denominator, numerator))
    shape, power = weights.shape, weights.mean()
    if power == 0:
        return np.zeros_like(numerator)
    excess = weights / power - 1
    triangle = np.ones((), np.float32)
    for length, size, half_width in zip(shape, cell, radius, strict=True):
        frequency = np.arange(length) / (2 * length * size)
        response = (np.sinc(half_width * frequency) / np.sinc(frequency)) ** 2
        triangle = np.multiply.outer(triangle, response.astype(np.float32))

    def spread(z: Array) -> Array:
        return fft.idctn(triangle * z.reshape(shape), norm="ortho")

    def collect(field: Array) -> Array:
        return (triangle * fft.dctn(field, norm="ortho")).ravel()

    normal = LinearOperator(2 * (weights.size,), lambda z: z + collect(excess * spread(z)), dtype=np.float32)
    solution, _ = cg(normal, collect(products / power), rtol=1e-2, maxiter=LINEAR_ITERATIONS)
    whole = fft.idctn(triangle * solution.reshape(shape), s=np.multiply(shape, cell), norm="ortho")
    return whole[tuple(map(slice, numerator.shape))] * math.prod(cell) ** 0.5


def _cell_means(field: Array, cell: list[int]) -> Array:
    """The last cell of an axis is made whole by mirroring."""
    field = np.pad(field, [(0, -n % size) for n, size in zip(field.shape, cell, strict=True)], "symmetric")
    for axis, size in enumerate(cell):
        parts = (field[(slice(None),) * axis + (slice(first, None, size),)] for first in range(size))
        field = reduce(np.add, parts) / size
    return field
