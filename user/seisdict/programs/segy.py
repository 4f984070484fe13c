"""seisdict from-segy and seisdict to-segy."""

import logging
import math
import os
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained, private_folder
from seisdict.options.segy import FromSegy, Placing, ToSegy
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import be_verbose, progress_bar
from seisdict.programs.manual import CONVENTIONS, help_page

if TYPE_CHECKING:
    from seisdict.files.segy.grid import BinGrid

FROM_SEGY = "seisdict from-segy IN.segy OUT.rsf [key=value ...]"
TO_SEGY = "seisdict to-segy RESULT.rsf OUT.segy [key=value ...]"
PLACEMENT = {name: CONVENTIONS[name] for name in ("out", "--out", "datapath")}
KEYS = """\
Without OUT.rsf the data go to stdout. A key is a Seismic Unix name (iline, xline, fldr, tracf, cdp,
offset, sx, ...), a byte with its size (189, 17:2), or one of mx, my, hx and hy: the midpoint and the
offset vector of source and receiver."""
HEADERS = """\
Without RESULT.rsf the result comes on stdin. Recorded traces keep their headers; filled traces get keys
and coordinates from their neighbours. No trace is added outside the survey's outline."""

log = logging.getLogger(__name__)


def from_segy_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.wants_help or not arguments:
        summary = "Put SEG-Y traces on a regular grid, as RSF and a mask"
        print(help_page("seisdict from-segy", summary, FROM_SEGY, FromSegy, PLACEMENT, comments=KEYS))
        return
    options = line.take(FromSegy)
    out, long_out, datapath = (line.value(name, each) for name, each in PLACEMENT.items())
    line.warn_of_unknown()
    if len(line.words) not in (1, 2):
        raise SeisdictError(f"give one SEG-Y file and one output: {FROM_SEGY}")
    source, target = line.words[0], line.words[1] if len(line.words) > 1 else None
    mask = options.mask or (target and f"{target.removesuffix('.rsf')}-mask.rsf")
    for name in filter(None, (target, mask)):
        if name.lower().endswith((".segy", ".sgy")):
            raise SeisdictError(f"{name} would be overwritten with RSF; the order is {FROM_SEGY}")
    placing = Placing(**{name: value for name, value in asdict(options).items() if name != "mask"})
    be_verbose()
    _from_segy(source, target, mask, placing, out or long_out, datapath)


def _from_segy(
    source: str, target: str | None, mask: str | None, placing: Placing, out: str | None, datapath: str | None
) -> None:
    from seisdict.files.rsf.writing import Placement, RsfOutput
    from seisdict.files.segy import as_rsf as segy_rsf
    from seisdict.files.segy.file import open_segy
    from seisdict.files.segy.grid import place

    with open_segy(source) as file, ExitStack() as outputs, progress_bar("seisdict from-segy"):
        spared: tuple[Path, ...] = (Path(source).resolve(),)
        data = outputs.enter_context(RsfOutput(target, Placement("from-segy", datapath, out, spared)))
        spared += tuple(filter(None, (data.path, data.binary)))
        known = mask and outputs.enter_context(
            RsfOutput(mask, Placement("from-segy", datapath, None, spared))
        )
        with progress.part(0.4):
            grid = place(file, placing)
        with progress.part(1):
            segy_rsf.write_samples(grid, data)
        keys = segy_rsf.header_keys(grid)
        if known:
            segy_rsf.write_mask(grid, known)
            known.publish(None, keys)
        data.publish(None, keys)
        _report(grid, mask)


def _report(grid: "BinGrid", mask: str | None) -> None:
    from seisdict.files.segy.grid import GAP, OUTSIDE, RECORDED

    axes = " x ".join(f"{a.size} {a.key} (from {a.origin:.12g} by {a.step:.12g})" for a in grid.axes)
    log.info("%d traces of %d samples, placed on %s", grid.file.count, grid.file.samples, axes)
    recorded, gaps, outside = (int((grid.mask == state).sum()) for state in (RECORDED, GAP, OUTSIDE))
    masked = f"the mask is {mask}" if mask else "give mask= to write the mask"
    log.info("%d bins recorded, %d to fill, %d outside the outline; %s", recorded, gaps, outside, masked)
    if grid.duplicates:
        log.warning(
            "%d traces share a bin with another; duplicates=%s", grid.duplicates, grid.placing.duplicates
        )
    if grid.headers.auxiliary.any():
        log.info("%d auxiliary traces are left out; to-segy copies them", grid.headers.auxiliary.sum())
    delays = grid.headers.words["delrt"][grid.headers.live]
    if delays.min() != delays.max():
        log.warning("the traces start at different times (delrt) and are not shifted to line up")


def to_segy_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.wants_help or not arguments:
        summary = "Write a result as SEG-Y with the original headers"
        print(help_page("seisdict to-segy", summary, TO_SEGY, ToSegy, comments=HEADERS))
        return
    options = line.take(ToSegy)
    line.warn_of_unknown()
    if len(line.words) not in (1, 2) or (len(line.words) == 1 and os.isatty(0)):
        raise SeisdictError(f"give one result and one output: {TO_SEGY}")
    if line.words[-1].lower().endswith(".rsf"):
        raise SeisdictError(f"{line.words[-1]} would be overwritten with SEG-Y; the order is {TO_SEGY}")
    be_verbose()
    _to_segy(line.words[0] if len(line.words) > 1 else None, Path(line.words[-1]), options)


def _to_segy(source: str | None, target: Path, options: ToSegy) -> None:
    from seisdict.files.rsf.reading import RsfInput
    from seisdict.files.segy import as_rsf as segy_rsf
    from seisdict.files.segy.export import export
    from seisdict.files.segy.file import open_segy
    from seisdict.files.segy.headers import renumbered
    from seisdict.survey.layout import sizes

    with ExitStack() as files:
        result = files.enter_context(RsfInput(source))
        header = result.header
        if options.grid is not None:
            header = files.enter_context(RsfInput(options.grid, "grid=", header_only=True)).header
            if (math.prod(header.shape), header.shape[-1]) != (math.prod(result.shape), result.shape[-1]):
                raise header.refusal(f"is {sizes(header.shape)} but the result is {sizes(result.shape)}")
        recorded = segy_rsf.original_of(header)
        original = options.like or recorded
        if not os.path.exists(original):
            raise SeisdictError(f"the original SEG-Y, {original}, is not there; say where it is with like=")
        _refuse_to_replace(target, original, recorded, result.path, result.binary)
        file = files.enter_context(open_segy(original))
        with explained(f"write {target}"):
            staged = files.enter_context(private_folder(target.resolve().parent)) / "result.segy"
        with progress_bar("seisdict to-segy"):
            with progress.part(0.3):
                grid = segy_rsf.grid_under(header, file)
            with progress.part(1), explained(f"write {target}"):
                written = export(grid, result.volume(), str(staged), options.format)
                staged.replace(target.resolve())
    log.info("%d traces unchanged, %d changed, %d new", written.unchanged, written.changed, written.new)
    for axis in filter(renumbered, grid.axes):
        log.warning("%s is numbered anew on every trace, to make room for those in between", axis.key)


def _refuse_to_replace(target: Path, *inputs: str | Path | None) -> None:
    if not target.exists():
        return
    if any(each and os.path.exists(each) and target.samefile(each) for each in inputs):
        raise SeisdictError(f"{target} is an input, and is never overwritten; name another output")
    if not (target.is_file() and os.access(target, os.W_OK)):
        raise SeisdictError(f"{target} is not a regular file that can be written; name another output")
