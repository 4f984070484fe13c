"""Traces sorted into gathers of any fold, as a table of their numbers. No sample is moved."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.segy import sorting
from seisdict.files.segy.guess import STRAY_REPEATS
from seisdict.files.segy.headers import TraceKeys
from seisdict.files.segy.keys import FILE_ORDER, Keys, keys_named
from seisdict.files.segy.lattice import JUMP, MOST_BINS_A_TRACE, Lattice
from seisdict.options.segy import Sorting
from seisdict.survey.volumes import ArrayVolume, SortedVolume, Volume

FEW_TRACES = 6  # in a gather: with fewer, events can hardly be told from noise
SPARSEST = 4  # positions for each trace; a key that leaves more is not evenly spaced, whatever it looks like


def keys_in(options: Sorting) -> tuple[Keys, Keys]:
    """Those of gather= and of order=."""
    gather, order = (
        () if text is None else keys_named(text, name)
        for name, text in (("gather", options.gather), ("order", options.order))
    )
    if both := set(gather) & set(order):
        raise SeisdictError(f"{both.pop()} is in both gather= and order=; it is the same throughout a gather")
    return gather, order


def words_for(options: Sorting) -> Keys:
    """What must be read from the headers."""
    gather, order = keys_in(options)
    return (*gather, *order, *(() if gather and order else sorting.SORTING_WORDS))


@dataclass(frozen=True, eq=False)
class Gathers:
    gather: Keys
    order: Keys  # axis 2 first
    table: Array  # the number of the trace at each position of (gathers, *order); -1 where there is none
    live: Array  # of each trace of the file
    spacings: tuple[float | None, ...]  # between traces along each axis, axis 2 first, as a length

    @classmethod
    def of(cls, headers: TraceKeys, options: Sorting) -> "Gathers":
        gather, order = keys_in(options)
        for keys in filter(None, (gather, order)):
            if not any(headers[key][headers.live].any() for key in keys):
                raise SeisdictError(
                    f"{','.join(keys)} is zero on every trace of {headers.path}; give another key"
                )
        in_runs = False
        if not gather and len(order) < 2:
            volume = sorting.volume_keys(headers)
            if volume and not order:
                order = volume
            elif order and order[0] in volume:
                gather = tuple(key for key in volume if key not in order)
            else:
                gather, in_runs = sorting.gather_keys(headers)
        headers.warn_of_floats((*gather, *order))
        traces = _with_keys(headers, (*order, *gather))
        numbers = sorting.numbered(headers, gather, traces)
        if in_runs:  # shot numbers may come again on another line
            numbers = np.cumsum(np.diff(numbers, prepend=numbers[0]) != 0)
        order = order or sorting.order_keys(headers, gather, traces, numbers)
        table = (_in_rows if len(order) == 1 else _in_volumes)(headers, order, traces, numbers)
        recorded = np.where(headers.live[table], table, -1)
        spacings = tuple(headers.spacing(recorded, axis) for axis in reversed(range(table.ndim)))
        gathers = cls(gather, order, table, headers.live, spacings)
        gathers._check_fold()
        return gathers

    @property
    def axes(self) -> int:
        """How many a gather has, with time, and without those of length 1."""
        return 1 + sum(n > 1 for n in self.table.shape[1:])

    @property
    def folds(self) -> Array:
        return np.count_nonzero(self.recorded.reshape(len(self.table), -1) >= 0, axis=1)

    @property
    def recorded(self) -> Array:
        """The table without its dead traces."""
        return np.where(self.live[self.table], self.table, -1)

    @property
    def is_sorted(self) -> Array:
        """True for each trace of the file that is live and has a position."""
        return np.isin(np.arange(self.live.size), self.recorded, kind="table")

    def view(self, traces: Volume, *, dead_too: bool = False, empty: float = 0) -> SortedVolume:
        """A list of `traces` in the file's order as (gathers, *order, time), to be read or written."""
        table = ArrayVolume((self.table if dead_too else self.recorded)[..., None])
        return SortedVolume(traces.reshaped((self.live.size, traces.shape[-1])), table, empty)

    def __str__(self) -> str:
        order, folds = ",".join(self.order), self.folds
        if len(self.order) > 1:
            size = " x ".join(
                f"{n} {key}" for n, key in zip(self.table.shape[::-1], self.order, strict=False)
            )
        else:
            size = " to ".join(map(str, sorted({folds.min(), folds.max()}))) + " live traces"
        if not self.gather:
            return f"one {'volume' if len(self.order) > 1 else 'section'} of {size} (order={order})"
        kind = f"{sorting.GATHERS.get(self.gather, '')} gather{'s' * (folds.size > 1)}".strip()
        return f"{folds.size} {kind} of {size} (gather={','.join(self.gather)} order={order})"

    def _check_fold(self) -> None:
        folds = self.folds
        if folds.max() == 1 < folds.size:
            raise SeisdictError(f"no two traces have the same {','.join(self.gather)}; give another gather=")
        if folds.size > 1 and folds[folds < FEW_TRACES].sum() > folds.sum() / 2:
            warn(
                f"most traces are in gathers of under {FEW_TRACES}, where signal is hard to tell from noise; "
                "give another gather=, and look at the residual"
            )


def _with_keys(headers: TraceKeys, keys: Keys) -> Array:
    """The traces that have a position. A dead one keeps its own, unless its keys were blanked."""
    if not keys:
        return np.flatnonzero(~headers.auxiliary)
    blank = headers.blank(keys)
    if blank.any():
        warn(
            f"{blank.sum()} live trace(s) have zero for {','.join(keys)} and are copied unchanged; "
            f"the first is trace {blank.argmax() + 1}, counting from 1"
        )
    numbered = np.any([headers[key] != 0 for key in keys], axis=0)
    return np.flatnonzero((headers.live & ~blank) | (~headers.live & ~headers.auxiliary & numbered))


def _in_rows(headers: TraceKeys, order: Keys, traces: Array, gathers: Array) -> Array:
    """Side by side; but where the key is evenly spaced, a missing trace leaves its gap."""
    values = headers[order[0]][traces]
    ranks = np.lexsort((values, gathers))
    traces, gathers, steps = traces[ranks], gathers[ranks], np.diff(values[ranks])
    within, apart = np.diff(gathers) == 0, np.ones(steps.size, np.int64)
    if within.any() and np.mean(steps[within] == 0) > 0.4:
        warn(f"many traces of a gather have the same {order[0]}; if they are unrelated, add to gather=")
    elif within.any() and order != (FILE_ORDER,):
        multiples = steps / np.quantile(steps[within & (steps > 0)], 0.25, method="lower")
        whole = np.clip(np.rint(multiples), 1, JUMP).astype(np.int64)
        is_even = np.mean(np.abs(multiples - np.rint(multiples))[within] < 0.2) > 0.9
        apart = whole if is_even and whole[within].mean() <= SPARSEST else apart
    positions = np.cumsum(np.r_[0, apart])
    return _table(traces, gathers, [positions])


def _in_volumes(headers: TraceKeys, order: Keys, traces: Array, gathers: Array) -> Array:
    index = [axis.nearest(headers[axis.key][traces]) for axis in Lattice.of(headers, order).axes]
    # A live trace is written after any dead one at its position, and so keeps it.
    last = np.argsort(headers.live[traces], kind="stable")
    table = _table(traces[last], gathers[last], [each[last] for each in index[::-1]])
    live = np.count_nonzero(headers.live[traces])
    if lost := live - np.count_nonzero(headers.live[table[table >= 0]]):
        fault = f"{lost} traces of a gather share their {','.join(order)} with another"
        if lost > STRAY_REPEATS * live:
            raise SeisdictError(f"{fault}; add a key to gather=")
        warn(f"{fault}, and are copied unchanged")
    return table


def _table(traces: Array, gathers: Array, positions: list[Array]) -> Array:
    """Every gather starts at the first position of each axis."""
    index = [gathers]
    for each in positions:
        least = np.full(gathers.max() + 1, each.max())
        np.minimum.at(least, gathers, each)
        index.append(each - least[gathers])
    shape = [int(each.max()) + 1 for each in index]
    if np.prod(shape, dtype=float) > MOST_BINS_A_TRACE * traces.size:
        raise SeisdictError("gather= and order= would leave the gathers nearly empty; give other keys")
    table = np.full(shape, -1)
    table[tuple(index)] = traces
    return table
