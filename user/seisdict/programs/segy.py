"""seisdict from-segy and seisdict to-segy."""

import logging
import math
import os
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from seisdict.base import progress
from seisdict.base.errors import SeisdictError, SeisdictWarning
from seisdict.files.places import explained, path_of, private_folder, spool_parent, written_whole
from seisdict.options.common import warn_of_no_effect
from seisdict.options.segy import SEGY_ENDINGS, SU_ENDING, FromSegy, Importing, Sorting, ToSegy
from seisdict.programs.arguments import CommandLine, nothing_on_stdin
from seisdict.programs.console import be_verbose, progress_bar
from seisdict.programs.manual import CONVENTIONS, help_page

if TYPE_CHECKING:
    from seisdict.files.segy.export import Written
    from seisdict.files.segy.grid import BinGrid, SurveyGrid
    from seisdict.files.segy.spacing import KeyAxis
    from seisdict.files.segy.writing import SegyOutput
    from seisdict.survey.volumes import Volume

FROM_SEGY = "seisdict from-segy IN.segy OUT.rsf [key=value ...]"
TO_SEGY = "seisdict to-segy RESULT.rsf OUT.segy [key=value ...]"
STDIN = "-"
PLACEMENT = {name: CONVENTIONS[name] for name in ("out", "--out", "datapath")}
KEYS = """\
IN may be SEG-Y or Seismic Unix. Without IN it comes on stdin, and without OUT.rsf the data go to stdout.
A key is a Seismic Unix name (iline, xline, fldr, tracf, cdp, offset, sx, ...), a byte with its size or type
(189, 17:2, 181:f4), or one of mx, my, hx, hy and azimuth: the midpoint and the offset vector of source and
receiver. The key record counts shots in the file's order, and rank:KEY counts the values of a key.
With coords= the traces stay where they are, for: sfmcddtf < OUT.rsf par=OUT.par"""
HEADERS = """\
Without RESULT.rsf the result comes on stdin. An OUT that ends in .su is Seismic Unix. Recorded traces keep
their headers; filled traces get keys and coordinates from their neighbours. No trace is added outside the
survey's outline. A result made with coords= becomes a new survey, with a trace at every node.
An RSF file that did not come from from-segy gets new headers, made from its axes."""

log = logging.getLogger(__name__)


def from_segy_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.asks_for_help():
        summary = "Write SEG-Y traces as RSF: on a regular grid with a mask, or with their coordinates"
        print(help_page("seisdict from-segy", summary, FROM_SEGY, FromSegy, PLACEMENT, comments=KEYS))
        return
    options = line.take(FromSegy)
    out, long_out, datapath = (line.value(name, each) for name, each in PLACEMENT.items())
    line.warn_of_unknown()
    names = line.words
    if not nothing_on_stdin() and len(names) < 2 and all(name.endswith(".rsf") for name in names):
        names = [STDIN, *names]
    if len(names) not in (1, 2):
        raise SeisdictError(f"give one SEG-Y file and one output: {FROM_SEGY}")
    source, target = names[0], names[1] if len(names) > 1 else None
    stem = target and target.removesuffix(".rsf")
    if options.coords is None:
        side, par = options.mask or (stem and f"{stem}-mask.rsf"), None
    else:
        side, par = options.coords, options.grid or (stem and f"{stem}.par")
    for name in filter(None, (target, side, par)):
        if name.lower().endswith((*SEGY_ENDINGS, SU_ENDING)):
            raise SeisdictError(f"{name} would be overwritten with RSF; the order is {FROM_SEGY}")
    unbinned = "coords= keeps every trace as it is" if options.coords is not None else None
    warn_of_idle(options, unbinned)
    for name in options.given(["mask" if unbinned else "grid"]):
        warn_of_no_effect(name, unbinned or "coords= is not given")
    be_verbose()
    with _named(source, datapath) as source:
        _from_segy(source, target, side, par, options, out or long_out, datapath)


@contextmanager
def _named(source: str, datapath: str | None) -> Iterator[str]:
    """SEG-Y is read more than once, so a pipe is first copied to the datapath."""
    if source != STDIN or (path := path_of(0)) is not None:
        yield str(path) if source == STDIN else source
        return
    with private_folder(spool_parent(datapath)) as folder:
        with explained("copy the input to the datapath"), (folder / "stdin").open("wb") as copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
        log.warning("the input is a pipe, so to-segy will need the original as like=")
        yield str(folder / "stdin")


def warn_of_idle(options: Importing, why_unbinned: str | None) -> None:
    if why_unbinned and options.given(["duplicates"]):
        warn_of_no_effect("duplicates", why_unbinned)
    if options.velocity is None and options.given(["stretch"]):
        warn_of_no_effect("stretch", "velocity= is not given")


def _from_segy(
    source: str,
    target: str | None,
    side: str | None,
    par: str | None,
    options: FromSegy,
    out: str | None,
    datapath: str | None,
) -> None:
    """`side` is the mask or the coordinates, and `par` the proposed grid."""
    from seisdict.files.rsf.writing import Placement, RsfOutput
    from seisdict.files.segy import as_rsf
    from seisdict.files.segy.file import open_segy
    from seisdict.files.segy.grid import BinGrid
    from seisdict.files.segy.importing import grid_for

    with open_segy(source, options) as file, ExitStack() as outputs, progress_bar("seisdict from-segy"):
        spared = tuple(Path(each).resolve() for each in (source, options.velocity) if each)
        data = outputs.enter_context(RsfOutput(target, Placement("from-segy", datapath, out, spared)))
        spared += tuple(filter(None, (data.path, data.binary)))
        beside = side and outputs.enter_context(
            RsfOutput(side, Placement("from-segy", datapath, None, spared))
        )
        if par and beside and Path(par).resolve() in (*spared, beside.path, beside.binary):
            raise SeisdictError(f"cannot write {par}: this run already uses it; give another name as grid=")
        with progress.part(0.4):
            grid, sampling = grid_for(file, options, Sorting(), unbinned=options.coords is not None)
        with progress.part(1):
            as_rsf.write_samples(grid, data)
        keys = as_rsf.header_keys(grid, sampling, options)
        if isinstance(grid, BinGrid):
            if beside:
                as_rsf.write_mask(grid, beside)
                beside.publish(None, keys)
            report_bins(grid, f"; the mask is {side}" if side else "; give mask= to write the mask")
        elif beside:
            labels = as_rsf.write_coordinates(grid, beside)
            _propose(grid, options.coords, par)
            beside.publish(None, labels)
        data.publish(None, keys)


def report_bins(grid: "BinGrid", more: str = "") -> None:
    from seisdict.files.segy.grid import MISSING, OUTSIDE, RECORDED

    log.info("%d traces of %d samples, placed on %s", grid.file.count, grid.file.samples, grid)
    recorded, gaps, outside = (int((grid.mask == state).sum()) for state in (RECORDED, MISSING, OUTSIDE))
    log.info("%d bins recorded, %d to fill, %d outside the outline%s", recorded, gaps, outside, more)
    if grid.headers.auxiliary.any():
        log.info(
            "%d auxiliary traces are left out, and copied to the SEG-Y output", grid.headers.auxiliary.sum()
        )


def _propose(grid: "SurveyGrid", coords: str, par: str | None) -> None:
    from seisdict.files.segy.as_rsf import grid_parameters

    if par:
        if '"' in coords or not coords.isprintable():
            raise SeisdictError(f"{par} cannot name {coords!r}; use a path without quotes or line breaks")
        with explained(f"write {par}"):
            Path(par).write_text(f'coords="{coords}"\n{grid_parameters(grid)}\n')
    file, turned = grid.file, f", turned by angle={grid.headers.angle:g}" * bool(grid.headers.angle)
    log.info(
        "%d of %d traces, of %d samples, are live and have coordinates",
        grid.placed.size,
        file.count,
        file.samples,
    )
    log.info("the proposed grid is %s%s: %d nodes", grid, turned, grid.size)
    log.info(
        "give the programs %scoords=%s %s", f"par={par}, or " if par else "", coords, grid_parameters(grid)
    )


def to_segy_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.asks_for_help():
        summary = "Write a result as SEG-Y or Seismic Unix, with the original headers"
        print(help_page("seisdict to-segy", summary, TO_SEGY, ToSegy, comments=HEADERS))
        return
    options = line.take(ToSegy)
    line.warn_of_unknown()
    if len(line.words) not in (1, 2) or (len(line.words) == 1 and os.isatty(0)):
        raise SeisdictError(f"give one result and one output: {TO_SEGY}")
    if line.words[-1].lower().endswith(".rsf"):
        raise SeisdictError(f"{line.words[-1]} would be overwritten with SEG-Y; the order is {TO_SEGY}")
    _to_segy(line.words[0] if len(line.words) > 1 else None, Path(line.words[-1]), options)


def _to_segy(source: str | None, target: Path, options: ToSegy) -> None:
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.files.segy import as_rsf
    from seisdict.files.segy.file import open_segy
    from seisdict.files.segy.fresh import export_fresh
    from seisdict.files.segy.grid import BinGrid
    from seisdict.files.segy.writing import SegyOutput
    from seisdict.survey.layout import sizes

    with ExitStack() as files, progress_bar("seisdict to-segy"):
        result = files.enter_context(RsfInput(source))
        header = result.header
        if options.grid is not None:
            header = files.enter_context(RsfInput(options.grid, "grid=", header_only=True)).header
            if as_rsf.is_unbinned(header) and header.axis(2).label == "Trace":
                header = as_rsf.with_axes_of(header, result.header)
            if (math.prod(header.shape), header.shape[-1]) != (math.prod(result.shape), result.shape[-1]):
                raise header.refusal(f"is {sizes(header.shape)} but the result is {sizes(result.shape)}")
        if "segy_file" not in header.keys and not options.given(("like", "grid")):
            for name in options.given(["velocity"]):
                warn_of_no_effect(name, "no moveout was taken out by from-segy")
            staged = files.enter_context(written_whole(target, result.path, result.binary))
            with explained(f"write {target}"):
                words = ", ".join(export_fresh(header, result.volume(), staged, options))
            log.warning(
                "the trace headers are new, with %s from the axes; to keep older ones, give grid=", words
            )
            return
        recorded, reading = as_rsf.original_of(header)
        original = options.like or recorded
        if not os.path.exists(original):
            raise SeisdictError(f"the original SEG-Y, {original}, is not there; say where it is with like=")
        staged = files.enter_context(written_whole(target, original, recorded, result.path, result.binary))
        with warnings.catch_warnings(action="ignore", category=SeisdictWarning), progress.part(0.3):
            file = files.enter_context(open_segy(original, reading))  # from-segy has said what is odd in it
            grid, sampling = as_rsf.grid_under(header, file, options.velocity)
        output = SegyOutput(
            staged,
            grid.headers,
            sampling,
            options,
            as_rsf.is_unbinned(header),
            as_rsf.retimed(header, file, sampling),
        )
        samples = result.volume()
        be_verbose()
        with progress.part(1), explained(f"write {target}"):
            if isinstance(grid, BinGrid):
                export_bins(grid, samples, output, "segy_residual" in header.keys)
            else:
                export_nodes(grid, as_rsf.proposed_axes(header), samples, output)


def export_bins(
    grid: "BinGrid", result: "Volume", output: "SegyOutput", is_residual: bool = False
) -> "Written":
    from seisdict.files.segy.export import export

    written = export(grid, result, output, is_residual)
    log.info("%d traces unchanged, %d changed, %d new", written.unchanged, written.changed, written.new)
    if is_residual:
        log.info("the result descends from a residual=, so dead and auxiliary traces are zero")
    if written.merged:
        log.warning("%d traces shared a bin with another, and now hold that bin's result", written.merged)
    _warn_of_new_numbers(grid)
    return written


def export_nodes(
    grid: "SurveyGrid", proposed: Sequence["KeyAxis"], result: "Volume", output: "SegyOutput"
) -> None:
    from seisdict.files.segy.regular import export_regular

    live, dead = export_regular(grid, result, output, {axis.key: axis.step for axis in proposed})
    log.info("%d traces on %s", live + dead, grid)
    if dead:
        log.info("%d of them are flagged dead: they are outside the outline, muted or were left zero", dead)
    _warn_of_new_numbers(grid)


def _warn_of_new_numbers(grid: "SurveyGrid") -> None:
    from seisdict.files.segy.stations import renumbered

    for axis in filter(renumbered, grid.axes):
        log.warning("%s is numbered anew on every trace, to make room for those in between", axis.key)
