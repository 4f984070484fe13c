"""Recorded traces at their own places, and overlapping windows that each hold enough of them."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.forking import cached_property

SURE_NOISE = 0.3  # share of the noise that no fit may take for signal; aliases inflate its estimate
CROWDED = 1.5  # traces a node, from which close ones are worth averaging
PARTS = {1: 4, 2: 2, 3: 4, 4: 4}  # of a cell along each axis; kriging along two cannot afford more
SURVEYED = 48  # traces around which the geometry is measured
NEARBY = 4096  # traces in the middle of a survey that stand for all in such a measurement
WIDTHS = np.geomspace(2, 256, 50)  # that a window may have, in trace spacings
WHOLE_AXIS = 1.25  # an axis up to so many windows long is taken in one
SPARSE = 0.8  # share of its traces, below which a window looks further for more
ACROSS = 1.4  # times as many traces on all sides of a hole together, since they have further to reach
REACH = 4  # half widths of a window: how much further it looks, and where its predictions have faded


@dataclass(frozen=True, eq=False)
class Recorded:
    """Traces in the `rising` order of their `places` (trace, axis), which are counted in output nodes."""

    traces: Array
    places: Array

    @property
    def axes(self) -> int:
        return int(self.places.shape[1])

    @cached_property
    def on_nodes(self) -> bool:
        """Whether each has a node to itself."""
        return bool((self.places % 1 == 0).all() and np.diff(self.places, axis=0).any(axis=1).all())

    def some(self, chosen: Array, times: slice = slice(None)) -> "Recorded":
        return Recorded(self.traces[chosen, times], self.places[chosen])

    def thinned(self) -> tuple["Recorded", float]:
        """Where the fold is high, the means of each part of a cell; and the noise they keep."""
        if self.on_nodes or len(self.places) <= CROWDED * len(np.unique(np.rint(self.places), axis=0)):
            return self, 1.0
        _, cells = np.unique(np.rint(self.places * PARTS[self.axes]), axis=0, return_inverse=True)
        traces, places = (cell_means(each, cells.ravel())[1] for each in (self.traces, self.places))
        noise = float(np.sqrt(np.mean(1 / np.bincount(cells.ravel()))))
        return Recorded(traces, places).some(rising(places)), noise

    def central(self, count: int, spacing: Array | float = 1.0) -> Array:
        """The numbers of so many traces around the most central one."""
        scaled = self.places / spacing
        centre = scaled[np.abs(scaled - np.median(scaled, axis=0)).sum(axis=1).argmin()]
        return np.sort(np.argsort(np.abs(scaled - centre).max(axis=1), kind="stable")[:count])

    @cached_property
    def spacing(self) -> Array:
        """The usual distance to the next trace in the direction of each axis, in nodes."""
        places = np.unique(np.rint(2 * self.places[self.central(NEARBY)]) / 2, axis=0)
        apart = np.abs(places - _some(places)[:, None])
        distance = apart.max(axis=2, keepdims=True)
        along = np.where((apart == distance) & (distance > 0), apart, np.inf).min(axis=1)
        usual = np.sort(along, axis=0)[len(along) // 2]
        return np.where(np.isfinite(usual), usual, 1)

    def widths(self, count: int) -> Array:
        """Of a window, in nodes, that usually holds `count` traces, and as many along each axis."""
        places = (self.places[self.central(NEARBY, self.spacing)] / self.spacing).T
        low, high = places.min(axis=1), places.max(axis=1)
        centres, first, last = _some(places.T), 0, len(WIDTHS) - 1
        while first < last:
            width = WIDTHS[middle := (first + last) // 2]
            half = np.minimum(width, high - low) / 2
            inward = np.clip(centres, low + half, np.maximum(high - half, low + half))
            held = np.median((np.abs(places - inward[..., None]) <= width / 2).all(axis=1).sum(axis=1))
            first, last = (first, middle) if held >= min(count, places.shape[1]) else (middle + 1, last)
        return np.maximum(WIDTHS[first] * self.spacing, 3)


def rising(places: Array) -> Array:
    """The order by the first axis, then by the second, and so on."""
    return np.lexsort(places.T[::-1])


def cell_means(rows: Array, cells: Array) -> tuple[Array, Array]:
    """The `cells` that occur, and the mean of the `rows` in each."""
    order = np.argsort(cells, kind="stable")
    occurring, firsts, counts = np.unique(cells[order], return_index=True, return_counts=True)
    return occurring, np.add.reduceat(rows[order], firsts) / counts[:, None].astype(rows.dtype)


def nodes_of(shape: Shape) -> Array:
    return np.indices(shape, float).reshape(len(shape), -1).T


def _some(places: Array) -> Array:
    return places[np.random.default_rng(0).permutation(len(places))[:SURVEYED]]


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
    """Windows of about `count` traces, `overlap` of which cover a place along each axis."""
    widths, both = recorded.widths(count), np.vstack([recorded.places, targets])
    low = np.rint(both.min(axis=0))
    lengths = np.rint(both.max(axis=0)) - low + 1
    shape = np.where(lengths <= WHOLE_AXIS * widths, lengths, np.rint(widths)).astype(int)
    starts = [
        first + np.unique(np.linspace(0, n - w, math.ceil((n - w) / w * overlap) + 1).round())
        for first, n, w in zip(low, lengths, shape, strict=True)
    ]
    reach = np.maximum(shape, widths) / 2
    traces, wanted, windows = _Finder(recorded.places), _Finder(targets), []
    for corner in itertools.product(*starts):
        centre = corner + (shape - 1) / 2
        reached = wanted.within(centre, shape / 2)
        if len(reached) and len(chosen := _around(traces, centre, reach, count)):
            places, known = targets[reached], recorded.places[chosen]
            taper = np.prod(np.cos(np.pi * (places - centre) / (shape + 1)) ** 2, axis=1)
            beyond = (np.maximum(known.min(axis=0) - places, places - known.max(axis=0)) / reach).max(axis=1)
            strength = np.clip(2 - 2 * beyond / REACH, 0, 1)
            windows.append(Window(np.array(corner), tuple(shape), chosen, reached, taper, strength))
    return windows


class _Finder:
    """Finds the places in a box without looking at all of them."""

    def __init__(self, places: Array) -> None:
        self.places, self._axis = places, int(np.ptp(places, axis=0).argmax())
        self._order = np.argsort(places[:, self._axis], kind="stable")
        self._sorted = np.ascontiguousarray(places[self._order].T)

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
    offsets = (traces.places[near] - centre) / reach
    order = np.argsort(np.abs(offsets).max(axis=1), kind="stable")
    axis = np.abs(offsets[order]).argmax(axis=1)
    sides = 2 * axis + (offsets[order, axis] > 0)
    present = np.unique(sides)
    nearest = [
        near[order[sides == side][: math.ceil(ACROSS * count / max(len(present), ACROSS))]]
        for side in present
    ]
    return np.unique(np.concatenate([inside, *nearest]))


class Blend:
    """The weighted mean of what overlapping windows predict, and how far they disagree."""

    def __init__(self, targets: int, samples: int, stretches: int = 1) -> None:
        """A weight holds for one of so many equal `stretches` of a trace."""
        self._total = np.zeros((targets, stretches, samples // stretches), np.float32)
        self._cover, self._energy = np.zeros((2, targets, stretches), np.float32)

    def add(self, window: Window, values: Array, weights: Array) -> None:
        weights = (window.taper[:, None] * weights).astype(np.float32)
        values = values.reshape(len(values), *self._total.shape[1:])
        self._energy[window.reached] += weights * np.einsum("ijk,ijk->ij", values, values)
        self._total[window.reached] += (weights * window.strength[:, None].astype(np.float32))[
            ..., None
        ] * values
        self._cover[window.reached] += weights

    def mean_and_spread(self) -> tuple[Array, Array]:
        """The spread is the energy by which the windows differ from the mean, in each trace."""
        self._cover += np.float32(1e-30)
        mean = np.divide(self._total, self._cover[..., None], out=self._total)
        spread = self._energy / self._cover - np.einsum("ijk,ijk->ij", mean, mean)
        return mean.reshape(len(mean), -1), np.maximum(spread, 0).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Prediction:
    traces: Array  # one for each target
    spread: Array  # the variance of each among the windows that predicted it
    unsure: Array | float = 1.0  # how much more its place magnifies errors than one among the recorded traces
    undecided: float = 0.0  # the share of the energy whose alias would fit the recorded traces as well

    @classmethod
    def of_nothing(cls, targets: int, samples: int) -> "Prediction":
        return cls(np.zeros((targets, samples), np.float32), np.zeros(targets, np.float32))
