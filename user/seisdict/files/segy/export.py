"""Write a result on a grid of bins among the traces of the file that it came from."""

from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.files.segy.file import runs
from seisdict.files.segy.grid import MISSING, OUTSIDE, RECORDED, BinGrid
from seisdict.files.segy.headers import DEAD, SEISMIC
from seisdict.files.segy.new_headers import NewHeaders
from seisdict.files.segy.stations import key_values, renumbered
from seisdict.files.segy.writing import SegyOutput, require_finite
from seisdict.survey.volumes import Volume


@dataclass(frozen=True)
class Written:
    unchanged: int
    changed: int
    new: int
    merged: int  # changed traces that are now the same as another in their bin
    rows: Array  # where each trace of the original now is, if it changed; else -1


def export(grid: BinGrid, result: Volume, output: SegyOutput, is_residual: bool = False) -> Written:
    """Write the traces of `result`, which lies on `grid`.

    A trace that the result leaves as it was read keeps its bytes. An empty bin becomes a trace only
    if it is inside the outline and the result has filled it. A residual has the original's traces, and is
    zero on those that were never processed.
    """
    file, size = grid.file, grid.file.structure.header_bytes
    result = result.reshaped((grid.size, output.form.samples))
    new_bins = np.empty(0, np.int64) if is_residual else _filled_bins(grid, result)
    traces, bins = _in_file_order(grid, new_bins)
    new_headers = NewHeaders(grid, new_bins)
    changed = np.full(file.count, -1)
    with output.holding(traces.size):
        for rows in progress.steps(list(file.chunks(traces.size)), 1):
            numbers, old = traces[rows], traces[rows] >= 0
            records = np.zeros((rows.size, file.structure.width), np.uint8)
            records[old] = file.records(numbers[old])
            records[~old, :size] = new_headers.of(bins[rows][~old])
            replaced, proposed = _changes(grid, result, numbers, bins[rows], is_residual or output.is_retimed)
            samples = output.on_new_axis(file.samples_in(records))
            if is_residual:
                samples[:] = 0
            if grid.moveout:
                recorded = np.where((old & grid.headers.live[numbers])[replaced, None], samples[replaced], 0)
                proposed = _with_moveout(grid, proposed, recorded, records[replaced], bins[rows][replaced])
                require_finite(proposed)
            samples[replaced] = proposed
            _update_headers(grid, records, bins[rows], replaced & samples.any(axis=1) & (not is_residual))
            output.write(records[:, :size], samples, records[:, size:], ~replaced & (not is_residual))
            changed[numbers[replaced & old]] = rows[replaced & old]
    count, merged = (int(np.count_nonzero(each >= 0)) for each in (changed, changed[grid.duplicates]))
    return Written(traces.size - count - new_bins.size, count, new_bins.size, merged, changed)


def traces_at(result: Volume, bins: Array) -> Array:
    blocks = [result.read((run, slice(None))) for run in runs(bins)]
    return np.concatenate(blocks or [np.empty((0, result.shape[1]))], dtype=np.float32)


def _filled_bins(grid: BinGrid, result: Volume) -> Array:
    empty = grid.mask == MISSING
    empty[grid.bins[grid.bins >= 0]] = False  # a dead trace is filled under its own header
    gaps = np.flatnonzero(empty)
    filled = [traces_at(result, gaps[some]).any(axis=1) for some in grid.file.chunks(gaps.size)]
    return gaps[np.concatenate(filled)] if filled else gaps


def _in_file_order(grid: BinGrid, new_bins: Array) -> tuple[Array, Array]:
    """The original trace (or -1) and the bin (or -1) of each output trace.

    New traces take their places in the file's own sorting, and follow it if it has none.
    """
    kept = np.flatnonzero((grid.bins >= 0) | ~grid.headers.live | grid.headers.blank(grid.keys))
    placed = np.flatnonzero(grid.bins[kept] >= 0)
    ranks = _ranks(grid, grid.bins[kept[placed]], new_bins)
    before = np.full(new_bins.size, kept.size)
    if ranks is not None:
        order = np.argsort(ranks[1])
        new_bins, before = (
            new_bins[order],
            np.append(placed, kept.size)[np.searchsorted(ranks[0], ranks[1][order])],
        )
    return np.insert(kept, before, -1), np.insert(grid.bins[kept], before, new_bins)


def _ranks(grid: BinGrid, old: Array, new: Array) -> tuple[Array, Array] | None:
    """Ranks of bins by the order and directions of keys in which the `old` ones rise, if there is one."""
    index = np.unravel_index(np.concatenate([old, new]), grid.shape)
    rank, unused = np.zeros(old.size + new.size, np.int64), list(range(len(grid.shape)))
    while unused:
        for axis, sign in ((axis, sign) for axis in unused for sign in (1, -1)):
            finer = rank * grid.shape[axis] + sign * index[axis]
            if (np.diff(finer[: old.size]) >= 0).all():
                break
        else:
            return None
        rank = finer
        unused.remove(axis)
    return rank[: old.size], rank[old.size :]


def _changes(grid: BinGrid, result: Volume, traces: Array, bins: Array, always: bool) -> tuple[Array, Array]:
    """Whether the result differs from what was read on each of some output traces, and those that do."""
    state = np.where(bins >= 0, grid.mask[bins], OUTSIDE)
    live = (traces >= 0) & grid.headers.live[traces]
    open_to_change = (state == MISSING) | ((state == RECORDED) & live)
    proposed = traces_at(result, bins[open_to_change])
    differs = np.ones(len(proposed), bool)
    if not always:
        read = grid.samples(bins[open_to_change])
        differs = np.asarray(((proposed != read) & ~(np.isnan(proposed) & np.isnan(read))).any(axis=1))
    require_finite(proposed[differs])
    replaced = np.zeros(traces.size, bool)
    replaced[open_to_change] = differs
    return replaced, proposed[differs]


def _with_moveout(grid: BinGrid, flat: Array, recorded: Array, headers: Array, bins: Array) -> Array:
    """Each trace gets the moveout of its own header, and keeps what it `recorded` under the mute."""
    assert grid.moveout is not None
    words = {name: grid.file.dialect.get(headers, name) for name in ("sx", "sy", "gx", "gy", "offset")}
    return grid.moveout.restored(flat, grid.headers.distances_of(words), grid.centres(bins), recorded)


def _update_headers(grid: BinGrid, headers: Array, bins: Array, replaced: Array) -> None:
    """Mark filled traces as live, and number the traces of a refined axis anew."""
    dialect = grid.file.dialect
    kind = dialect.get(headers, "trid")
    usual = grid.headers.words["trid"][grid.placed[0]] or SEISMIC
    dialect.put(headers, "trid", np.where(replaced & np.isin(kind, DEAD), usual, kind))
    for axis in filter(renumbered, grid.axes):
        numbers = key_values(grid, np.maximum(bins, 0))[axis.key]
        dialect.put(headers, axis.key, np.where(bins >= 0, numbers, dialect.get(headers, axis.key)))
