"""Filter every patch of a grid and blend the results: the loop under every method."""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches, block_length

# Rows of each field in; the filtered rows and a positive weight for each out.
Filter = Callable[..., tuple[Array, Array]]
# Patches of each field, those to add to, and their flat numbers in the grid in; their weights out.
BlockAdder = Callable[[list[Patches], Patches, Array], Array]

BLOCKS_PER_BOX = 16  # a box is one thread's task: large enough that copying its margins costs little
FEWEST_BOXES = 8  # so that small gathers use several cores too


@cache
def kaiser(patch: Shape, beta: float = 2.0) -> tuple[Array, ...]:
    """One taper an axis; `beta=0` is no taper."""
    return tuple(np.kaiser(size, beta).astype(np.float32) for size in patch)


def flat_taper(tapers: tuple[Array, ...]) -> Array:
    return reduce(np.multiply.outer, tapers).ravel()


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
    taper = flat_taper(tapers)

    def filter_block(sources: list[Patches], target: Patches, _: Array) -> Array:
        rows, weights = filter_rows(*(source.rows() for source in sources))
        target.add(rows, weights, taper)
        return weights

    total, weights = summed_patches(grid, fields, filter_block, length or block_length(grid.patch), active)
    total /= grid.spread(weights, tapers)
    return total


def summed_patches(
    grid: Grid, fields: Sequence[Array], add_block: BlockAdder, length: int, active: Array | None = None
) -> tuple[Array, Array]:
    """The sum of what `add_block` adds, `length` patches at a time, and the weights in the grid's shape."""
    numbers = np.arange(math.prod(grid.counts)).reshape(grid.counts)
    weights = np.ones(numbers.size, np.float32)

    def sum_box(box: tuple[slice, ...]) -> tuple[tuple[slice, ...], Array]:
        region, part = grid.part(box)
        chosen = np.s_[:] if active is None else np.flatnonzero(active[box])
        origins, own = part.origins[chosen], numbers[box].ravel()[chosen]
        sources = [np.ascontiguousarray(field[region], np.float32) for field in fields]
        target = np.zeros(part.shape, np.float32)
        for first in range(0, len(own), length):
            block = slice(first, first + length)
            *given, added = (Patches(each, grid.patch, origins[block]) for each in (*sources, target))
            weights[own[block]] = add_block(given, added, own[block])
        return region, target

    per_box = min(BLOCKS_PER_BOX * block_length(grid.patch), -(-numbers.size // FEWEST_BOXES))
    boxes = list(grid.boxes(max(per_box, 2 * length)))
    total = np.zeros(grid.shape, np.float32)
    for _, (region, part) in zip(steps(boxes), in_parallel(sum_box, boxes), strict=True):
        total[region] += part
    return total, weights.reshape(grid.counts)
