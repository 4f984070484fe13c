"""Place the traces of a SEG-Y file on a regular grid of header keys."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.keys import FILE_ORDER, LENGTHS, MIDPOINT_OFFSET, Headers, key_named
from seisdict.files.segy.outline import inside_outline
from seisdict.options.segy import Placing

RECORDED, GAP, OUTSIDE = 1, 0, -1  # outside is non-zero, so the programs keep those traces as they are: zero
MOST_BINS_A_TRACE = 1000

# Tried in turn without keys=, each with the share of traces that must get a bin of their own.
USUAL_KEYS = {
    ("xline", "iline"): 0.6,
    ("offset", "xline", "iline"): 0.6,
    ("cdp",): 0.98,
    ("tracf", "fldr"): 0.6,
    ("offset", "cdp"): 0.6,
}


@dataclass(frozen=True)
class KeyAxis:
    key: str
    origin: float
    step: float
    size: int

    def position(self, values: Array) -> Array:
        return (values - self.origin) / self.step

    def nearest(self, values: Array) -> Array:
        return np.floor(self.position(values) + 0.5).astype(np.int64)

    def centre(self, index: Array) -> Array:
        return self.origin + self.step * index


@dataclass(frozen=True, eq=False)
class BinGrid:
    """Which bin each trace of `file` lies in. Bins are numbered in the order of an RSF file."""

    file: SegyFile
    headers: Headers
    placing: Placing
    axes: tuple[KeyAxis, ...]  # axis 2 first
    bins: Array  # of each trace; -1 for a trace that is not on the grid

    @property
    def shape(self) -> Shape:
        return tuple(axis.size for axis in self.axes[::-1])

    @cached_property
    def mask(self) -> Array:
        """RECORDED, GAP or OUTSIDE for each bin, flat."""
        mask = np.full(math.prod(self.shape), GAP, np.int8)
        if self.placing.outline == "recorded":
            # Zero traces do not count: they are what pads a ragged survey to a rectangle.
            reached = np.zeros(mask.size, bool)
            reached[self.bins[(self.bins >= 0) & ~self.headers.silent]] = True
            mask[~inside_outline(reached.reshape(self.shape)).ravel()] = OUTSIDE
        mask[self._by_bin[1]] = RECORDED
        return mask

    @property
    def duplicates(self) -> int:
        return int(np.count_nonzero(np.diff(self._by_bin[1]) == 0))

    def samples(self, bins: Array) -> Array:
        """The trace in each of `bins`: zero where none is live, as `duplicates=` says where several are."""
        traces, their_bins = self._by_bin
        first = np.searchsorted(their_bins, bins)
        fold = np.searchsorted(their_bins, bins, side="right") - first
        if self.placing.duplicates == "first":
            fold = np.minimum(fold, 1)
        total = np.zeros((bins.size, self.file.samples))
        for turn in range(fold.max(initial=0)):
            total[fold > turn] += self.file.decoded(traces[first[fold > turn] + turn])
        return (total / np.maximum(fold, 1)[:, None]).astype(np.float32)

    @cached_property
    def _by_bin(self) -> tuple[Array, Array]:
        """The live traces in the order of their bins, and those bins."""
        traces = np.flatnonzero(self.headers.live & (self.bins >= 0))
        traces = traces[np.argsort(self.bins[traces], kind="stable")]
        return traces, self.bins[traces]


def keys_of(placing: Placing) -> tuple[str, ...]:
    """The keys that were asked for, or none."""
    keys = () if placing.keys is None else tuple(map(key_named, placing.keys.split(",")))
    if len(keys) > 4 or len(set(keys)) < len(keys):
        raise SeisdictError(f"keys={placing.keys} must be one to four different keys")
    if placing.angle and not set(keys) & set(MIDPOINT_OFFSET):
        raise SeisdictError("angle= turns the keys mx, my, hx and hy; name one of them in keys=")
    return keys


def numbers_of(name: str, text: str | None, count: int) -> list[float | None]:
    """One number a key, from a comma list; a short list repeats its last value."""
    if text is None:
        return [None] * count
    try:
        numbers = [float(each) for each in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) > count or not all(math.isfinite(x) and (x > 0 or name != "bin") for x in numbers):
        kind = "positive numbers" if name == "bin" else "numbers"
        raise SeisdictError(f"{name}={text} must be a comma list of {kind}, at most one for each key")
    return [*numbers, *numbers[-1:] * (count - len(numbers))]


def place(file: SegyFile, placing: Placing) -> BinGrid:
    """The smallest grid that holds every trace of `file`."""
    keys = keys_of(placing)
    headers = Headers(file, keys or {key for usual in USUAL_KEYS for key in usual}, placing.angle)
    if not headers.live.any():
        raise SeisdictError(f"{file.path} has no live trace: all are zero, dead or auxiliary")
    keys = keys or _usual_keys(headers)
    # A dead trace keeps its place in the grid, unless its keys were blanked with its samples.
    blank = np.logical_and.reduce([headers[key] == 0 for key in keys])
    seismic = headers.live | ~(headers.auxiliary | blank)
    steps, origins = (numbers_of(name, getattr(placing, name), len(keys)) for name in ("bin", "origin"))
    axes = tuple(
        _axis(key, headers[key][seismic], step, origin)
        for key, step, origin in zip(keys, steps, origins, strict=True)
    )
    if math.prod(axis.size for axis in axes) > MOST_BINS_A_TRACE * file.count:
        grid = " x ".join(f"{axis.size} {axis.key}" for axis in axes)
        raise SeisdictError(
            f"{file.count} traces would leave a grid of {grid} nearly empty; "
            "give other keys= or a larger bin="
        )
    grid_of_file = BinGrid(file, headers, placing, axes, bins_of(headers, axes, axes))
    if placing.duplicates == "refuse" and grid_of_file.duplicates:
        raise SeisdictError(
            f"{grid_of_file.duplicates} traces of {file.path} share their {','.join(keys)} with another; "
            "add a key, or use duplicates=mean"
        )
    return grid_of_file


def bins_of(headers: Headers, binned: tuple[KeyAxis, ...], axes: tuple[KeyAxis, ...]) -> Array:
    """Each trace's bin on `axes`, which are those it was `binned` on, or a window or refinement of them."""
    bins, on_grid = np.zeros(headers.live.size, np.int64), ~headers.auxiliary
    for coarse, axis in zip(binned[::-1], axes[::-1], strict=True):
        centres = coarse.centre(coarse.nearest(headers[axis.key]))
        index = axis.nearest(centres)
        on_grid &= (index >= 0) & (index < axis.size)
        on_grid &= np.abs(axis.centre(index) - centres) < coarse.step / 2
        bins = bins * axis.size + index
    return np.where(on_grid, bins, -1)


def _usual_keys(headers: Headers) -> tuple[str, ...]:
    count = np.count_nonzero(headers.live)
    for keys, share in USUAL_KEYS.items():
        values = np.stack([headers.words[key][headers.live] for key in keys])
        ordered = values[:, np.lexsort(values)]
        distinct = 1 + np.count_nonzero(np.diff(ordered, axis=1).any(axis=0))
        if distinct >= share * count and values[-1].any():
            return keys
    return (FILE_ORDER,)


def _axis(key: str, values: Array, step: float | None, origin: float | None) -> KeyAxis:
    distinct = np.unique(np.round(values, 6))
    lowest, highest = float(distinct[0]), float(distinct[-1])
    if step is None:
        step = _spacing(key, distinct)
        origin = lowest if origin is None else origin
    if origin is None:
        # Centre the bins on the scatter of the values, where they cluster at this spacing.
        cluster = np.exp(2j * np.pi * (values - lowest) / step).mean()
        shift = step * float(np.angle(cluster)) / (2 * np.pi) if abs(cluster) > 0.3 else 0.0
        origin = round(lowest + shift, 6)
    if lowest < origin - step / 2 - 1e-6:
        raise SeisdictError(f"origin={origin:.12g} leaves out traces: {key} starts at {lowest:.12g}")
    return KeyAxis(key, origin, step, math.floor(min((highest - origin) / step, 1e18) + 0.5) + 1)


def _spacing(key: str, distinct: Array) -> float:
    """The largest step that puts every value on the grid. Lengths may have been rounded to get there."""
    if distinct.size == 1:
        return 1.0
    apart = np.diff(distinct)
    if key not in LENGTHS:
        return float(np.gcd.reduce(apart.astype(np.int64)))
    smallest = apart[apart < 1.25 * apart.min()].mean()
    index = np.cumsum(np.rint(apart / smallest))
    step = float((distinct[-1] - distinct[0]) / index[-1])
    if np.abs(distinct[1:] - distinct[0] - index * step).max() > 0.1 * step:
        raise SeisdictError(f"{key} is not evenly spaced; give the size of its bins with bin=")
    return float(f"{step:.9g}")
