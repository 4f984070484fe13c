"""Headers for the filled bins of a grid, from those of the traces around them."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.segy.grid import BinGrid
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import FROM_STATIONS, is_stored
from seisdict.files.segy.stations import key_values, numbers_within, shots_and_channels, stations_at
from seisdict.files.segy.words import COMMON_BYTES, COORDINATES, word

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
        self._grid, self._bins, headers = grid, bins, grid.headers
        donors = np.flatnonzero((grid.bins >= 0) & ~headers.silent)[::-1]  # a bin's first trace wins
        trace_in = np.full(grid.size, -1)
        trace_in[grid.bins[donors]] = donors
        blends = _blends((trace_in >= 0).reshape(grid.shape)) if bins.size else []
        values = {}
        for key in INTERPOLATED:
            known = headers.words[key][trace_in].astype(np.float64)
            for each in blends:
                known[each.bins] = known[each.left] + each.weight * (known[each.right] - known[each.left])
            values[key] = known[bins]
        for each in blends:
            trace_in[each.bins] = trace_in[np.where(each.weight <= 0.5, each.left, each.right)]
        self._nearest = trace_in[bins]

        values |= _within_reason(values, headers)
        position = key_values(grid, bins)
        if position.keys() & set(FROM_STATIONS):
            position = stations_at(position, values, headers)
        values |= {key: each for key, each in position.items() if is_stored(key)}
        values |= {key: each for key, each in _own_numbers(values, headers).items() if key not in grid.keys}
        is_su = grid.file.structure.is_su
        self._values = {
            key: each
            for key, each in values.items()
            if key in grid.keys or not is_su or word(key).byte <= COMMON_BYTES
        }

    def of(self, bins: Array) -> Array:
        file, at = self._grid.file, np.searchsorted(self._bins, bins)
        headers = file.headers(self._nearest[at])
        for key, values in self._values.items():
            file.dialect.put(headers, key, values[at])
        return headers


def _within_reason(values: dict[str, Array], headers: Headers) -> dict[str, Array]:
    """Extrapolation must not make hills, or a sign that the file's offsets and numbers never have."""
    recorded = {key: headers.words[key][headers.live] for key in values}
    mended = {
        key: np.clip(values[key], recorded[key].min(), recorded[key].max()) for key in ("gelev", "selev")
    }
    if recorded["offset"].min() >= 0:
        mended["offset"] = np.abs(values["offset"])
    counters = ("tracl", "tracr", "fldr", "tracf", "ep", "cdp")
    return mended | {key: np.maximum(values[key], 1) for key in counters if recorded[key].min() > 0}


def _own_numbers(values: dict[str, Array], headers: Headers) -> dict[str, Array]:
    """Numbers that tell the file's traces apart go on doing so: one that is taken gives way to a new one."""
    old = {key: headers.words[key].astype(np.float64) for key in ("tracl", "tracr", "fldr", "tracf", "ep")}
    new = {key: np.rint(values[key]) for key in old}
    free = {key: max(old[key].max(), new[key].max(initial=0)) + 1 for key in old}  # the first unused number
    for key in ("tracl", "tracr"):
        taken = _taken(new[key], old[key], headers.live)
        new[key][taken] = free[key] + np.arange(np.count_nonzero(taken))
    taken = _taken(new["fldr"] + 1j * new["tracf"], old["fldr"] + 1j * old["tracf"], headers.live)
    if set(headers.keys) & set(FROM_STATIONS) and headers.has_stations and headers.uses("fldr"):
        taken[:] = True  # between the shot numbers of neighbouring midpoints there is no shot
    if "fldr" in headers.keys:
        new["tracf"][taken] = free["tracf"] + numbers_within(new["fldr"][taken])
    elif "tracf" not in headers.keys:
        shots, channels = shots_and_channels((values["sx"] + 1j * values["sy"])[taken])
        new["fldr"][taken], new["tracf"][taken] = free["fldr"] + shots, 1 + channels
        new["ep"][taken] = (free["ep"] + shots) * headers.uses("ep")
    return new


def _taken(new: Array, old: Array, live: Array) -> Array:
    """True where `new` repeats one of `old` or an earlier one of its own; nowhere, if `old` repeats too."""
    taken = np.zeros(new.size, bool)
    if np.unique(old[live]).size == np.count_nonzero(live) and old.any():
        taken[:] = True
        taken[np.unique(new, return_index=True)[1]] = False
        taken |= np.isin(new, old)
    return taken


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
    have, position = known.flat[bins], np.arange(known.shape[axis])
    before = np.maximum.accumulate(np.where(have, position, -1), axis=1)
    after = np.minimum.accumulate(np.where(have, position, position.size)[:, ::-1], axis=1)[:, ::-1]
    line, at = np.nonzero(~have)
    beyond = (before[line, at] < 0) | (after[line, at] == position.size)
    left = np.where(beyond, after[line, 0], before[line, at])
    right = np.where(beyond, before[line, -1], after[line, at])
    return _Blend(
        bins[line, at], bins[line, left], bins[line, right], (at - left) / np.maximum(right - left, 1)
    )
