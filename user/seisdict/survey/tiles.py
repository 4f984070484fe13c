"""Cut gathers that do not fit in memory into tiles with halos."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.methods.footprint import Footprint
from seisdict.survey.layout import Layout, refined_shape, sizes
from seisdict.survey.memory import A_THREAD, NONE, Overhead
from seisdict.survey.volumes import Box

# Beyond a method's own memory: the block as read, its masks and its scaled copy; then the output, twice.
BYTES_AN_INPUT, BYTES_AN_OUTPUT = 16, 8
OVERDRAFT = 92 << 20  # how far the smallest useful tile may exceed a very small memsize=
THREADS_OVERDRAFT = 3 * A_THREAD  # so that four threads always fit, with the usual parameters
# Of a memsize= beyond AMPLE bytes, a share is left for threads: 30 of them by default.
THREADS_SHARE, AMPLE = 0.2, 500 << 20


@dataclass(frozen=True)
class Tile:
    """`padded` is read and recovered; `core` is the part that is kept. Both are boxes of the input."""

    core: Box
    padded: Box

    def inner(self) -> Box:
        """The core within the padded block."""
        return tuple(
            slice(core.start - padded.start, core.stop - padded.start)
            for core, padded in zip(self.core, self.padded, strict=True)
        )

    def refined(self, factors: Shape, shape: Shape) -> "Tile":
        """The same tile of the output, where the axes of `shape` have been refined by `factors`."""

        def refine(box: Box) -> Box:
            return tuple(
                slice(cut.start * factor, min(cut.stop * factor, n))
                for cut, factor, n in zip(box, factors, refined_shape(shape, factors), strict=True)
            )

        return Tile(refine(self.core), refine(self.padded))


@dataclass(frozen=True)
class Tiling:
    """Tiles in the order of a file. They depend on the shape, the options and `memsize=` alone."""

    shape: Shape
    core: Shape
    halo: Shape
    capacity: int  # samples that can be recovered at once
    memory: float  # bytes that a tile needs, with one thread
    spare: float  # bytes of `memsize=` and the overdrafts that are left beside that
    thread_memory: float  # bytes that each further thread needs

    @classmethod
    def plan(cls, layout: Layout, footprint: Footprint, budget: int, overhead: Overhead = NONE) -> "Tiling":
        shape, gain = layout.gather, math.prod(layout.factors)
        usual = footprint.bytes_per_sample + BYTES_AN_INPUT + BYTES_AN_OUTPUT * gain
        cost, fixed = usual + overhead.per_sample * gain, overhead.per_tile + overhead.per_thread
        grid = footprint.grid or (1,) * len(shape)
        reach = [max(h, factor > 1) for h, factor in zip(footprint.halo, layout.gather_factors, strict=True)]
        halo = tuple(map(_rounded_up, reach, grid))
        most, wanted = budget + OVERDRAFT - fixed, budget - fixed - THREADS_SHARE * max(budget - AMPLE, 0)
        wanted = max(wanted, min(budget, most) / 2)
        if footprint.region is not None and footprint.region * cost / usual <= most:
            wanted = footprint.region * cost / usual
        near = min(wanted + OVERDRAFT, most)
        # Halos are work done twice, so cores narrower than their two halos are a last resort.
        for aim, limit, narrowest in ((wanted, near, 2.0), (near, near, 0.5), (near, most, 0.5)):
            smallest = tuple(_rounded_up(max(1, narrowest * h), g) for h, g in zip(halo, grid, strict=True))
            core = _largest_core(shape, halo, grid, smallest, aim / cost)
            size = math.prod(map(_padded_length, shape, core, halo))
            if size * cost <= limit:
                lead, spare = len(layout.gathers), most + THREADS_OVERDRAFT - size * cost
                return cls(
                    layout.shape,
                    (1,) * lead + core,
                    (0,) * lead + halo,
                    max(size, int(wanted / cost)),
                    size * cost + fixed,
                    spare,
                    A_THREAD + overhead.per_thread,
                )
        raise SeisdictError(
            f"memsize={budget >> 20} cannot hold one tile of {sizes(shape)} data with its halo and its "
            f"dictionary; give memsize={math.ceil((size * cost + fixed) / 2**20)} or more, or "
            + ("parameters nearer their defaults" if overhead != NONE else "a smaller ndim=")
        )

    def threads(self, wanted: int) -> int:
        """As many of them as fit in memory. Their number never changes a result."""
        return min(wanted, 1 + int(self.spare / self.thread_memory))

    def room(self, threads: int, extra: float = 0) -> int:
        """How many tiles fit in memory at once, beside so many `threads` with `extra` bytes each."""
        taken = OVERDRAFT + (threads - 1) * self.thread_memory + threads * extra
        return 1 + int(max(self.spare - taken, 0) / self.memory)

    @property
    def counts(self) -> Shape:
        return tuple(-(-n // core) for n, core in zip(self.shape, self.core, strict=True))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def tile(self, number: int) -> Tile:
        core, padded = [], []
        index = map(int, np.unravel_index(number, self.counts))
        for i, n, size, halo in zip(index, self.shape, self.core, self.halo, strict=True):
            start, stop = i * size, min((i + 1) * size, n)
            behind = (
                halo if stop - start + halo > size else 2 * halo
            )  # a thin last tile needs more to learn from
            core.append(slice(start, stop))
            padded.append(slice(max(start - behind, 0), min(stop + halo, n)))
        return Tile(tuple(core), tuple(padded))

    def number_at(self, position: Shape) -> int:
        index = [i // size for i, size in zip(position, self.core, strict=True)]
        return int(np.ravel_multi_index(index, self.counts))


def _largest_core(shape: Shape, halo: Shape, grid: Shape, smallest: Shape, capacity: float) -> Shape:
    """Add cuts one at a time, each where it frees most memory for the work it repeats, until a tile fits."""
    core = list(shape)
    while math.prod(map(_padded_length, shape, core, halo)) > capacity:
        offers = []
        for axis, (n, now, h) in enumerate(zip(shape, core, halo, strict=True)):
            size = _next_size(n, now, h, grid[axis])
            if size >= smallest[axis]:
                freed = math.log(_padded_length(n, now, h) / _padded_length(n, size, h))
                repeated = math.log(_work(n, size, h) / _work(n, now, h))
                offers.append((repeated / freed, axis, size))
        if not offers:
            break
        _, axis, core[axis] = min(offers)
    return tuple(core)


def _next_size(length: int, size: int, halo: int, grid: int) -> int:
    """The largest even share of `length` on the grid that makes a smaller tile than `size` does, or 0."""
    for count in range(-(-length // size) + 1, length + 1):
        smaller = _rounded_up(length / count, grid)
        if _padded_length(length, smaller, halo) < _padded_length(length, size, halo):
            return smaller
        if smaller <= grid:
            break
    return 0


def _padded_length(length: int, size: int, halo: int) -> int:
    return min(length, size + halo * min(2, -(-length // size) - 1))


def _work(length: int, size: int, halo: int) -> int:
    return length + 2 * halo * (-(-length // size) - 1)


def _rounded_up(value: float, grid: int) -> int:
    return math.ceil(value / grid) * grid
