"""Tables of SNRs: the papers' numbered ones, and one of all figures. The first line of each is its head."""

import re
from collections.abc import Sequence

from Recipes.scores import Row

Table = list[list[str]]


def by_figure(rows: Sequence[Row]) -> Table:
    figures = sorted((row for row in rows if row.figure.isdecimal()), key=lambda row: int(row.figure))
    lines = [
        [
            ", ".join(filter(None, row[1:3])),
            row.method,
            row.paper,
            row.ours,
            row.spread,
            row.default,
            row.setting,
        ]
        for row in figures
    ]
    return _filled([["Figure", "Method", "Printed", "Here", "Spread", "Default", "Setting found"], *lines])


def numbered(rows: Sequence[Row]) -> dict[str, Table]:
    """Each of a paper's own tables: a line a case, and for each method our SNR and the printed one."""
    tables = {}
    for name in sorted({row.figure for row in rows if row.figure.startswith("Table")}):
        part = [row for row in rows if row.figure == name]
        methods = list(dict.fromkeys(row.method for row in part))
        table = [["Case", *(cell for method in methods for cell in (method, "printed")), "Default"]]
        for case in sorted({row.case for row in part}, key=_in_natural_order):
            found = {row.method: (row.ours, row.paper) for row in part if row.case == case}
            default = "".join(row.default for row in part if row.case == case)
            table.append(
                [case, *(cell for method in methods for cell in found.get(method, ("", ""))), default]
            )
        tables[name] = _filled(table)
    return tables


def as_markdown(table: Table) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [table[0], ["---"] * len(table[0]), *table[1:]])


def as_tex(table: Table) -> str:
    """Columns of numbers are set to the right, and a gap parts one first cell from the next."""
    head, *lines = table
    columns = "".join("r" if all(map(_is_number, cells)) else "l" for cells in zip(*lines, strict=True))
    text = [rf"\begin{{tabular}}{{l{columns[1:]}}}\toprule", _tex_line(head), r"\midrule"]
    grouped = len({line[0] for line in lines}) < len(lines)
    for before, line in zip([[""], *lines], lines, strict=False):
        text += [r"\addlinespace"] * (grouped and before[0] not in ("", line[0]))
        text.append(_tex_line([line[0] * (line[0] != before[0]), *line[1:]]))
    return "\n".join([*text, r"\bottomrule\end{tabular}"])


def _tex_line(cells: list[str]) -> str:
    escaped = (re.sub(r"^-(?=\d)", "$-$", cell).replace("%", r"\%") for cell in cells)
    return " & ".join(rf"\texttt{{{cell}}}" if "=" in cell else cell for cell in escaped) + r" \\"


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"[-\d.]*", cell) is not None


def _in_natural_order(case: str) -> tuple[float, str]:
    number = re.search(r"\d[\d.]*", case.rpartition(", ")[2])
    return float(number[0]) if number else 0.0, case


def _filled(table: Table) -> Table:
    """Without the columns that are empty."""
    columns = [column for column in zip(*table, strict=True) if any(column[1:]) or len(table) == 1]
    return [list(line) for line in zip(*columns, strict=True)]
