"""seisdict qc: draw and measure what a program removed."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained, private_folder
from seisdict.options.qc import QcOptions
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.qc.measures import Comparison
    from seisdict.survey.layout import Layout

SYNOPSIS = "seisdict qc BEFORE.rsf AFTER.rsf [key=value ...]"
COMMENTS = """\
Draws before, after, their difference, its local similarity to the result, and FK spectra; slices from
three axes up. Prints the energy removed and the leakage: events in the difference are lost signal."""
FORMATS = (".png", ".pdf", ".svg")


def main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.wants_help or not arguments:
        summary = "Draw and measure what a program removed"
        print(help_page("seisdict qc", summary, SYNOPSIS, QcOptions, comments=COMMENTS))
        return
    options = line.take(QcOptions)
    line.warn_of_unknown()
    if len(line.words) != 2:
        raise SeisdictError(f"give two files, and name the picture with picture=: {SYNOPSIS}")
    if Path(options.picture).suffix.lower() not in FORMATS:
        raise SeisdictError(f"picture={options.picture} must end in one of {', '.join(FORMATS)}")
    _check(line.words[0], line.words[1], options)


def _check(before: str, after: str, options: QcOptions) -> None:
    from seisdict.files.dictionaries import load_dictionary
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.qc.measures import Comparison
    from seisdict.qc.picture import picture

    target = Path(options.picture)
    with ExitStack() as files:
        first, second = (files.enter_context(RsfInput(name)) for name in (before, after))
        mask, truth = (
            None if name is None else files.enter_context(RsfInput(name, role)).volume()
            for role, name in (
                ("mask=", None if options.mask == "auto" else options.mask),
                ("truth=", options.truth),
            )
        )
        dictionary = None if options.dict is None else load_dictionary(options.dict)
        comparison = Comparison(first.volume(), second.volume(), mask, truth)
        layout = comparison.layout
        point = _point(layout, options.at or ())
        with explained(f"write {target}"):
            staged = files.enter_context(private_folder(target.parent)) / target.name
        with progress_bar("seisdict qc"):
            lines = _measured(comparison, options.radius)
        axes = {
            len(layout.given) - kept: second.header.axis(len(layout.given) - kept) for kept in layout.kept
        }
        figure = picture(
            comparison, point, axes, dictionary, options.radius, [f"{before} to {after}", *lines]
        )
        with explained(f"write {target}"):
            figure.savefig(staged, dpi=100)
            staged.replace(target)
    print(*lines, f"picture: {target}", sep="\n")


def _point(layout: "Layout", at: tuple[int, ...]) -> tuple[int, ...]:
    """`at` on the layout's axes; the middle of those it does not reach."""
    lengths = layout.given[::-1] + (1,) * len(at)
    for number, (index, n) in enumerate(zip(at, lengths, strict=False), 1):
        if index >= n:
            raise SeisdictError(f"at= has {index} for axis {number}, whose samples are 0 to {n - 1}")
    given = (*at, *(n // 2 for n in lengths[len(at) :]))[: len(layout.given)][::-1]
    point = tuple(given[axis] for axis in layout.kept)
    return (0,) * (len(layout.shape) - len(point)) + point


def _measured(comparison: "Comparison", radius: int) -> list[str]:
    with progress.part(0.7):
        energies = comparison.energies()
    with progress.part(1):
        leakage, chance = comparison.leakage(radius)
    lines = [
        f"energy removed: {100 * energies.removed:.3g} %",
        f"leakage: {leakage:.3f} ({chance:.3f} by chance)",
    ]
    if energies.filled:
        lines.append(f"samples filled: {100 * energies.filled:.3g} %")
    if energies.snr_after is not None:
        lines.append(f"SNR: {energies.snr_before:.2f} dB before, {energies.snr_after:.2f} dB after")
    return lines
