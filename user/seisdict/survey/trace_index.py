"""Which scattered traces each tile needs, found in time that grows with the tile and not with the survey."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.survey.tiles import Tile, Tiling
from seisdict.survey.volumes import Box, Volume

MOST_CELLS = 1 << 21  # 16 MB of counts

# Each call goes through the survey once: trace numbers and their positions on the layout's trace axes.
Placed = Callable[[], Iterator[tuple[Array, Array]]]


def nearest_nodes(positions: Array, nodes: Shape) -> Array:
    """A position beyond the grid belongs to the node at its edge."""
    return np.clip(np.floor(positions + 0.5), 0, np.subtract(nodes, 1)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Fold:
    """How many traces belong to each cell of a grid. A cell is one node, unless the grid is vast."""

    counts: Array
    cell: Shape

    @classmethod
    def of(cls, placed: Placed, nodes: Shape) -> "Fold":
        cell = np.ones(len(nodes), np.int64)
        while (cells := -(-np.array(nodes) // cell)).prod() > MOST_CELLS:
            cell[cells.argmax()] *= 2
        counts = np.zeros(cells, np.int64)
        for _, positions in placed():
            np.add.at(counts, tuple((nearest_nodes(positions, nodes) // cell).T), 1)
        return cls(counts, tuple(cell.tolist()))

    def within(self, box: Box) -> int:
        """The traces of every cell that `box` touches."""
        cells = (slice(cut.start // n, -(-cut.stop // n)) for cut, n in zip(box, self.cell, strict=False))
        return int(self.counts[tuple(cells)].sum())


@dataclass(frozen=True, eq=False)
class TraceIndex:
    """Rows of a trace's number and its position, grouped by the tile whose core holds the trace."""

    rows: Volume
    starts: Array  # the first row of each group, and the end of the last
    tiling: Tiling

    @classmethod
    def of(cls, placed: Placed, tiling: Tiling, allocate: Callable[[Shape], Volume]) -> "TraceIndex":
        """A counting sort in two passes. `allocate` gives a volume of doubles, which may be on disk."""

        def groups(positions: Array) -> Array:
            tiles = nearest_nodes(positions, tiling.shape[:-1]) // tiling.core[:-1]
            return np.asarray(np.ravel_multi_index(tuple(tiles.T), tiling.counts[:-1]))

        counts = np.zeros(math.prod(tiling.counts[:-1]) + 1, np.int64)
        for _, positions in placed():
            np.add.at(counts, groups(positions) + 1, 1)
        starts = np.cumsum(counts)
        rows, filled = allocate((int(starts[-1]), len(tiling.shape))), starts.copy()
        for numbers, positions in placed():
            group = groups(positions)
            order = np.argsort(group, kind="stable")
            table = np.column_stack([numbers, positions])[order]
            for each, first, count in zip(
                *np.unique(group[order], return_index=True, return_counts=True), strict=True
            ):
                rows.write((slice(filled[each], filled[each] + count),), table[first : first + count])
                filled[each] += count
        return cls(rows, starts, tiling)

    def find(self, tile: Tile) -> tuple[Array, Array]:
        """The numbers of the traces in the tile and its halo, and their positions from its first node."""
        box, counts = tile.padded[:-1], self.tiling.counts[:-1]
        first, stop = np.array([(cut.start, cut.stop) for cut in box]).T
        touched = (
            range(cut.start // size, (cut.stop - 1) // size + 1)
            for cut, size in zip(box, self.tiling.core, strict=False)
        )
        parts = []
        for index in product(*touched):
            group = np.ravel_multi_index(index, counts)
            rows = self.rows.read((slice(self.starts[group], self.starts[group + 1]),))
            nodes = nearest_nodes(rows[:, 1:], self.tiling.shape[:-1])
            parts.append(rows[((nodes >= first) & (nodes < stop)).all(axis=1)])
        rows = np.concatenate(parts)
        return rows[:, 0].astype(np.int64), rows[:, 1:] - first
