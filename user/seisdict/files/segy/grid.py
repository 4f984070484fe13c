"""Bin the traces of a file on a regular grid of header keys."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.base.forking import cached_property
from seisdict.files.places import CHUNK_BYTES
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import AZIMUTH, OFFSET_VECTOR, WITHIN_A_MIDPOINT
from seisdict.files.segy.lattice import MOST_BINS_A_TRACE, Lattice
from seisdict.files.segy.nmo import Moveout
from seisdict.files.segy.outline import inside_outline
from seisdict.files.segy.spacing import KeyAxis
from seisdict.options.segy import Placing
from seisdict.survey.volumes import Box, extent, numbers_in

# Outside is non-zero, so the programs keep those traces as they are: zero.
RECORDED, MISSING, OUTSIDE = 1, 0, -1


@dataclass(frozen=True, eq=False)
class SurveyGrid:
    """Regular axes over the traces of a file. Nodes are numbered in the order of an RSF file."""

    headers: Headers
    placing: Placing
    axes: tuple[KeyAxis, ...]  # axis 2 first
    moveout: Moveout | None

    @property
    def file(self) -> SegyFile:
        return self.headers.file

    @property
    def keys(self) -> tuple[str, ...]:
        return self.headers.keys

    @property
    def shape(self) -> Shape:
        return tuple(axis.size for axis in self.axes[::-1])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __str__(self) -> str:
        return " x ".join(f"{a.size} {a.key} (from {a.origin:.12g} by {a.step:.12g})" for a in self.axes)

    @property
    def rsf_keys(self) -> dict[str, Any]:
        return {
            f"{name}{number}": value
            for number, axis in enumerate(self.axes, 2)
            for name, value in (("n", axis.size), ("o", axis.origin), ("d", axis.step), ("label", axis.key))
        }

    @property
    def volume(self) -> "ComputedTraces":
        """The list of the `placed` traces."""
        return ComputedTraces(
            lambda rows: self.traces(self.placed[rows]), (self.placed.size, self.file.samples)
        )

    def index(self, nodes: Array) -> dict[str, Array]:
        """The number of each of `nodes` along the axis of each key."""
        return dict(zip(self.keys, np.unravel_index(nodes, self.shape)[::-1], strict=True))

    def centres(self, nodes: Array) -> dict[str, Array]:
        index = self.index(nodes)
        return {axis.key: axis.centre(index[axis.key]) for axis in self.axes}

    @cached_property
    def placed(self) -> Array:
        """The numbers of the live traces whose headers are not blank."""
        return np.flatnonzero(self.headers.live & ~self.headers.blank(self.keys))

    @cached_property
    def positions(self) -> Array:
        """(traces, keys), for every trace of the file."""
        return np.stack([self.headers[key] for key in self.keys], axis=1)

    def traces(self, numbers: Array) -> Array:
        """Samples of the file, with their moveout taken out if a velocity was given."""
        samples = self.file.decoded(numbers)
        if self.moveout is None:
            return samples
        positions = dict(zip(self.keys, self.positions[numbers].T, strict=True))
        return self.moveout.corrected(samples, self.headers.distances[numbers], positions)


@dataclass(frozen=True, eq=False)
class BinGrid(SurveyGrid):
    """With the bin that each trace lies in."""

    bins: Array  # of each trace; -1 for a trace that is not on the grid

    @cached_property
    def mask(self) -> Array:
        """RECORDED, MISSING or OUTSIDE for each bin, flat."""
        mask = np.full(self.size, MISSING, np.int8)
        if self.placing.outline == "recorded":
            # Zero traces do not count: they are what pads a ragged survey to a rectangle.
            reached = np.zeros(mask.size, bool)
            reached[self.bins[(self.bins >= 0) & ~self.headers.silent]] = True
            mask[~self._inside(reached.reshape(self.shape)).ravel()] = OUTSIDE
        mask[self._by_bin[1]] = RECORDED
        return mask

    @cached_property
    def duplicates(self) -> Array:
        """The live traces that follow another in its bin."""
        traces, their_bins = self._by_bin
        return traces[1:][np.diff(their_bins) == 0]

    @property
    def volume(self) -> "ComputedTraces":
        return ComputedTraces(self.samples, (*self.shape, self.file.samples))

    @property
    def spacings(self) -> list[float | None]:
        """The distance between traces along each axis, axis 2 first, where the headers tell it."""
        table = np.full(self.size, -1)
        table[self._by_bin[1]] = self._by_bin[0]
        return [self.headers.spacing(table.reshape(self.shape), -1 - axis) for axis in range(len(self.axes))]

    def refined(self, factors: Shape) -> "BinGrid":
        """With so many intervals for each of ours, axis 2 first."""
        axes = tuple(
            replace(axis, step=axis.step / factor, size=(axis.size - 1) * factor + 1)
            for axis, factor in zip(self.axes, factors, strict=True)
        )
        return replace(self, axes=axes, bins=bins_of(self.headers, self.axes, axes))

    def samples(self, bins: Array) -> Array:
        """The trace in each of `bins`: zero where none is live, as `duplicates=` says where several are."""
        traces, their_bins = self._by_bin
        first = np.searchsorted(their_bins, bins)
        fold = np.searchsorted(their_bins, bins, side="right") - first
        if self.placing.duplicates == "first":
            fold = np.minimum(fold, 1)
        total = np.zeros((bins.size, self.file.samples))
        counted = np.zeros(total.shape, np.int32) if self.moveout else fold[:, None]
        with np.errstate(invalid="ignore"):
            for turn in range(fold.max(initial=0)):
                samples = self.traces(traces[first[fold > turn] + turn])
                total[fold > turn] += samples
                if self.moveout:  # a muted sample must not dilute the others
                    counted[fold > turn] += samples != 0
        return (total / np.maximum(counted, 1)).astype(np.float32)

    def _inside(self, reached: Array) -> Array:
        """No midpoint has every offset vector, by design. So the two have an outline each."""
        within = tuple(axis for axis, key in enumerate(self.keys[::-1]) if key in WITHIN_A_MIDPOINT)
        across = tuple(axis for axis in range(reached.ndim) if axis not in within)
        if reached.ndim < 3 or not across or not set(self.keys) & {*OFFSET_VECTOR, AZIMUTH}:
            return inside_outline(reached)
        midpoints, offsets = (
            np.expand_dims(inside_outline(np.asarray(reached.any(axis=axes))), axes)
            for axes in (within, across)
        )
        return midpoints & offsets

    @cached_property
    def _by_bin(self) -> tuple[Array, Array]:
        """The live traces in the order of their bins, and those bins."""
        traces = np.flatnonzero(self.headers.live & (self.bins >= 0))
        traces = traces[np.argsort(self.bins[traces], kind="stable")]
        return traces, self.bins[traces]


@dataclass(frozen=True, eq=False)
class ComputedTraces:
    """A volume that cannot be written, whose traces are made from their numbers when they are read."""

    traces: Callable[[Array], Array]
    shape: Shape

    def read(self, box: Box) -> Array:
        numbers, times = numbers_in(box, self.shape)
        return self.read_traces(numbers.ravel(), times).reshape(extent(box, self.shape))

    def read_traces(self, numbers: Array, times: slice) -> Array:
        parts = np.array_split(numbers, 1 + 8 * numbers.size * self.shape[-1] // CHUNK_BYTES)
        return np.concatenate([self.traces(part)[:, times].copy() for part in parts])

    def write(self, box: Box, block: Array) -> None:
        raise TypeError("computed traces cannot be written")

    def reshaped(self, shape: Shape) -> "ComputedTraces":
        return replace(self, shape=shape)


def binned(headers: Headers, placing: Placing, moveout: Moveout | None) -> BinGrid:
    """The smallest grid that holds every trace. Whatever is doubtful about it is said."""
    lattice, path = Lattice.of(headers, headers.keys, placing.bin, placing.origin), headers.file.path
    keys = ",".join(lattice.keys)
    if lattice.traces > 1 and not lattice.values.any():
        raise SeisdictError(f"{keys} is zero on every trace of {path}; give other keys=")
    if lattice.size > MOST_BINS_A_TRACE * headers.file.count:
        raise SeisdictError(
            f"{lattice.traces} traces would leave a grid of {lattice} nearly empty; "
            "give other keys= or a larger bin="
        )
    grid = BinGrid(headers, placing, lattice.axes, moveout, bins_of(headers, lattice.axes, lattice.axes))
    doubts = _jumps(lattice)
    if placing.bin is None and 2 * lattice.occupied < lattice.size:
        doubts.append(
            f"the grid of {lattice} is mostly empty, with traces in {lattice.occupied} of {lattice.size} "
            "bins; if so many are not missing, give bin=, coords= or other keys=, such as keys=trace"
        )
    if grid.duplicates.size:
        example = ",".join(f"{value:.12g}" for value in grid.positions[grid.duplicates[0]])
        shared = f"{grid.duplicates.size} traces of {path} share their {keys} with another, as at {example}"
        if placing.duplicates == "refuse":
            raise SeisdictError(f"{shared}; add a key, or use duplicates=mean")
        doubts.append(f"{shared}; each bin holds their {placing.duplicates}, so add a key if they differ")
    for doubt in doubts:
        warn(doubt)
    return grid


def _jumps(lattice: Lattice) -> list[str]:
    lines = []
    for number, axis in enumerate(lattice.axes):
        if lattice.jumps(number).any():
            values, gaps = lattice.gaps(number)
            at = gaps.argmax()
            lines.append(
                f"{axis.key} jumps from {values[at]:.12g} to {values[at + 1]:.12g}, and the bins between "
                f"count as gaps; if only the numbering jumps, put rank:{axis.key} in keys="
            )
    return lines


def bins_of(headers: Headers, binned: tuple[KeyAxis, ...], axes: tuple[KeyAxis, ...]) -> Array:
    """Each trace's bin on `axes`, which are those it was `binned` on, or a window or refinement of them."""
    bins, on_grid = np.zeros(headers.live.size, np.int64), ~headers.auxiliary
    for coarse, axis in zip(binned[::-1], axes[::-1], strict=True):
        centres = coarse.centre(coarse.nearest(headers[axis.key]))
        index = axis.nearest(centres)
        on_grid &= (index >= 0) & (index < axis.size)
        on_grid &= np.abs(axis.centre(index) - centres) < coarse.step / 2
        bins = bins * axis.size + np.where(on_grid, index, 0)
    return np.where(on_grid, bins, -1)
