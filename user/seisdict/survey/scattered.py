"""Tiles of an output grid, each made from the traces that lie in it or in its halo."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass, replace
from itertools import product

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.methods.catalogue import Method
from seisdict.methods.footprint import Footprint
from seisdict.methods.scattered import recover_scattered, scattered_footprint
from seisdict.options.common import Options
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.inputs import Inputs
from seisdict.survey.job import Planner
from seisdict.survey.layout import Layout
from seisdict.survey.noise_record import NoiseRecord
from seisdict.survey.scan import Scan
from seisdict.survey.tiles import Tile, Tiling
from seisdict.survey.trace_index import Fold, Placed, TraceIndex, nearest_nodes
from seisdict.survey.volumes import Volume, extent, read_traces, slabs

BYTES_A_RECORDED_SAMPLE = 24  # as read, sorted, scaled and transformed
ON_A_NODE = 0.01  # intervals: nearer than this, moving a trace to its node does no harm
FOLD_MARGIN = 1.1  # so that a plan made for the densest tile of the last one usually stands


@dataclass(frozen=True, eq=False)
class ScatteredTiles:
    """See `job.Tiled`. The layout and the tiles are those of the output."""

    method: Method
    options: Options
    traces: Volume
    index: TraceIndex
    noise: NoiseRecord | None
    layout: Layout
    regional: bool
    richest: int
    identity: dict[str, object]

    @classmethod
    def of(
        cls,
        method: Method,
        options: Options,
        scan: Scan,
        noise: NoiseRecord | None,
        coordinates: Coordinates,
        plan: Planner,
        allocate: Callable[[Shape], Volume],
    ) -> "ScatteredTiles":
        layout = Layout.of(method, (*coordinates.nodes, scan.inputs.layout.shape[-1]), options)
        footprint = scattered_footprint(layout.gather, options)
        placed = _placed(coordinates, _usable(scan.inputs), layout, footprint.halo)
        if options.ndim is None:
            _refuse_to_bin(method, placed, layout)
        fold = Fold.of(placed, layout.shape[:-1])
        if not fold.counts.any():
            raise SeisdictError("every trace on the grid is dead or masked, so nothing is known to fill from")
        tiling = _tiling(layout, footprint, fold, plan)
        fullest = max(_columns(tiling), key=lambda tile: fold.within(tile.core))
        richest = tiling.number_at((*(cut.start for cut in fullest.core[:-1]), scan.loudest[-1]))
        hashed = hashlib.sha256()
        for _, positions in coordinates.positions():
            hashed.update(positions.tobytes())
        identity: dict[str, object] = {
            "coords": hashed.hexdigest(),
            "grid": [astuple(axis) for axis in coordinates.axes],
        }
        index = TraceIndex.of(placed, tiling, allocate)
        return cls(
            method, options, scan.inputs.data, index, noise, layout, footprint.regional, richest, identity
        )

    @property
    def tiling(self) -> Tiling:
        return self.index.tiling

    def recover(self, tile: Tile, dictionary: Dictionary | None) -> Result:
        return self._recover(tile, *self._read(tile), dictionary)

    def undenoised(self, tile: Tile, dictionary: Dictionary | None) -> Array:
        return replace(self, options=replace(self.options, denoise=False)).recover(tile, dictionary).data

    def learn(self) -> Dictionary | None:
        return self.recover(self.tiling.tile(self.richest), None).dictionary

    def trial(
        self, tile: Tile, share: float, dictionary: Dictionary | None, rng: np.random.Generator
    ) -> Array:
        """Some nodes' traces are withheld, and compared with the output interpolated to their positions."""
        from seisdict.survey.holdout import balanced_energies, withheld_like

        numbers, traces, positions = self._read(tile)
        shape, core = self._shape(tile), tile.inner()[len(self.layout.gathers) :]
        nodes = tuple(nearest_nodes(positions, shape[:-1]).T)
        occupied, counted = np.zeros((2, *shape[:-1], 1), bool)
        occupied[nodes] = counted[core[:-1]] = True
        if occupied.sum() < 2:
            return np.zeros(2)
        weights = withheld_like(~occupied, occupied, share, rng)[nodes]
        kept = weights[:, 0] == 0
        output = self._recover(tile, numbers[kept], traces[kept], positions[kept], dictionary).data
        inside = ((positions >= 0) & (positions <= np.subtract(shape[:-1], 1))).all(axis=1, keepdims=True)
        scored = (weights * (counted[nodes] & inside) * (traces != 0))[~kept, core[-1]]
        return balanced_energies(
            traces[~kept, core[-1]], _at(output[..., core[-1]], positions[~kept]), scored
        )

    def residual(self, tile: Tile, output: Array) -> Array:
        raise SeisdictError("residual= needs the input and the output on one grid")

    def moved(self, move: Callable[[Volume], Volume]) -> "ScatteredTiles":
        index = replace(self.index, rows=move(self.index.rows))
        return replace(
            self, traces=move(self.traces), index=index, noise=self.noise and self.noise.moved(move)
        )

    def _shape(self, tile: Tile) -> Shape:
        return extent(tile.padded, self.layout.shape)[len(self.layout.gathers) :]

    def _read(self, tile: Tile) -> tuple[Array, Array, Array]:
        """Numbers, samples and positions of a tile's traces, in an order independent of the input's."""
        numbers, positions = self.index.find(tile)
        positions = positions[:, len(self.layout.gathers) :]
        if not len(numbers):
            return numbers, np.zeros((0, self._shape(tile)[-1]), np.float32), positions
        traces = read_traces(self.traces, numbers, tile.padded[-1])
        order = np.lexsort([traces.sum(axis=1, dtype=np.float64), *positions.T[::-1]])
        return numbers[order], traces[order], positions[order]

    def _recover(
        self, tile: Tile, numbers: Array, traces: Array, positions: Array, dictionary: Dictionary | None
    ) -> Result:
        shape = self._shape(tile)
        if not len(numbers):
            warn("parts of the grid are far from every trace, and are left as zeros")
        if not traces.any():
            return Result(np.zeros(shape, np.float32), dictionary, 0.0)
        noise = {} if self.noise is None else {"noise": self.noise.for_traces(numbers)}
        return recover_scattered(
            self.method, traces, positions, shape[:-1], self.options, dictionary=dictionary, **noise
        )


def _usable(inputs: Inputs) -> Array:
    """True for each trace that is neither dead, null nor masked."""
    usable = np.zeros(inputs.layout.shape[0], bool)
    for box in slabs(inputs.layout.shape):
        block = inputs.read(box)
        if block.known is not None and (block.known != block.known[:, :1]).any():
            raise SeisdictError("with coords=, a mask keeps or drops whole traces; give one value a trace")
        usable[box[0]] = block.live().any(axis=1)
    return usable


def _placed(coordinates: Coordinates, usable: Array, layout: Layout, halo: Shape) -> Placed:
    """Traces beyond the edge of the grid count as far out as a halo reaches."""
    axes, margin = list(layout.kept[:-1]), np.full(len(coordinates.nodes), 0.5)
    if layout.together > 1:
        margin[axes[len(layout.gathers) :]] += halo[:-1]

    def placed() -> Iterator[tuple[Array, Array]]:
        for run, positions in coordinates.positions():
            chosen = np.flatnonzero(usable[run] & coordinates.within(positions, margin))
            lone = np.zeros((len(chosen), int(layout.together == 1)))  # the axis that a lone trace is given
            yield run.start + chosen, np.hstack([positions[chosen][:, axes], lone])

    return placed


def _refuse_to_bin(method: Method, placed: Placed, layout: Layout) -> None:
    for _, positions in placed() if layout.gathers else ():
        across = positions[:, : len(layout.gathers)]
        if (abs(across - np.rint(across)) > ON_A_NODE).any():
            raise SeisdictError(
                f"{method.program} regularises along one axis, and these traces lie between the nodes of "
                "another too; use sfmcddtf, or give ndim=2 to move each to the nearest line"
            )


def _columns(tiling: Tiling) -> Iterator[Tile]:
    """One of the tiles that share each set of nodes."""
    return map(tiling.tile, range(0, len(tiling), tiling.counts[-1]))


def _tiling(layout: Layout, footprint: Footprint, fold: Fold, plan: Planner) -> Tiling:
    """Tiles of which even the one with most traces fits in memory."""
    allowed = int(fold.counts.sum()) / math.prod(layout.shape[:-1])
    while True:
        cost = footprint.bytes_per_sample + BYTES_A_RECORDED_SAMPLE * allowed
        region = footprint.region and int(footprint.region * max(1, cost / footprint.bytes_per_sample))
        tiling = plan(layout, replace(footprint, bytes_per_sample=cost, region=region))
        boxes = [tile.padded for tile in _columns(tiling)]
        densest = max(map(fold.within, boxes)) / max(
            math.prod(extent(box, layout.shape)[:-1]) for box in boxes
        )
        if densest <= allowed * FOLD_MARGIN:
            return tiling
        allowed = densest


def _at(output: Array, positions: Array) -> Array:
    """The traces of a grid at `positions`, through Lagrange's polynomial on four nodes of each axis."""
    taps = []
    for position, n in zip(positions.T, output.shape, strict=False):
        count = min(4, n)
        first = np.clip(np.floor(position) - 1, 0, n - count).astype(np.int64)
        weights = [
            math.prod(
                ((position - first - j) / (i - j) for j in range(count) if j != i),
                start=np.ones(len(position)),
            )
            for i in range(count)
        ]
        taps.append([(first + i, weight) for i, weight in enumerate(weights)])
    traces = np.zeros((len(positions), output.shape[-1]))
    for corner in product(*taps):
        nodes, factors = zip(*corner, strict=True)
        traces += np.prod(factors, axis=0)[:, None] * output[nodes]
    return traces
