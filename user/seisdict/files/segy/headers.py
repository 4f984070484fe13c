"""Headers for traces that were never recorded, from those of the traces around them."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.segy.file import TRACE_HEADER_BYTES
from seisdict.files.segy.grid import BinGrid, KeyAxis
from seisdict.files.segy.keys import COORDINATES, FILE_ORDER, LENGTHS, MIDPOINT_OFFSET, coordinate_unit, word

# Words that vary steadily from trace to trace. All others are copied from the nearest trace.
INTERPOLATED = (
    *COORDINATES,
    *("tracl", "tracr", "fldr", "tracf", "ep", "cdp", "offset", "gelev", "selev", "iline", "xline", "sp"),
)


@dataclass(frozen=True, eq=False)
class _Blend:
    """Bins whose value is left + weight (right − left)."""

    bins: Array
    left: Array
    right: Array
    weight: Array


class NewHeaders:
    """Headers for the empty `bins` of a grid, which are in rising order."""

    def __init__(self, grid: BinGrid, bins: Array) -> None:
        self._grid, self._bins = grid, bins
        donors = np.flatnonzero((grid.bins >= 0) & ~grid.headers.silent)[::-1]  # a bin's first trace wins
        trace_in = np.full(grid.mask.size, -1)
        trace_in[grid.bins[donors]] = donors
        blends = _blends((trace_in >= 0).reshape(grid.shape)) if bins.size else []
        self._values = {}
        for key in INTERPOLATED:
            values = grid.headers[key][trace_in]
            for each in blends:
                values[each.bins] = values[each.left] + each.weight * (values[each.right] - values[each.left])
            self._values[key] = values[bins]
        for each in blends:
            trace_in[each.bins] = trace_in[np.where(each.weight <= 0.5, each.left, each.right)]
        self._nearest = trace_in[bins]

    def of(self, bins: Array) -> Array:
        file, at = self._grid.file, np.searchsorted(self._bins, bins)
        headers = file.records(self._nearest[at])[:, :TRACE_HEADER_BYTES]
        values = {key: each[at] for key, each in self._values.items()} | key_values(self._grid, bins)
        if values.keys() & set(MIDPOINT_OFFSET):
            values |= _source_and_receiver(values, self._grid.headers.turn)
        unit = coordinate_unit(word("scalco").get(headers, file.endian))
        for key in [key for key in values if key not in (*MIDPOINT_OFFSET, FILE_ORDER)]:
            word(key).put(headers, file.endian, values[key] / unit if key in COORDINATES else values[key])
        return headers


def renumbered(axis: KeyAxis) -> bool:
    """Whether `axis` has traces between whole numbers of a key that counts, so that all need new ones."""
    return (
        axis.key not in (*LENGTHS, FILE_ORDER) and axis.size > 1 and abs(axis.step - round(axis.step)) > 1e-4
    )


def key_values(grid: BinGrid, bins: Array) -> dict[str, Array]:
    """The grid's keys at the centres of `bins`."""
    return {
        axis.key: axis.origin + index if renumbered(axis) else axis.centre(index)
        for axis, index in zip(grid.axes, np.unravel_index(bins, grid.shape)[::-1], strict=True)
    }


def _source_and_receiver(values: dict[str, Array], turn: complex) -> dict[str, Array]:
    """Coordinates that put the trace at the centre of its bin of midpoint and offset."""
    source, receiver = values["sx"] + 1j * values["sy"], values["gx"] + 1j * values["gy"]
    middle, spread = (source + receiver) / 2 / turn, (receiver - source) / turn
    middle = (values.get("mx", middle.real) + 1j * values.get("my", middle.imag)) * turn
    spread = (values.get("hx", spread.real) + 1j * values.get("hy", spread.imag)) * turn
    points = {"s": middle - spread / 2, "g": middle + spread / 2, "cdp": middle}
    placed = {f"{name}x": each.real for name, each in points.items()}
    placed |= {f"{name}y": each.imag for name, each in points.items()}
    if values.keys() & {"hx", "hy"}:
        placed["offset"] = np.where(values["offset"] < 0, -1, 1) * np.abs(spread)
    return placed


def _blends(known: Array) -> list[_Blend]:
    """Steps that carry values from the `known` bins to all: along the first key where a line has two
    traces, so that a shot keeps its own source, then along the others. A lone trace is copied last."""
    known, blends = known.copy(), []
    while not known.all():
        lines = [(fewest, axis) for fewest in (2, 1) for axis in reversed(range(known.ndim))]
        blends.append(next(each for line in lines if (each := _along(known, *line)).bins.size))
        known.flat[blends[-1].bins] = True
    return blends


def _along(known: Array, fewest: int, axis: int) -> _Blend:
    """Interpolate between neighbours, and extrapolate from the two ends, on lines with `fewest` known."""
    bins = np.moveaxis(np.arange(known.size).reshape(known.shape), axis, -1).reshape(-1, known.shape[axis])
    count = known.flat[bins].sum(axis=1)
    bins = bins[(count >= fewest) & (count < known.shape[axis])]
    have, place = known.flat[bins], np.arange(known.shape[axis])
    before = np.maximum.accumulate(np.where(have, place, -1), axis=1)
    after = np.minimum.accumulate(np.where(have, place, place.size)[:, ::-1], axis=1)[:, ::-1]
    line, at = np.nonzero(~have)
    beyond = (before[line, at] < 0) | (after[line, at] == place.size)
    left = np.where(beyond, after[line, 0], before[line, at])
    right = np.where(beyond, before[line, -1], after[line, at])
    return _Blend(
        bins[line, at], bins[line, left], bins[line, right], (at - left) / np.maximum(right - left, 1)
    )
