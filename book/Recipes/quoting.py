"""What a paper.tex takes from the flows, as TeX definitions. A claim that the numbers deny is an error."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from seisdict.base.errors import SeisdictError

from Recipes import scores, tables
from Recipes.scores import Row

QUOTATION = re.compile(r"\\(snr|spread|default|printed|measured|ahead|level)((?:\{[\w/-]+\})+)")
# In dB. The two overlap, so that rounding on another processor need not turn a claim.
LEAST_LEAD, MOST_LEVEL = 0.3, 0.6
RECORDED = (
    "Some results were not built here, for want of BM4D or of field data. Their SNRs are the recorded ones."
)


@dataclass(frozen=True)
class Numbers:
    """A result is called `experiment/file`, and a measure `experiment/file/key`."""

    rows: Sequence[Row]
    measures: Mapping[str, float]

    def quoted(self, macro: str, names: Sequence[str]) -> str:
        if macro == "measured":
            if names[0] not in self.measures:
                raise SeisdictError(f"no flow measures {names[0]}")
            value = self.measures[names[0]]
            return f"{value:.0f}" if round(value, 1) >= 10 else f"{value:#.2g}"
        if macro in ("ahead", "level"):
            first, second = (self._value(name, "ours") for name in names)
            if first - second < LEAST_LEAD if macro == "ahead" else abs(first - second) > MOST_LEVEL:
                claim = "ahead of" if macro == "ahead" else "level with"
                raise SeisdictError(
                    f"{names[0]} ({first} dB) is not {claim} {names[1]} ({second} dB); rewrite that claim"
                )
            return f"{abs(first - second):.1f}"
        return f"{self._value(names[0], {'snr': 'ours', 'printed': 'paper'}.get(macro, macro)):.1f}"

    def _value(self, name: str, column: str) -> float:
        for row in self.rows:
            value = getattr(row, column)
            if f"{row.experiment.partition('/')[2]}/{row.file}" == name and value not in ("", scores.SKIPPED):
                return float(value)
        raise SeisdictError(f"no Compare line gives the column '{column}' of {name}")


def quotations(text: str) -> list[tuple[str, tuple[str, ...]]]:
    """Each macro of `text` that stands for a number, with its arguments."""
    found = ((macro, tuple(re.findall(r"\{(.*?)\}", braces))) for macro, braces in QUOTATION.findall(text))
    return list(dict.fromkeys(found))


def plotted(text: str) -> list[str]:
    """The figures of `text` in their order, as paths without a suffix."""
    folder, figures = ".", []
    for macro, name in re.findall(r"\\(inputdir|plot)\{(.*?)\}", text):
        if macro == "inputdir":
            folder = name
        else:
            figures.append(f"{folder}/Fig/{name}")
    return figures


def definitions(
    text: str, built: Sequence[Row], recorded: Sequence[Row], measures: Mapping[str, float]
) -> str:
    """numbers.tex for the paper `text`. What was not `built` is taken from the record, and a note says so."""
    rows = scores.merged(built, recorded)
    numbers, own = (
        Numbers(rows, measures),
        [row for row in rows if not row.experiment.startswith("madagascar/")],
    )
    meanings = {
        " ".join([macro, *names]): rf"\ensuremath{{{numbers.quoted(macro, names)}}}"
        for macro, names in quotations(text)
    }
    for name, table in {"Figures": tables.by_figure(own), **tables.numbered(own)}.items():
        meanings[f"table {name}"] = tables.as_tex(table)
    meanings["note"] = RECORDED * (set(rows) != set(built))
    return "".join(f"\\defineflow{{{name}}}{{{meaning}}}\n" for name, meaning in meanings.items())
