"""One run from SEG-Y to SEG-Y. The survey's tiles are read straight from the input file."""

import logging
import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.dictionaries import load_dictionary, save_dictionary
from seisdict.files.places import written_whole
from seisdict.files.rsf.header import Header
from seisdict.files.segy.file import SegyTraces, open_segy
from seisdict.files.segy.gathers import keys_in
from seisdict.files.segy.grid import MISSING, RECORDED, BinGrid, SurveyGrid
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.importing import grid_for
from seisdict.files.segy.keys import is_measure
from seisdict.files.segy.sampling import Sampling
from seisdict.files.segy.sorted_file import open_sorted
from seisdict.files.segy.sorting import volume_keys
from seisdict.files.segy.writing import SegyOutput
from seisdict.options.common import Options
from seisdict.options.output_grid import OutputGrid
from seisdict.options.qc import QcOptions
from seisdict.options.segy import Importing, Reading, Sorting, Writing
from seisdict.programs import header_axes, qc
from seisdict.programs.console import progress_bar
from seisdict.programs.filter_run import learned, report
from seisdict.programs.request import SegyRequest
from seisdict.programs.segy import export_bins, export_nodes, report_bins
from seisdict.qc.comparison import Comparison
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.given import Given
from seisdict.survey.layout import Layout
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import run_survey
from seisdict.survey.volumes import ArrayVolume, DiskVolume, Volume

HEADERS_SHARE = 0.02  # of the time of a run, for each pass over the file that only reads or copies
TRACES_WEIGHED = 500  # spread over the file, to tell how much energy was removed
log = logging.getLogger(__name__)


def denoise(request: SegyRequest, reading: Reading) -> None:
    with ExitStack() as files, progress_bar(request.program):
        staged = _staged(request, files)
        with progress.part(HEADERS_SHARE):
            source = files.enter_context(open_sorted(request.source, reading, request.sorting))
        headers, gathers, is_sorted = source.headers, source.gathers, source.gathers.is_sorted
        _require_samples(headers)
        log.info("%d traces of %d samples, as %s", headers.file.count, headers.file.samples, gathers)
        if others := np.count_nonzero(~headers.live):
            log.info("%d dead or auxiliary traces are copied as they are", others)
        with progress.part(HEADERS_SHARE):
            tags = staged.keys() & {"out", "residual", "noiseout"}
            written = {tag: SegyOutput(staged[tag], headers, source.sampling, Writing()) for tag in tags}
            result = written["out"].copy_input()
            outputs = Outputs(gathers.view(result))
            if "noiseout" in written:
                zeros = written["noiseout"].write_residual(result, np.full(is_sorted.size, -1))
                outputs = replace(outputs, noise_level=gathers.view(zeros))
        request, header = _with_axes(request, gathers.axes), source.header
        headers.words.clear()  # a hundred bytes a trace, which the tiles can use
        _recover(request, Given(source.volume()), outputs, header, gathers.spacings, staged)
        if "residual" in written:
            written["residual"].write_residual(result, np.where(is_sorted, np.arange(is_sorted.size), -1))
        _report_energy(headers, result, np.flatnonzero(is_sorted))


def fill(request: SegyRequest, importing: Importing) -> None:
    """Which traces are new is known only at the end, so the result waits in a hidden file."""
    with ExitStack() as files, progress_bar(request.program):
        staged, file = _staged(request, files), files.enter_context(open_segy(request.source, importing))
        with progress.part(HEADERS_SHARE):
            grid, sampling = grid_for(file, importing, request.sorting, unbinned=importing.bin is not None)
        _require_samples(grid.headers)
        output = SegyOutput(staged["out"], grid.headers, sampling, Writing(), not isinstance(grid, BinGrid))
        if not isinstance(grid, BinGrid):
            log.info("%d live traces of %d samples are regularised", grid.placed.size, file.samples)
            result = _scratch(staged, (*grid.shape, file.samples))
            given = Given(grid.volume, coordinates=_coordinates(grid))
            steps = [axis.step for axis in grid.axes]
            lengths = [step if is_measure(key) else None for key, step in zip(grid.keys, steps, strict=True)]
            _recover(request, given, Outputs(result), _header(grid, sampling), lengths, staged)
            export_nodes(grid, grid.axes, result, output)
            return
        report_bins(grid)
        request = _in_gathers(request, grid, importing)
        given = Given(grid.volume, ArrayVolume(grid.mask.reshape(*grid.shape, 1)))
        layout = given.layout(request.method, request.options)
        _warn_of_unfilled(grid, layout, request.options)
        fine, result = grid.refined(layout.factors[-2::-1]), _scratch(staged, layout.refined)
        _recover(request, given, Outputs(result), _header(fine, sampling), grid.spacings, staged)
        rows = export_bins(fine, result, output).rows
        if "residual" in staged:
            residual = SegyOutput(staged["residual"], grid.headers, sampling, Writing())
            residual.write_residual(output.traces, rows)


def _in_gathers(request: SegyRequest, grid: BinGrid, importing: Importing) -> SegyRequest:
    """Shots and other gathers are filled one by one. A stack, and a grid of keys=, is one volume."""
    axes = grid.axes
    if request.sorting.gather is not None:
        axes = axes[: -len(keys_in(request.sorting)[0])]
    elif importing.keys is None and len(axes) == 2 and not volume_keys(grid.headers):
        axes = axes[:1]
    return _with_axes(request, 1 + sum(axis.size > 1 for axis in axes))


def _with_axes(request: SegyRequest, axes: int) -> SegyRequest:
    return replace(request, options=header_axes.with_axes(request.options, axes, request.method))


def _warn_of_unfilled(grid: BinGrid, layout: Layout, options: Options) -> None:
    states = grid.mask.reshape(math.prod(layout.gathers), -1)
    if empty := np.count_nonzero((states == MISSING).any(axis=1) & ~(states == RECORDED).any(axis=1)):
        warn(f"{empty} gather(s) have no live trace and stay empty; ndim=3 fills them from their neighbours")
    elif MISSING not in states and max(layout.factors) == 1 and not options.denoise:
        warn("no trace is dead or missing, so the output is a copy; see factor=, bin= and denoise=y")


def _coordinates(grid: SurveyGrid) -> Coordinates:
    nodes = OutputGrid(**{name: value for name, value in grid.rsf_keys.items() if name[:-1] != "label"})
    return Coordinates.of(ArrayVolume(grid.positions[grid.placed]), grid.placed.size, nodes)


def _header(grid: SurveyGrid, sampling: Sampling) -> Header:
    return Header.of({"n1": grid.file.samples, **sampling.keys, **grid.rsf_keys}, grid.file.path)


def _scratch(staged: dict[str, Path], shape: Shape) -> Volume:
    path = staged["out"].with_name(f"{staged['out'].name}.samples")
    path.touch()
    return DiskVolume(path, 0, np.float32, shape)


def _staged(request: SegyRequest, files: ExitStack) -> dict[str, Path]:
    """A hidden file for each output. They get their names if all goes well, and the result last."""
    given = request.files
    names = {tag: getattr(given, tag) for tag in ("residual", "noiseout", "qc", "dictout")}
    return {
        tag: files.enter_context(written_whole(Path(name), request.source, given.noise, given.dict))
        for tag, name in {"out": request.target, **names}.items()
        if name is not None
    }


def _require_samples(headers: Headers) -> None:
    if headers.file.samples == 1:
        raise SeisdictError(f"{headers.path} has one sample a trace; treat it as a map, through from-segy")
    if (broken := np.flatnonzero(headers.live & ~headers.finite)).size:
        raise SeisdictError(
            f"{broken.size} trace(s) of {headers.path} hold NaN or infinity, the first being trace "
            f"{broken[0] + 1}; flag them dead (trid=2), or if the sample format is wrong give format="
        )


def _recover(
    request: SegyRequest,
    given: Given,
    outputs: Outputs,
    header: Header,
    spacings: Sequence[float | None],
    staged: dict[str, Path],
) -> None:
    """Run the method, and write what is asked for beside its result, whose axes are those of `header`."""
    method, named, started = request.method, request.files, time.monotonic()
    options = header_axes.in_samples(request.options, given.layout(method, request.options), header, spacings)
    with ExitStack() as files:
        if named.dict is not None:
            given = replace(given, dictionary=load_dictionary(named.dict))
        if named.noise is not None and header_axes.is_window(named.noise):
            given = replace(given, noise=header_axes.window_of(named.noise, header))
        elif named.noise is not None:
            record = qc.open_traces(named.noise, "noise=", Sorting(), files)
            header_axes.require_same_sampling(record.header, header)
            given = replace(given, noise=record.volume())
        with progress.part(0.8 if "qc" in staged else 1 - HEADERS_SHARE):
            summary = run_survey(
                method,
                given,
                outputs,
                options,
                request.running,
                want_dictionary="dictout" in staged,
                scratch=str(staged["out"].parent),
            )
    report(options, request.running, summary, time.monotonic() - started)
    if "dictout" in staged:
        save_dictionary(staged["dictout"], learned(summary))
    if "qc" in staged:
        mask = None if isinstance(given.mask, str) else given.mask
        comparison = Comparison(given.data, outputs.data, mask, noise_level=outputs.noise_level)
        title = f"{request.source} to {request.target}"
        for line in qc.draw(comparison, header, QcOptions(), summary.dictionary, title, staged["qc"]):
            log.info("%s", line)


def _report_energy(headers: Headers, result: SegyTraces, traces: Array) -> None:
    tried, times = traces[:: -(-traces.size // TRACES_WEIGHED)], slice(0, headers.file.samples)
    before = headers.file.decoded(tried).astype(np.float64)
    removed = before - result.read_traces(tried, times)
    shares = (removed**2).sum(axis=1) / (before**2).sum(axis=1)
    log.info("%.3g %% of the energy of a typical trace was removed", 100 * np.median(shares))
