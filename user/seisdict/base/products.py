"""Matrix products whose factors are read where they lie, so that patches need not be copied into rows.

They also serve inside kernels, on matrices so small that a call to BLAS would cost more than its work.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.vectors import LANES, load, load_repeated, repeat, store

CACHED_ROWS = 96  # of the left factor, a multiple of six: they stay in the cache while the right one goes by


@kernel
def product_at(left: Array, rows: Array, columns: Array, right: Array, starts: Array, out: Array) -> None:
    """out[i, j] = Σₖ left[rows[i] + columns[k]] right[starts[k] + j]: offsets are flat, and are trusted."""
    height, width = out.shape
    if height != len(rows) or len(columns) != len(starts):
        raise ValueError("the shapes of a matrix product do not match")
    if width >= LANES:
        _in_tiles(left, rows, columns, right, starts, out)
        return
    wide_right, wide_out = np.zeros(len(starts) * LANES, np.float32), np.empty((height, LANES), np.float32)
    for k in range(len(starts)):
        for j in range(width):
            wide_right[k * LANES + j] = right[starts[k] + j]
    _in_tiles(left, rows, columns, wide_right, row_offsets(len(starts), LANES), wide_out)
    for i in range(height):
        for j in range(width):
            out[i, j] = wide_out[i, j]


@kernel
def product(left: Array, right: Array) -> Array:
    """left @ right, for C-ordered float32 matrices."""
    out = np.empty((len(left), right.shape[1]), np.float32)
    rows, columns = row_offsets(len(left), left.shape[1]), row_offsets(left.shape[1], 1)
    product_at(left.ravel(), rows, columns, right.ravel(), row_offsets(len(right), right.shape[1]), out)
    return out


@kernel
def row_offsets(count: int, length: int) -> Array:
    offsets = np.empty(count, np.int64)
    for row in range(count):
        offsets[row] = row * length
    return offsets


@kernel
def _in_tiles(left: Array, rows: Array, columns: Array, right: Array, starts: Array, out: Array) -> None:
    """Six rows by one vector fill the registers. The last tiles overlap those before them."""
    height, width = out.shape
    last = height - 1
    for top in range(0, height, CACHED_ROWS):
        for wanted in range(0, width, LANES):
            j = min(wanted, width - LANES)
            for i in range(top, min(top + CACHED_ROWS, height), 6):
                tile = (
                    i,
                    min(i + 1, last),
                    min(i + 2, last),
                    min(i + 3, last),
                    min(i + 4, last),
                    min(i + 5, last),
                )
                r0, r1, r2 = rows[tile[0]], rows[tile[1]], rows[tile[2]]
                r3, r4, r5 = rows[tile[3]], rows[tile[4]], rows[tile[5]]
                s0 = s1 = s2 = s3 = s4 = s5 = repeat(0)
                for k in range(len(columns)):
                    column, vector = columns[k], load(right, starts[k] + j)
                    s0 += load_repeated(left, r0 + column) * vector
                    s1 += load_repeated(left, r1 + column) * vector
                    s2 += load_repeated(left, r2 + column) * vector
                    s3 += load_repeated(left, r3 + column) * vector
                    s4 += load_repeated(left, r4 + column) * vector
                    s5 += load_repeated(left, r5 + column) * vector
                store(out, tile[0] * width + j, s0)
                store(out, tile[1] * width + j, s1)
                store(out, tile[2] * width + j, s2)
                store(out, tile[3] * width + j, s3)
                store(out, tile[4] * width + j, s4)
                store(out, tile[5] * width + j, s5)
