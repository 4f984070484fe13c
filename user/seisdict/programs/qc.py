"""seisdict qc: draw and measure what a program removed."""

import logging
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained, private_folder, spool_parent
from seisdict.options.qc import PlantOptions, QcOptions
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.qc.comparison import Comparison
    from seisdict.survey.layout import Layout
    from seisdict.survey.volumes import Volume

COMPARE = "seisdict qc BEFORE.rsf AFTER.rsf [key=value ...]"
TRY = "seisdict qc BEFORE.rsf [key=value ...] -- PROGRAM [its key=value ...]"
QC_HELP = """\
Draws before, after, their difference, its local similarity to the result, and FK spectra, all under one
local gain; slices from three axes up. Prints the energy removed and the leakage: events in the difference
are lost signal. Given a program after --, it runs that with weak reflections planted and without, and
also prints how much of their amplitude survives."""
PICTURE_ENDINGS = (".png", ".pdf", ".svg")
log = logging.getLogger(__name__)


def main(arguments: list[str]) -> None:
    cut = arguments.index("--") if "--" in arguments else len(arguments)
    line, command = CommandLine(arguments[:cut]), arguments[cut + 1 :]
    if line.wants_help or not arguments:
        summary, synopsis = "Draw and measure what a program removed", f"{COMPARE}\n{TRY}"
        print(help_page("seisdict qc", summary, synopsis, QcOptions, PlantOptions, comments=QC_HELP))
        return
    options, planting = line.take(QcOptions), line.take(PlantOptions)
    line.warn_of_unknown()
    if cut < len(arguments) and (len(line.words) != 1 or not command):
        raise SeisdictError(f"give one file, and after -- the program that makes the result: {TRY}")
    if not command and len(line.words) != 2:
        raise SeisdictError(f"give two files, and name the picture with picture=: {COMPARE}")
    if not command and planting != PlantOptions():
        raise SeisdictError(f"planted reflections need a program to try: {TRY}")
    if Path(options.picture).suffix.lower() not in PICTURE_ENDINGS:
        raise SeisdictError(f"picture={options.picture} must end in one of {', '.join(PICTURE_ENDINGS)}")
    if options.gain == 1:
        raise SeisdictError("gain= is the length of a window in samples; give 0 for none, or such as 100")
    _check(line.words, command, options, planting)


def _check(names: list[str], command: list[str], options: QcOptions, planting: PlantOptions) -> None:
    from seisdict.files.dictionaries import load_dictionary
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.qc.comparison import Comparison
    from seisdict.qc.picture import picture

    target = Path(options.picture)
    with ExitStack() as files:
        first = files.enter_context(RsfInput(names[0]))
        mask, truth = (
            None if name is None else files.enter_context(RsfInput(name, role)).volume()
            for role, name in (
                ("mask=", None if options.mask == "auto" else options.mask),
                ("truth=", options.truth),
            )
        )
        dictionary = None if options.dict is None else load_dictionary(options.dict)
        with explained(f"write {target}"):
            staged = files.enter_context(private_folder(target.parent)) / target.name
        before = first.volume()
        if command:
            second, survival = _tried(files, command, first, before, mask, planting)
        else:
            second, survival = files.enter_context(RsfInput(names[1])), []
        comparison = Comparison(before, second.volume(), mask, truth, options.gain)
        layout = comparison.layout
        point = _point(layout, options.at or ())
        with progress_bar("seisdict qc"):
            lines = _measured(comparison, options.radius, bool(command))
        axes = {
            len(layout.given) - kept: second.header.axis(len(layout.given) - kept) for kept in layout.kept
        }
        title = f"{names[0]} through {' '.join(command)}" if command else " to ".join(names)
        title += f", under a gain of {options.gain} samples" if options.gain else ""
        figure = picture(comparison, point, axes, dictionary, options.radius, [title, *lines, *survival[:1]])
        with explained(f"write {target}"):
            figure.savefig(staged, dpi=100)
            staged.replace(target)
    print(*lines, *survival, f"picture: {target}", sep="\n")


def _tried(
    files: ExitStack,
    command: list[str],
    source: "RsfInput",
    before: "Volume",
    mask: "Volume | None",
    planting: PlantOptions,
) -> tuple["RsfInput", list[str]]:
    """The command's result, and the lines that say what it kept of the planted reflections."""
    import numpy as np

    from seisdict.files.rsf.reading import RsfInput
    from seisdict.programs.qc_trial import reflections_for, survival_table, try_command
    from seisdict.qc.comparison import Comparison

    reflections, parent = reflections_for(source, planting), spool_parent(None)
    with explained(f"keep the trial's files in {parent}"):
        folder = files.enter_context(private_folder(parent))
        paths = try_command(command, source, before, mask, reflections, folder)
    result, *seeded = (files.enter_context(RsfInput(path, f"the output of {command[0]}, ")) for path in paths)
    plain = Comparison(before, result.volume(), mask, window=0)
    shares = reflections.kept(plain, Comparison(seeded[0].volume(), seeded[1].volume(), mask))
    if np.isnan(shares).all():
        raise SeisdictError("the reflections fall in mutes or off the traces; change events= or slope=")
    summary = f"planted amplitude kept: {round(100 * np.nanmin(shares))} % at least"
    return result, [summary, *survival_table(reflections, shares, source.header.axis(1))]


def _point(layout: "Layout", at: tuple[int, ...]) -> tuple[int, ...]:
    """`at` on the layout's axes; the middle of those it does not reach."""
    lengths = layout.given[::-1] + (1,) * len(at)
    for number, (index, n) in enumerate(zip(at, lengths, strict=False), 1):
        if index >= n:
            raise SeisdictError(f"at= has {index} for axis {number}, whose samples are 0 to {n - 1}")
    given = (*at, *(n // 2 for n in lengths[len(at) :]))[: len(layout.given)][::-1]
    point = tuple(given[axis] for axis in layout.kept)
    return (0,) * (len(layout.shape) - len(point)) + point


def _measured(comparison: "Comparison", radius: int, planted: bool) -> list[str]:
    from seisdict.qc.measures import energies, leakage

    with progress.part(0.7):
        found = energies(comparison)
    with progress.part(1):
        similar, chance = leakage(comparison, radius)
    views = {"": found.plain, " under gain": found.gained} if comparison.window else {"": found.plain}
    lines = [f"energy removed{view}: {100 * scores.removed:.3g} %" for view, scores in views.items()]
    lines.append(f"leakage: {similar:.3f} ({chance:.3f} by chance)")
    if found.filled:
        lines.append(f"samples filled: {100 * found.filled:.3g} %")
        if planted:
            log.warning("planted reflections are measured on recorded traces only; holdout= judges the fill")
    for view, scores in views.items():
        if scores.snrs:
            lines.append(f"SNR{view}: {scores.snrs[0]:.2f} dB before, {scores.snrs[1]:.2f} dB after")
    return lines
