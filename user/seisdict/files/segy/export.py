"""Write a result as SEG-Y, with the headers of the file it came from."""

from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.segy import file as segy
from seisdict.files.segy.file import TRACE_HEADER_BYTES, SegyFile, runs
from seisdict.files.segy.grid import GAP, OUTSIDE, RECORDED, BinGrid
from seisdict.files.segy.headers import NewHeaders, key_values, renumbered
from seisdict.files.segy.keys import DEAD, SEISMIC, word
from seisdict.survey.volumes import DiskVolume, Volume

FORMATS = {"ibm": segy.IBM, "ieee": segy.IEEE}


@dataclass(frozen=True)
class Written:
    unchanged: int
    changed: int
    new: int


def export(grid: BinGrid, result: Volume, path: str, format: str | None) -> Written:
    """Write the traces of `result`, which lies on `grid`, to `path`.

    A trace that the result leaves as it was read keeps its bytes. An empty bin becomes a trace only
    if it is inside the outline and the result has filled it.
    """
    file = grid.file
    result = result.reshaped((grid.mask.size, file.samples))
    code = FORMATS[format] if format else file.format
    code = code if code in (segy.IBM, segy.IEEE, segy.DOUBLE) else segy.IEEE
    new_bins = _filled_bins(grid, result)
    traces, bins = _in_file_order(grid, new_bins)
    new_headers = NewHeaders(grid, new_bins)
    records = _start_file(file, path, code, traces.size)
    changed = 0
    with segy.segyio().open(path, "r+", ignore_geometry=True, endian=file.endian) as converter:
        for rows in progress.steps(list(file.chunks(traces.size)), 1):
            old = traces[rows] >= 0
            samples, replaced = _samples(grid, result, traces[rows], bins[rows])
            block = np.zeros((rows.size, records.shape[1]), np.uint8)
            width = records.shape[1] if code == file.format else TRACE_HEADER_BYTES
            block[old, :width] = file.records(traces[rows][old])[:, :width]
            block[~old, :TRACE_HEADER_BYTES] = new_headers.of(bins[rows][~old])
            _update_headers(grid, block, bins[rows], replaced)
            records.write((slice(rows[0], rows[-1] + 1),), block)
            for row in np.flatnonzero(replaced | (code != file.format)):
                converter.trace[int(rows[row])] = samples[row].astype(converter.dtype)
            converter.flush()
            changed += int(np.count_nonzero(replaced & old))
    return Written(traces.size - changed - new_bins.size, changed, new_bins.size)


def _traces_at(result: Volume, bins: Array) -> Array:
    blocks = [result.read((run, slice(None))) for run in runs(bins)]
    return np.concatenate(blocks or [np.empty((0, result.shape[1]))], dtype=np.float32)


def _filled_bins(grid: BinGrid, result: Volume) -> Array:
    empty = grid.mask == GAP
    empty[grid.bins[grid.bins >= 0]] = False  # a dead trace is filled under its own header
    gaps = np.flatnonzero(empty)
    filled = [_traces_at(result, gaps[some]).any(axis=1) for some in grid.file.chunks(gaps.size)]
    return gaps[np.concatenate(filled)] if filled else gaps


def _in_file_order(grid: BinGrid, new_bins: Array) -> tuple[Array, Array]:
    """The original trace (or -1) and the bin (or -1) of each output trace.

    New traces take their places in the file's own sorting, and follow it if it has none.
    """
    kept = np.flatnonzero((grid.bins >= 0) | ~grid.headers.live)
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


def _start_file(file: SegyFile, path: str, code: int, count: int) -> DiskVolume:
    preamble = file.preamble.copy()
    segy.FORMAT.put(preamble, file.endian, code)
    if file.stated_count:
        segy.TRACE_COUNT.put(preamble, file.endian, count)
    width = TRACE_HEADER_BYTES + file.samples * segy.SAMPLE_BYTES[code]
    with open(path, "wb") as output:
        output.write(preamble.tobytes())
        output.truncate(preamble.size + count * width)
    return DiskVolume(path, preamble.size, np.uint8, (count, width))


def _samples(grid: BinGrid, result: Volume, traces: Array, bins: Array) -> tuple[Array, Array]:
    """The samples of some output traces, and whether each differs from what was read."""
    samples = np.zeros((traces.size, grid.file.samples), np.float32)
    state = np.where(bins >= 0, grid.mask[bins], OUTSIDE)
    live = (traces >= 0) & grid.headers.live[traces]
    open_to_change = (state == GAP) | ((state == RECORDED) & live)
    proposed = _traces_at(result, bins[open_to_change])
    read = grid.samples(bins[open_to_change])
    differs = ((proposed != read) & ~(np.isnan(proposed) & np.isnan(read))).any(axis=1)
    if not np.isfinite(proposed[differs]).all():
        raise SeisdictError("the result holds NaN or infinity, which SEG-Y readers cannot use")
    replaced = np.zeros(traces.size, bool)
    replaced[open_to_change] = differs
    samples[replaced] = proposed[differs]
    samples[~replaced] = grid.file.decoded(traces[~replaced])
    return samples, replaced


def _update_headers(grid: BinGrid, block: Array, bins: Array, replaced: Array) -> None:
    """Mark filled traces as live, and number the traces of a refined axis anew."""
    endian, kind = grid.file.endian, word("trid").get(block, grid.file.endian)
    word("trid").put(block, endian, np.where(replaced & np.isin(kind, DEAD), SEISMIC, kind))
    for axis in filter(renumbered, grid.axes):
        numbers = key_values(grid, np.maximum(bins, 0))[axis.key]
        word(axis.key).put(block, endian, np.where(bins >= 0, numbers, word(axis.key).get(block, endian)))
