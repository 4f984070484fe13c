"""Masks and coordinates as people keep them: RSF, NumPy's .npy, or text with a row for each trace."""

import csv
import math
import os
import re
from contextlib import ExitStack
from unicodedata import normalize

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.kinds import NPY
from seisdict.files.places import explained, private_folder, spool_parent
from seisdict.files.rsf.header import decoded
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.writing import EMBEDDED, write_rsf

TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
FEWEST_SAMPLES = 16  # a trace; a table of so many columns is a mask with a value for each sample


def open_table(name: str, role: str, traces: int, columns: int, files: ExitStack) -> RsfInput:
    """The file `name`, or FILE:COLUMNS of it, as RSF. Each of the `traces` needs so many `columns`."""
    path, _, chosen = (name, "", "") if os.path.exists(name) else name.rpartition(":")
    if not os.path.isfile(path):
        return files.enter_context(RsfInput(name, role))
    with explained(f"read {role}{path}"), open(path, "rb") as file:
        start = file.read(1 << 16)
        text = decoded(start)
        if start.startswith(NPY):
            values, titles = _from_npy(path, role), list[str]()
        elif "\0" in text or re.search(r"\b(n1|in) *=", text) or not text.strip():
            return files.enter_context(RsfInput(name, role))
        else:
            values, titles = _from_text(decoded(start + file.read()), role + path, traces)
    if values.ndim == 2 and values.shape[1] == traces != len(values) and len(values) == columns:
        values, titles = values.T, []
    if values.ndim == 2 and len(values) == traces and (chosen or values.shape[1] < FEWEST_SAMPLES):
        values = values[:, _columns(values, titles, chosen, columns, role + path)]
    copy = files.enter_context(private_folder(spool_parent(None))) / "table.rsf"
    write_rsf(copy, values, placement=EMBEDDED, double=values.dtype != np.float32)
    return files.enter_context(RsfInput(copy, role, shown=path))


def _from_npy(path: str, role: str) -> Array:
    try:
        values = np.load(path, mmap_mode="r")
    except ValueError as error:
        raise SeisdictError(f"{role}{path} is not a .npy file of numbers that can be read: {error}") from None
    if values.dtype.kind not in "biuf" or not values.size:
        raise SeisdictError(f"{role}{path} must hold real numbers, not {values.size} of {values.dtype}")
    return values


def _from_text(text: str, name: str, traces: int) -> tuple[Array, list[str]]:
    """Every column, with NaN in those that hold words; and the titles above them, if there are any."""
    lines = {
        number: line
        for number, line in enumerate(text.replace("\x1a", "").split("\n"), 1)
        if re.search(r"\w", line) and not line.lstrip().startswith(("#", "%"))
    }
    if not lines:
        raise SeisdictError(f"{name} holds no numbers")
    delimiter = _delimiter(list(lines.values())[len(lines) // 2])
    rows = {number: _cells(line, delimiter) for number, line in lines.items()}
    mark = _decimal_mark([cell for row in rows.values() for cell in row], name)
    parsed = {number: [_number(cell, mark) for cell in row] for number, row in rows.items()}
    usual = [not math.isnan(value) for value in list(parsed.values())[len(parsed) // 2]]
    fitting = [number for number, row in parsed.items() if [not math.isnan(x) for x in row] == usual]
    above = [number for number in parsed if number < fitting[0]]
    # A row above the rest is a title, unless it is all numbers or the table is just that row short.
    faulty = [
        number
        for number in parsed.keys() - fitting
        if number > fitting[0] or np.isfinite(parsed[number]).all()
    ]
    if above and len(fitting) == traces - 1 and any(map(math.isfinite, parsed[above[-1]])):
        faulty.append(above[-1])
    if faulty or not any(usual):
        number = min(faulty or fitting)
        raise SeisdictError(
            f"{name} has {lines[number].strip()[:60]!r} on line {number}; give rows of numbers"
        )
    return np.array([parsed[number] for number in fitting]), rows[above[-1]] if above else []


def _delimiter(line: str) -> str | None:
    """None stands for spaces."""
    bare = re.sub(r'"[^"]*"', "0", line)
    if found := next((each for each in ";\t|" if each in bare.strip()), None):
        return found
    return (
        ","
        if re.search(r",\s|\s,", bare) or len(bare.split()) == 1 or ("." in bare and "," in bare)
        else None
    )


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if delimiter else line.split()
    )
    cells = [normalize("NFKC", cell).strip().strip('"').replace("\u2212", "-") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _decimal_mark(cells: list[str], name: str) -> str:
    """A comma, if some number has one that cannot lie between thousands."""
    with_comma = [cell for cell in cells if "," in cell and math.isfinite(_number(cell, ","))]
    if any(not re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell) for cell in with_comma):
        return ","
    if with_comma and not any(re.fullmatch(r"[-+\d,]*\.\d+", cell) for cell in cells):
        raise SeisdictError(
            f"{name} has {with_comma[0]}, whose comma may mark decimals or thousands; use a point"
        )
    return "."


def _number(cell: str, mark: str) -> float:
    between = rf"[ '{',.'.replace(mark, '')}](?=\d{{3}}(?!\d))"  # thousands
    try:
        return float(re.sub(between, "", cell).replace(mark, "."))
    except ValueError:
        return TRUTHS.get(cell.lower(), math.nan)


def _columns(values: Array, titles: list[str], chosen: str, wanted: int, name: str) -> list[int]:
    """Those that the user chose, by title or from 1. Or else all that hold numbers, but for a row count."""
    count, known = values.shape[1], [title.lower() for title in titles[: values.shape[1]]]
    numeric = [column for column in range(count) if not np.isnan(values[:, column]).all()]
    listed = ", ".join(titles[column] if column < len(known) else str(column + 1) for column in numeric)
    if chosen:
        numbers = {str(column + 1): column for column in numeric}
        numbers |= {title: column for column, title in enumerate(known) if column in numeric}
        if missing := [each for each in chosen.lower().split(",") if each not in numbers]:
            raise SeisdictError(f"{name} has no column {missing[0]} of numbers; it has {listed}")
        return [numbers[each] for each in chosen.lower().split(",")]
    counts = [each for each in numeric if values[0, each] in (0, 1) and (np.diff(values[:, each]) == 1).all()]
    if len(numeric) - 1 == wanted > 0 and len(counts) == 1:
        warn(f"column {counts[0] + 1} of {name} only counts its rows, and is left out")
        return [column for column in numeric if column not in counts]
    if wanted and len(numeric) > wanted:
        example = ",".join(str(column + 1) for column in numeric[-wanted:])
        raise SeisdictError(
            f"{name} has the columns {listed}; choose {wanted} of them, as in {name}:{example}"
        )
    return numeric
