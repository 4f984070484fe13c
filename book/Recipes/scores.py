"""SNRs as rows of a tab-separated file: measured by a build, recorded in the repository, and compared."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from Recipes.names import TITLES
from Recipes.section import Section

BUILT = "scores.tsv"
SKIPPED = "skipped"
TOLERANCE = 0.3  # dB: another processor rounds differently, and thresholds amplify that
# Greedy pursuit amplifies it more: a near tie changes the atoms, and with them a nearly exact result's error.
GREEDY, NEARLY_EXACT, GREEDY_TOLERANCE = (TITLES["ksvd"], TITLES["fine"]), 25.0, 4.0


class Row(NamedTuple):
    experiment: str
    figure: str
    case: str
    method: str
    paper: str
    ours: str
    default: str
    setting: str = ""

    @property
    def key(self) -> tuple[str, ...]:
        return self[:4]


class Comparison(NamedTuple):
    """A row that still holds file names in place of our SNRs."""

    row: Row
    name: str
    truth: str


def measured(row: Row, truth: str) -> Row:
    answer = Section.read(f"{truth}.rsf")
    ours, default = (
        name if name in ("", SKIPPED) else f"{Section.read(f'{name}.rsf').snr(answer):.2f}"
        for name in (row.ours, row.default)
    )
    return row._replace(ours=ours, default=default)


def completed(row: Row, old: Row) -> Row:
    """`row`, with what `old` holds for a method that was skipped."""
    if row.ours == SKIPPED:
        row = row._replace(ours=old.ours, setting=old.setting)
    return row._replace(default=old.default) if row.default == SKIPPED else row


def read(path: Path) -> list[Row]:
    """No rows where there is no file."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()[1:] if path.is_file() else []
    width = len(Row._fields)  # an editor may strip the tabs of empty last columns
    return [Row(*(cells + [""] * width)[:width]) for cells in csv.reader(lines, "excel-tab") if cells]


def write(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, "excel-tab", lineterminator="\n").writerows([Row._fields, *rows])


def faults(built: Sequence[Row], recorded: Sequence[Row]) -> list[str]:
    """One line for each SNR that drifted, was not built or was never recorded. Only BM4D may be skipped."""
    new, old = ({row.key: row for row in rows} for rows in (built, recorded))
    found = [] if old else ["no SNR is recorded for these experiments"]
    for key in old | new:
        place = ", ".join(filter(None, key))
        if key not in new or key not in old:
            found.append(f"{place}: {'not built' if key in old else 'not recorded'}")
            continue
        for column in ("ours", "default"):
            now, before = getattr(new[key], column), getattr(old[key], column)
            if not _agree(now, before, new[key].method):
                found.append(f"{place}, {column}: {now or 'nothing'}, but {before or 'nothing'} is recorded")
    return found


def _agree(now: str, before: str, method: str) -> bool:
    if (now, method) == (SKIPPED, TITLES["bm4d"]):
        return True
    try:
        fickle = method in GREEDY and float(before) > NEARLY_EXACT
        return abs(float(now) - float(before)) <= (GREEDY_TOLERANCE if fickle else TOLERANCE)
    except ValueError:
        return now == before == ""
