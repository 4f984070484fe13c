"""SNRs as rows of a tab-separated file: measured by a build, recorded in the repository, and compared."""

import csv
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from Recipes.names import TITLES
from Recipes.section import Section

BUILT = "scores.tsv"
SKIPPED = "skipped"
TOLERANCE = 0.3  # dB: another processor rounds differently, and thresholds amplify that
# Greedy pursuit and hundreds of passes amplify it more: a near tie changes the atoms, and with them a nearly
# exact result's error.
FICKLE = (TITLES["ksvd"], TITLES["fine"], TITLES["orthogonal"])
NEARLY_EXACT, FICKLE_TOLERANCE = 25.0, 4.0  # dB


class Row(NamedTuple):
    experiment: str
    figure: str
    case: str
    method: str
    paper: str
    ours: str
    default: str
    setting: str = ""
    spread: str = ""  # the standard deviation over seeds, where `ours` is their mean
    file: str = ""  # by which a paper.tex quotes the row

    @property
    def key(self) -> tuple[str, ...]:
        return self[:4]


class Comparison(NamedTuple):
    """A row that still holds file names in place of our SNRs."""

    row: Row
    truth: str


def measured(row: Row, truth: str) -> Row:
    answer = Section.read(f"{truth}.rsf")
    for column in ("ours", "default"):
        if (name := getattr(row, column)) not in ("", SKIPPED):
            snrs = Section.read(f"{name}.rsf").snrs(answer)
            row = Row(**{**row._asdict(), column: f"{statistics.fmean(snrs):.2f}"})
            if len(snrs) > 1:
                row = row._replace(spread=f"{statistics.stdev(snrs):.2f}")
    return row


def completed(row: Row, old: Row) -> Row:
    """`row`, with what `old` holds for a method that was skipped."""
    if row.ours == SKIPPED:
        row = row._replace(ours=old.ours, setting=old.setting, spread=old.spread)
    return row._replace(default=old.default) if row.default == SKIPPED else row


def merged(built: Sequence[Row], recorded: Sequence[Row]) -> list[Row]:
    """The `built` rows, and the `recorded` values of the methods and experiments that were skipped."""
    before, renewed = {row.key: row for row in recorded}, {row.experiment for row in built}
    rows = [completed(row, before.get(row.key, row)) for row in built]
    return rows + [row for row in recorded if row.experiment not in renewed]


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
        fickle = method in FICKLE and float(before) > NEARLY_EXACT
        return abs(float(now) - float(before)) <= (FICKLE_TOLERANCE if fickle else TOLERANCE)
    except ValueError:
        return now == before == ""
