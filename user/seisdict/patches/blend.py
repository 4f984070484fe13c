"""Filter every patch of a grid and blend the results: the loop under every method."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches, block_length

# Rows of each field in; the filtered rows and a positive weight for each out.
Filter = Callable[..., tuple[Array, Array]]

BLOCKS_PER_BOX = 16
FEWEST_BOXES = 8  # so that small gathers use several cores too


def kaiser(patch: Shape, beta: float = 2.0) -> tuple[Array, ...]:
    """One taper an axis; `beta=0` is no taper."""
    return tuple(np.kaiser(size, beta).astype(np.float32) for size in patch)


def filter_patches(
    grid: Grid,
    fields: Sequence[Array],
    filter_rows: Filter,
    tapers: tuple[Array, ...] | None = None,
    length: int | None = None,
    active: Array | None = None,
) -> Array:
    """The weighted mean, at each sample, of the filtered patches that hold it.

    `filter_rows` is given the same block of at most `length` patches from each of `fields`. Patches that
    are not `active`, where that is given in the shape of the grid, are skipped: zero, of weight 1.

    Notes
    -----
    With Pᵢ the i-th patch, F the filter, wᵢ its weight and h the taper, the result is
    Σ Pᵢᵀ wᵢ h F(Pᵢ g) / Σ Pᵢᵀ wᵢ h.
    """
    tapers = tapers or kaiser(grid.patch, 0)
    taper = reduce(np.multiply.outer, tapers).ravel()
    length = length or block_length(grid.patch)

    def filter_box(box: tuple[slice, ...]) -> tuple[tuple[slice, ...], Array, Array]:
        region, part = grid.part(box)
        chosen = np.arange(math.prod(part.counts)) if active is None else np.flatnonzero(active[box])
        origins = part.origins[chosen]
        sources = [Patches(np.ascontiguousarray(f[region], np.float32), grid.patch, origins) for f in fields]
        target = Patches(np.zeros(part.shape, np.float32), grid.patch, origins)
        weights = np.ones(math.prod(part.counts), np.float32)
        for block in target.blocks(length):
            rows, weight = filter_rows(*(source.rows(block) for source in sources))
            target.add(rows, weight, taper, block)
            weights[chosen[block]] = weight
        return region, target.data, weights.reshape(part.counts)

    per_box = min(BLOCKS_PER_BOX * block_length(grid.patch), -(-math.prod(grid.counts) // FEWEST_BOXES))
    boxes = list(grid.boxes(max(per_box, 2 * length)))
    total, weights = np.zeros(grid.shape, np.float32), np.empty(grid.counts, np.float32)
    for box, (region, part, weight) in zip(steps(boxes), in_parallel(filter_box, boxes), strict=True):
        total[region] += part
        weights[box] = weight
    total /= grid.spread(weights, tapers)
    return total
