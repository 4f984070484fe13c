"""Find how a file is sorted: which keys make its gathers, and which run along each."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.segy.guess import fitting
from seisdict.files.segy.headers import TraceKeys
from seisdict.files.segy.keys import FILE_ORDER, Keys

LINES = ("xline", "iline")
OLDER_LINES = (("cdp", "fldr"), ("cdp", "tracr"), ("cdp", "ep"))  # as stacks had them before revision 1
# What a processor calls each kind of gather. Of two that cut a file alike, the first is taken.
GATHERS: dict[Keys, str] = {
    ("fldr",): "shot",
    ("cdp",): "midpoint",
    LINES: "midpoint",
    ("ep",): "shot",
    ("sx", "sy"): "shot",
    ("gx", "gy"): "receiver",
    ("offset",): "common-offset",
    ("tracf",): "common-channel",
}
ORDERS = {
    "shot": ("tracf", "offset", "cdp"),
    "midpoint": ("offset",),
    "receiver": ("offset", "fldr"),
    "common-offset": ("cdp", "xline", "iline", "fldr"),
}
OTHER_ORDERS = ("cdp", "offset", "tracf", "fldr", "xline", "iline")
SORTING_WORDS = (*LINES, "fldr", "cdp", "ep", "offset", "tracf", "tracr")
LEAST_FOLD = 4  # for traces that share a value but lie apart to count as a gather


def volume_keys(headers: TraceKeys) -> Keys:
    """The line numbers of a 3D stack, or none if the traces are no such stack."""
    is_stacked = not np.ptp(headers["offset"][headers.live])
    for keys in (LINES, *OLDER_LINES * is_stacked):
        fit = fitting(headers, keys, {})
        if fit and min(axis.size for axis in fit[0].axes) > 1:
            return fit[0].keys
    return ()


def gather_keys(headers: TraceKeys) -> tuple[Keys, bool]:
    """The keys of the file's gathers, and whether the traces of each follow one another."""
    traces = np.flatnonzero(headers.live)
    used = [keys for keys in GATHERS if headers[keys[0]][traces].any()]
    numbers = {keys: numbered(headers, keys, traces) for keys in used}
    values = {keys: int(each.max()) + 1 for keys, each in numbers.items()}
    runs = {keys: 1 + np.count_nonzero(np.diff(each)) for keys, each in numbers.items()}
    if sorted_by := [keys for keys in used if 1 < runs[keys] <= traces.size / 2]:
        # The innermost key, as against one that numbers lines; but not one whose values keep coming back.
        return max(sorted_by, key=lambda keys: (runs[keys] < 1.5 * values[keys], runs[keys])), True
    if np.ptp(headers["offset"][traces]) or np.ptp(headers["tracf"][traces]):
        for keys in used:
            if values[keys] * LEAST_FOLD <= traces.size:
                return keys, False
    return (), False


def order_keys(headers: TraceKeys, gather: Keys, traces: Array, gathers: Array) -> Keys:
    """The key that the `traces` of each of their `gathers` already follow, or else one that can sort them."""
    kind = GATHERS.get(gather, "")
    if kind == "common-offset" and all(np.ptp(headers[key][traces]) for key in LINES):
        cells = np.unique([gathers, numbered(headers, LINES, traces)], axis=1).shape[1]
        is_one_line = np.unique(headers["xline"][traces]).size * (gathers.max() + 1) >= traces.size
        if cells == traces.size and not is_one_line:
            return LINES
    in_file = np.argsort(gathers, kind="stable")
    within = np.diff(gathers[in_file]) == 0
    if not within.any():
        return (FILE_ORDER,)
    sortable, smoothest = [], 0.0
    for key in ORDERS.get(kind, OTHER_ORDERS):
        values = headers[key][traces]
        steps = np.diff(values[in_file])[within]
        one_way = max(np.mean(steps >= 0), np.mean(steps <= 0))
        if np.mean(np.diff(values[np.lexsort((values, gathers))])[within] > 0) > 0.6:
            if one_way == 1:
                return (key,)
            sortable.append(key)
        smoothest = max(smoothest, np.mean(steps > 0), np.mean(steps < 0))
    # A key that mostly runs one way starts anew with each cable or line, and sorting would interleave those.
    return (sortable[0] if sortable and smoothest < 0.8 else FILE_ORDER,)


def numbered(headers: TraceKeys, keys: Keys, traces: Array) -> Array:
    """For each of `traces`, the rank from 0 of its values of `keys`, of which the last varies slowest."""
    numbers = np.zeros(traces.size, np.int64)
    for key in keys[::-1]:
        distinct, ranks = np.unique(headers[key][traces], return_inverse=True)
        numbers = np.unique(numbers * distinct.size + ranks, return_inverse=True)[1]
    return numbers
