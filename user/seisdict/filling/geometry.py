"""Recorded traces at their true coordinates, and overlapping windows that each hold enough of them."""

import bisect
import itertools
import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.forking import cached_property

SURE_NOISE = 0.3  # share of the noise's power that no fit may take for signal; aliases inflate its estimate
FAINT = 1e-5  # share of the power nearby, below which single precision fits nothing
BATCH = 1 << 15  # values that are worked on together, within the cache
PARTS = {1: 4, 2: 2, 3: 4, 4: 4}  # of a cell along each axis; kriging along two cannot afford more
NEARBY = 2500  # traces in the middle of a survey, on which its geometry is measured
FAST_OVERLAP = 1.35  # windows over a node along each axis, with preset=fast
WHOLE_AXIS = 1.25  # where three or four axes multiply the windows, one so many windows long is not cut
SPARSE = 0.8  # share of its traces, below which a window looks further for more
AROUND = 1.4  # times as many traces on all sides of a hole together, since they have further to reach
REACH = 4  # half widths of a window: how much further it looks, and where its predictions have faded


@dataclass(frozen=True, eq=False)
class Recorded:
    """Traces in the `rising` order of their `coords` (trace, axis), which are counted in output nodes."""

    traces: Array
    coords: Array

    @property
    def axes(self) -> int:
        return int(self.coords.shape[1])

    @cached_property
    def on_nodes(self) -> bool:
        """Whether each has a node to itself."""
        return bool((self.coords % 1 == 0).all() and np.diff(self.coords, axis=0).any(axis=1).all())

    def some(self, chosen: Array, times: slice = slice(None)) -> "Recorded":
        return Recorded(self.traces[chosen, times], self.coords[chosen])

    def thinned(self) -> tuple["Recorded", float]:
        """Where the fold is high, the means of each part of a cell; and the noise they keep."""
        if self.on_nodes or len(self.coords) <= PARTS[self.axes] * len(
            np.unique(np.rint(self.coords), axis=0)
        ):
            return self, 1.0
        _, cells = np.unique(np.rint(self.coords * PARTS[self.axes]), axis=0, return_inverse=True)
        traces, coords = (cell_means(each, cells.ravel())[1] for each in (self.traces, self.coords))
        noise = float(np.sqrt(np.mean(1 / np.bincount(cells.ravel()))))
        return Recorded(traces, coords).some(rising(coords)), noise

    def central(self, count: int, spacing: Array | float = 1.0) -> Array:
        """The numbers of so many traces around the most central one."""
        scaled = self.coords / spacing
        centre = scaled[np.abs(scaled - np.median(scaled, axis=0)).sum(axis=1).argmin()]
        return np.sort(np.argsort(np.abs(scaled - centre).max(axis=1), kind="stable")[:count])

    @cached_property
    def spacing(self) -> Array:
        """The usual distance to the next trace in the direction of each axis, in nodes."""
        coords = np.unique(np.rint(2 * self.coords[self.central(NEARBY)]) / 2, axis=0)
        apart = np.abs(coords - _some(coords)[:, None])
        distance = apart.max(axis=2, keepdims=True)
        along = np.where((apart == distance) & (distance > 0), apart, np.inf).min(axis=1)
        usual = np.sort(along, axis=0)[len(along) // 2]
        return np.where(np.isfinite(usual), usual, 1)

    def widths(self, count: int) -> Array:
        """Of a window, in nodes, that usually holds `count` traces, and as many along each axis."""
        coords = (self.coords[self.central(NEARBY, self.spacing)] / self.spacing).T.astype(np.float32, "C")
        low, high = coords.min(axis=1), coords.max(axis=1)
        centres = _some(coords.T)

        def held(quarters: int) -> float:
            half = np.minimum(quarters / 4, high - low) / 2
            inward = np.clip(centres, low + half, np.maximum(high - half, low + half))
            return np.median((np.abs(coords - inward[..., None]) <= quarters / 8).all(axis=1).sum(axis=1))

        quarters = bisect.bisect_left(range(math.ceil(4 * max(high - low))), float(count), key=held)
        return np.maximum((quarters + 3) / 4 * self.spacing, 3)  # with a margin of under a spacing


def rising(coords: Array) -> Array:
    """The order by the first axis, then by the second, and so on."""
    return np.lexsort(coords.T[::-1])


def cell_means(rows: Array, cells: Array) -> tuple[Array, Array]:
    """The `cells` that occur, and the mean of the `rows` in each."""
    order = np.argsort(cells, kind="stable")
    occurring, firsts, counts = np.unique(cells[order], return_index=True, return_counts=True)
    return occurring, np.add.reduceat(rows[order], firsts) / counts[:, None].astype(rows.dtype)


def nodes_of(shape: Shape) -> Array:
    return np.indices(shape, float).reshape(len(shape), -1).T


def _some(coords: Array) -> Array:
    return coords[np.random.default_rng(0).permutation(len(coords))[: math.isqrt(NEARBY)]]


@dataclass(frozen=True, eq=False)
class Window:
    """A box of nodes, the recorded traces that it is fitted to, and the targets that it predicts."""

    corner: Array
    shape: Shape
    chosen: Array
    reached: Array
    taper: Array  # the weight of each prediction
    strength: Array  # and what is left of it, which is all but far from every trace


def windows_of(recorded: Recorded, targets: Array, count: int, overlap: float) -> list[Window]:
    """Windows of about `count` traces, `overlap` of which cover a node along each axis."""
    widths, both = recorded.widths(count), np.vstack([recorded.coords, targets])
    low = np.rint(both.min(axis=0))
    lengths = np.rint(both.max(axis=0)) - low + 1
    whole = lengths <= widths * (WHOLE_AXIS if recorded.axes > 2 else 1)
    shape = np.where(whole, lengths, np.rint(widths)).astype(int)
    starts = [
        first + np.unique(np.linspace(0, n - w, math.ceil((n - w) / w * overlap) + 1).round())
        for first, n, w in zip(low, lengths, shape, strict=True)
    ]
    reach = np.maximum(shape, widths) / 2
    traces, wanted, windows = _Finder(recorded.coords), _Finder(targets), []
    for corner in itertools.product(*starts):
        centre = corner + (shape - 1) / 2
        reached = wanted.within(centre, shape / 2)
        if len(reached) and len(chosen := _around(traces, centre, reach, count)):
            coords, known = targets[reached], recorded.coords[chosen]
            taper = np.prod(np.cos(np.pi * (coords - centre) / (shape + 1)) ** 2, axis=1)
            beyond = (np.maximum(known.min(axis=0) - coords, coords - known.max(axis=0)) / reach).max(axis=1)
            strength = np.clip(2 - 2 * beyond / REACH, 0, 1)
            windows.append(Window(np.array(corner), tuple(shape), chosen, reached, taper, strength))
    return windows


class _Finder:
    """Finds the coordinates in a box without looking at all of them."""

    def __init__(self, coords: Array) -> None:
        self.coords, self._axis = coords, int(np.ptp(coords, axis=0).argmax())
        self._order = np.argsort(coords[:, self._axis], kind="stable")
        self._sorted = np.ascontiguousarray(coords[self._order].T)

    def within(self, centre: Array, reach: Array) -> Array:
        along, axis = self._sorted[self._axis], self._axis
        first = np.searchsorted(along, centre[axis] - reach[axis], "left")
        stop = np.searchsorted(along, centre[axis] + reach[axis], "right")
        inside = (np.abs(self._sorted[:, first:stop] - centre[:, None]) <= reach[:, None]).all(axis=0)
        return np.sort(self._order[first:stop][inside])


def _around(traces: _Finder, centre: Array, reach: Array, count: int) -> Array:
    """The traces within `reach`; in a hole, also the nearest on each side of it."""
    inside = traces.within(centre, reach)
    if len(inside) >= SPARSE * count:
        return inside
    near = traces.within(centre, (1 + REACH) * reach)
    offsets = (traces.coords[near] - centre) / reach
    order = np.argsort(np.abs(offsets).max(axis=1), kind="stable")
    axis = np.abs(offsets[order]).argmax(axis=1)
    sides = 2 * axis + (offsets[order, axis] > 0)
    present = np.unique(sides)
    nearest = [
        near[order[sides == side][: math.ceil(AROUND * count / max(len(present), AROUND))]]
        for side in present
    ]
    return np.unique(np.concatenate([inside, *nearest]))


class Blend:
    """The weighted mean of what overlapping windows predict, and how far they disagree."""

    def __init__(self, targets: int, samples: int) -> None:
        self._total = np.zeros((targets, samples), np.float32)
        self._cover, self._energy = np.full(targets, 1e-30), np.zeros(targets)

    def add(self, window: Window, values: Array, weights: Array | float) -> None:
        weights, values = window.taper * weights, values.reshape(len(values), -1)
        self._energy[window.reached] += weights * np.einsum("it,it->i", values, values)
        self._total[window.reached] += (weights * window.strength).astype(np.float32)[:, None] * values
        self._cover[window.reached] += weights

    def mean_and_spread(self) -> tuple[Array, Array]:
        """The spread is the energy by which the windows differ from the mean, in each trace."""
        self._total /= self._cover.astype(np.float32)[:, None]
        spread = self._energy / self._cover - np.einsum("it,it->i", self._total, self._total)
        return self._total, np.maximum(spread, 0)


@dataclass(frozen=True, eq=False)
class Prediction:
    traces: Array  # one for each target
    spread: Array  # the variance of each among the windows that predicted it
    undecided: float = 0.0  # the share of the energy whose alias would fit the recorded traces as well
    unsure: Array | float = 1.0  # how much more each target magnifies errors than the usual one

    @classmethod
    def of_nothing(cls, targets: int, samples: int) -> "Prediction":
        return cls(np.zeros((targets, samples), np.float32), np.zeros(targets, np.float32))
