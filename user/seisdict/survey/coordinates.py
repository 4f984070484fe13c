"""The coordinates of scattered traces, and the grid on which they are wanted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.options.output_grid import MOST_COORDINATES, OutputGrid
from seisdict.survey.layout import longer_axes, sizes
from seisdict.survey.volumes import Volume, slabs

COARSEST_ROUNDING = 0.02  # of an interval: such an error in place limits a steep event's fill to about 30 dB
VALUES_A_READ = 1 << 19  # 4 MB of coordinates
MOST_NODES = 1 << 32  # more traces than any survey has, so that only a slip of the hand is refused


@dataclass(frozen=True)
class NodeAxis:
    n: int
    o: float
    d: float


@dataclass(frozen=True, eq=False)
class Coordinates:
    values: Volume  # (traces, axes), axis 2 first
    axes: tuple[NodeAxis, ...]  # of the output, axis 2 first

    @classmethod
    def of(cls, values: Volume, traces: int, grid: OutputGrid) -> "Coordinates":
        """Check the coordinates of `traces` traces, and complete `grid` from them."""
        count = coordinates_a_trace(values.shape, traces, grid)
        values = values.reshaped((traces, count))
        low, high, dtype = _extremes(values)
        axes = tuple(
            _completed(grid, number, low[number - 2], high[number - 2]) for number in range(2, count + 2)
        )
        if math.prod(axis.n for axis in axes) > MOST_NODES:
            nodes = " x ".join(f"{axis.n:.6g}" for axis in axes)
            raise SeisdictError(f"the grid has {nodes} nodes; give n2= and d2= ... in the units of coords=")
        coordinates = cls(values, axes)
        if not any(coordinates.within(positions, 0.5).any() for _, positions in coordinates.positions()):
            spans = "; ".join(
                f"axis {number} has nodes from {axis.o:.10g} to {axis.o + axis.d * (axis.n - 1):.10g} "
                f"and traces from {least:.10g} to {most:.10g}"
                for number, (axis, least, most) in enumerate(zip(axes, low, high, strict=True), 2)
            )
            raise SeisdictError(f"the grid misses the data: {spans}")
        for number, axis in enumerate(axes, 2):  # on the grid, since a stray trace beyond it does not count
            reach = max(abs(axis.o), abs(axis.o + axis.d * (axis.n - 1)))
            reach = min(reach, max(-low[number - 2], high[number - 2]))
            step = float(np.spacing(dtype.type(reach))) if dtype.kind == "f" else 0.0
            if step / 2 > COARSEST_ROUNDING * abs(axis.d):
                warn(
                    f"coords= holds axis {number} only to the nearest {step:g}, "
                    f"against d{number}={axis.d:g}; store doubles, or subtract an origin first"
                )
        return coordinates

    @property
    def nodes(self) -> Shape:
        """The output's trace axes, in array order."""
        return tuple(axis.n for axis in self.axes[::-1])

    def positions(self) -> Iterator[tuple[slice, Array]]:
        """Runs of traces, each with its positions: in intervals from the first node, in array order."""
        origins, intervals = np.array([(axis.o, axis.d) for axis in self.axes]).T
        for box in slabs(self.values.shape, VALUES_A_READ):
            with np.errstate(over="ignore"):
                yield box[0], ((self.values.read(box).astype(np.float64) - origins) / intervals)[:, ::-1]

    def within(self, positions: Array, margin: Array | float) -> Array:
        """True for the positions that are no more than `margin` intervals outside the grid."""
        return np.asarray(
            ((positions >= -margin) & (positions <= np.subtract(self.nodes, 1) + margin)).all(axis=1)
        )


def coordinates_a_trace(shape: Shape, traces: int, grid: OutputGrid) -> int:
    """How many coordinates a file of `shape` gives each of `traces` traces."""
    if shape and shape[-1] <= MOST_COORDINATES and math.prod(shape[:-1]) == traces and 0 not in shape:
        count = shape[-1]
    elif math.prod(shape) == traces and (len(longer_axes(shape)) <= 1 or shape[-1] > MOST_COORDINATES):
        count = 1
    else:
        raise SeisdictError(
            f"coords= is {sizes(shape)} but the input has {traces} traces; "
            f"give 1 to {MOST_COORDINATES} coordinates for each, as in 2 x {traces}"
        )
    for number in range(count + 2, MOST_COORDINATES + 2):
        if (grid.axis(number)[0] or 1) > 1:
            raise SeisdictError(
                f"n{number}= asks for axis {number}, but coords= has {count} coordinate(s) a trace"
            )
    return count


def _extremes(values: Volume) -> tuple[Array, Array, np.dtype]:
    """The least and greatest of each coordinate, and the type that holds them."""
    low, high = np.full((2, values.shape[1]), [[np.inf], [-np.inf]])
    for box in slabs(values.shape, VALUES_A_READ):
        block = values.read(box)
        if not (good := np.isfinite(block)).all():
            trace, column = np.unravel_index(good.argmin(), good.shape)
            what = "NaN" if np.isnan(block[trace, column]) else "infinity"
            raise SeisdictError(
                f"coords= holds {what} for axis {column + 2} "
                f"of trace {box[0].start + trace}, counting from 0; correct it or remove that trace"
            )
        low, high = np.minimum(low, block.min(axis=0)), np.maximum(high, block.max(axis=0))
    return low, high, block.dtype


def _completed(grid: OutputGrid, number: int, low: float, high: float) -> NodeAxis:
    n, o, d = grid.axis(number)
    low, high = float(low), float(high)
    if d == 0:
        raise SeisdictError(f"d{number}=0 puts every node in one place; give the interval between nodes")
    if d is None:
        if n is None:
            raise SeisdictError(
                f"coords= needs the output's grid; give n{number}= o{number}= d{number}= "
                f"for traces that run from {low:.10g} to {high:.10g}"
            )
        if n == 1:
            return NodeAxis(1, low / 2 + high / 2 if o is None else o, 2 * (high - low) or 1.0)
        o = low if o is None else o
        return NodeAxis(n, o, (high - o if high > o else low - o) / (n - 1) or 1.0)
    first, last = (low, high) if d > 0 else (high, low)
    o = first if o is None else o
    return NodeAxis(n or round(min(max((last - o) / d, 0), MOST_NODES)) + 1, o, d)
