"""Choose the keys of a file for which none were given: no traces merged, and no bins made up."""

from collections.abc import Sequence

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.segy.headers import TraceKeys
from seisdict.files.segy.keys import FILE_ORDER, RANK, RECORD, Keys
from seisdict.files.segy.lattice import FARTHEST_NEIGHBOURS, MOST_BINS_A_TRACE, Lattice

USUAL_KEYS = (
    ("xline", "iline"),
    ("offset", "xline", "iline"),
    ("cdp",),
    ("tracf", "fldr"),
    ("offset", "cdp"),
)
# Shots whose own numbers, or whose channels', are no use; then where line numbers stood before revision 1.
OTHER_KEYS = (("tracf", RECORD), ("offset", "fldr"), ("cdp", "fldr"), ("cdp", "tracr"), ("cdp", "ep"))
STRAY_REPEATS = 0.03  # share of traces that may repeat a position, as where two parts of a stack overlap


def guessed_keys(headers: TraceKeys, first: Sequence[Keys] = ()) -> Keys:
    """`first` are tried before the usual keys."""
    flaws: dict[Keys, str] = {}
    for keys in (*first, *USUAL_KEYS, *OTHER_KEYS):
        if fit := fitting(headers, keys, flaws):
            lattice, notes = fit
            for line in (*notes, *_instead(lattice.keys, flaws) * (keys in OTHER_KEYS)):
                warn(line)
            return lattice.keys
    for line in _instead((FILE_ORDER,), flaws):
        warn(line)
    return (FILE_ORDER,)


def fitting(headers: TraceKeys, keys: Keys, flaws: dict[Keys, str]) -> tuple[Lattice, list[str]] | None:
    """The lattice of `keys` and notes on it, if it suits the traces. A near miss goes into `flaws`."""
    if not headers[keys[-1]][headers.live].any():
        return None
    try:
        lattice = Lattice.of(headers, keys)
    except SeisdictError as refusal:
        flaws[keys] = f"with keys={','.join(keys)}, {refusal}"
        return None
    if not _describes(lattice):
        return None
    lattice, notes = _without_jumps(headers, lattice)
    if flaw := _flaw(lattice):
        flaws[keys] = flaw
        return None
    return lattice, notes


def _describes(lattice: Lattice) -> bool:
    """Whether the keys could be meant for these traces at all."""
    sizes = [axis.size for axis in lattice.axes]
    if lattice.occupied == 1 < lattice.traces or (len(sizes) == 3 and sizes[1:] == [1, 1]):
        return False
    if (lattice.keys in OTHER_KEYS and 1 in sizes) or (lattice.keys[0] == "offset" and sizes[0] == 1):
        return False
    if lattice.keys in (("cdp",), ("xline", "iline")) and 2 * lattice.occupied <= lattice.traces:
        return False  # these are gathers
    # Along a line that crosses the grid, one key alone nearly tells the traces apart.
    most_values = max(np.unique(index).size for index in lattice.index)
    is_line = sorted([1, *sizes])[-2] > 2 and lattice.occupied < min(2 * most_values, lattice.size / 2)
    return not is_line


def _flaw(lattice: Lattice) -> str | None:
    keys, merged = ",".join(lattice.keys), lattice.traces - lattice.occupied
    if lattice.keys[-1].endswith("fldr"):  # half a shot or more is another shot
        allowed = min(
            lattice.occupied / np.unique(lattice.index[-1]).size / 2, STRAY_REPEATS * lattice.traces
        )
    else:
        allowed = STRAY_REPEATS * lattice.traces
    if merged > allowed:
        return f"{merged} traces have a repeated {keys}"
    for number, axis in enumerate(lattice.axes):
        # However many traces are missing at random, the commonest gap is one bin.
        gaps, counts = np.unique(lattice.gaps(number)[1], return_counts=True)
        is_uneven = gaps.size and counts[gaps > 2].max(initial=0) > 3 * counts[gaps <= 2].sum()
        if is_uneven or lattice.neighbours_apart(number) > FARTHEST_NEIGHBOURS:
            cure = " (see bin= and coords=)" * (axis.key == "offset")
            return f"{axis.key} moves in uneven steps{cure}, and a grid of {lattice} would be mostly empty"
    if lattice.size > MOST_BINS_A_TRACE * lattice.traces:
        return f"a grid of {lattice} would be nearly empty"
    return None


def _without_jumps(headers: TraceKeys, lattice: Lattice) -> tuple[Lattice, list[str]]:
    """Close the gaps of a key where they are in its numbering, and not on the ground."""
    keys, notes = list(lattice.keys), []
    for number, axis in enumerate(lattice.axes):
        (values, gaps), jumps = lattice.gaps(number), lattice.jumps(number)
        if 2 * gaps[jumps].sum() <= axis.size:
            jumps = _only_in_number(headers, lattice) if axis.key == "fldr" else np.zeros_like(jumps)
        if jumps.any():
            keys[number], at = RANK + axis.key, int(np.argmax(gaps * jumps))
            notes.append(
                f"{axis.key} jumps from {values[at]:.12g} to {values[at + 1]:.12g}, so its gaps are closed "
                f"and not filled; keys={','.join(lattice.keys)} keeps them"
            )
    return (Lattice.of(headers, tuple(keys)) if notes else lattice), notes


def _only_in_number(headers: TraceKeys, lattice: Lattice) -> Array:
    """True for the gaps in fldr across which the source moves no further than from any shot to the next."""
    gaps, placed = lattice.gaps(-1)[1], headers.live & ~headers.blank(lattice.keys)
    firsts = np.unique(lattice.index[-1], return_index=True)[1]
    moves = np.abs(np.diff(headers.points("s")[placed][firsts]))
    usual = np.median(moves[gaps == 1]) if (gaps == 1).any() else 0
    return (gaps > 1) & (moves < 1.5 * usual)


def _instead(keys: tuple[str, ...], flaws: dict[tuple[str, ...], str]) -> list[str]:
    if not flaws:
        return []
    used = (
        "the traces stay in the file's order" if keys == (FILE_ORDER,) else f"keys={','.join(keys)} is used"
    )
    why = "; ".join(flaw for tried, flaw in flaws.items() if tried in USUAL_KEYS) or next(
        iter(flaws.values())
    )
    return [f"{used}, so give keys= if that is wrong: {why}"]
