"""seisdict qc: draw and measure what a program removed."""

import logging
import math
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained, private_folder, spool_parent, written_whole
from seisdict.options.common import warn_of_no_effect
from seisdict.options.qc import PlantOptions, QcOptions
from seisdict.options.segy import Reading, Sorting
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.files.rsf.header import Header
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.files.segy.sorted_file import SortedFile
    from seisdict.qc.comparison import Comparison
    from seisdict.sparse.dictionary import Dictionary
    from seisdict.survey.layout import Layout
    from seisdict.survey.volumes import Volume

COMPARE = "seisdict qc BEFORE AFTER [key=value ...]"
TRY = "seisdict qc BEFORE [key=value ...] -- PROGRAM [its key=value ...]"
QC_HELP = """\
Draws before, after, their difference, its local similarity to the result, and FK spectra, all under one
local gain; slices from three axes up. Prints the energy removed and the leakage: events in the difference
are lost signal. Given a program after --, it runs that with weak reflections planted and without, and
also prints how much of their amplitude survives. The files are RSF, SEG-Y or Seismic Unix."""
PICTURE_ENDINGS = (".png", ".pdf", ".svg")
log = logging.getLogger(__name__)


def main(arguments: list[str]) -> None:
    cut = arguments.index("--") if "--" in arguments else len(arguments)
    line, command = CommandLine(arguments[:cut]), arguments[cut + 1 :]
    if line.asks_for_help() and not command:
        summary, synopsis = "Draw and measure what a program removed", f"{COMPARE}\n{TRY}"
        print(help_page("seisdict qc", summary, synopsis, QcOptions, Sorting, PlantOptions, comments=QC_HELP))
        return
    options, planting, sorting = line.take(QcOptions), line.take(PlantOptions), line.take(Sorting)
    line.warn_of_unknown()
    if cut < len(arguments) and (len(line.words) != 1 or not command):
        raise SeisdictError(f"give one file, and after -- the program that makes the result: {TRY}")
    if not command and len(line.words) != 2:
        raise SeisdictError(f"give two files, and name the picture with picture=: {COMPARE}")
    if not command and planting != PlantOptions():
        raise SeisdictError(f"planted reflections need a program to try: {TRY}")
    require_picture_name("picture", options.picture)
    if options.noiseout and options.dict:
        warn_of_no_effect("dict", "the noise RMS is drawn in place of the atoms")
    if options.gain == 1:
        raise SeisdictError("gain= is the length of a window in samples; give 0 for none, or such as 100")
    _check(line.words, command, options, planting, sorting)


def require_picture_name(parameter: str, name: str) -> None:
    if Path(name).suffix.lower() not in PICTURE_ENDINGS:
        raise SeisdictError(f"{parameter}={name} must end in one of {', '.join(PICTURE_ENDINGS)}")


def open_traces(name: str, role: str, sorting: Sorting, files: ExitStack) -> "RsfInput | SortedFile":
    """An RSF file, or the gathers of a SEG-Y or Seismic Unix one."""
    from seisdict.files.kinds import is_segy
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.files.segy.sorted_file import open_sorted

    if is_segy(name):
        return files.enter_context(open_sorted(name, Reading(), sorting))
    return files.enter_context(RsfInput(name, role))


def _check(
    names: list[str], command: list[str], options: QcOptions, planting: PlantOptions, sorting: Sorting
) -> None:
    from seisdict.files.dictionaries import load_dictionary
    from seisdict.files.segy.sorted_file import SortedFile
    from seisdict.files.tables import open_table
    from seisdict.qc.comparison import Comparison

    with ExitStack() as files:
        staged = files.enter_context(written_whole(Path(options.picture), *names))
        first = open_traces(names[0], "", sorting, files)
        if not isinstance(first, SortedFile):
            for name in sorting.given():
                warn_of_no_effect(name, "RSF has no trace headers")
        mask = None
        if options.mask not in (None, "auto"):
            mask = open_table(options.mask, "mask=", math.prod(first.header.shape[:-1]), 1, files).volume()
        truth, level = (
            name and open_traces(name, role, sorting, files).volume()
            for role, name in (("truth=", options.truth), ("noiseout=", options.noiseout))
        )
        dictionary = None if options.dict is None else load_dictionary(options.dict)
        before: Volume = first.volume()
        second: RsfInput | SortedFile
        if command:
            second, survival = _tried(files, command, first.header, before, mask, planting)
        else:
            second, survival = open_traces(names[1], "", sorting, files), []
        if isinstance(first, SortedFile) and isinstance(second, SortedFile):
            before = first.sorted_like(second)
        comparison = Comparison(before, second.volume(), mask, truth, options.gain, level)
        title = f"{names[0]} through {' '.join(command)}" if command else " to ".join(names)
        with progress_bar("seisdict qc"):
            lines = draw(comparison, second.header, options, dictionary, title, staged, survival[:1])
    print(*lines, *survival, f"picture: {options.picture}", sep="\n")


def draw(
    comparison: "Comparison",
    header: "Header",
    options: QcOptions,
    dictionary: "Dictionary | None",
    title: str,
    path: Path,
    survival: Sequence[str] = (),
) -> list[str]:
    """Save the picture, on the axes of `header`, and return the measures as lines."""
    from seisdict.qc.picture import picture

    layout = comparison.layout
    point = _point(layout, options.at or ())
    lines = _measured(comparison, options.radius, bool(survival))
    axes = {len(layout.given) - kept: header.axis(len(layout.given) - kept) for kept in layout.kept}
    title += f", under a gain of {options.gain} samples" if options.gain else ""
    figure = picture(comparison, point, axes, dictionary, options.radius, [title, *lines, *survival])
    with explained(f"write {path.name}"):
        figure.savefig(path, dpi=100)
    return lines


def _tried(
    files: ExitStack,
    command: list[str],
    header: "Header",
    before: "Volume",
    mask: "Volume | None",
    planting: PlantOptions,
) -> tuple["RsfInput", list[str]]:
    """The command's result, and the lines that say what it kept of the planted reflections."""
    import numpy as np

    from seisdict.files.rsf.reading import RsfInput
    from seisdict.programs.qc_planted import reflections_for, survival_table, try_command
    from seisdict.qc.comparison import Comparison

    reflections, parent = reflections_for(header, planting), spool_parent(None)
    with explained(f"keep the test's files in {parent}"):
        folder = files.enter_context(private_folder(parent))
        paths = try_command(command, header, before, mask, reflections, folder)
    result, *seeded = (files.enter_context(RsfInput(path, f"the output of {command[0]}, ")) for path in paths)
    plain = Comparison(before, result.volume(), mask, window=0)
    shares = reflections.kept(plain, Comparison(seeded[0].volume(), seeded[1].volume(), mask))
    if np.isnan(shares).all():
        raise SeisdictError("the reflections fall in mutes or off the traces; change events= or slope=")
    summary = f"planted amplitude kept: {round(100 * np.nanmin(shares))} % at least"
    return result, [summary, *survival_table(reflections, shares, header.axis(1))]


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
