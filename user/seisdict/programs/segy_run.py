"""One run from SEG-Y to SEG-Y. The survey's tiles are read straight from the input file."""

import logging
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.dictionaries import load_dictionary, save_dictionary
from seisdict.files.places import written_whole
from seisdict.files.rsf.header import Header
from seisdict.files.segy.file import SegyTraces
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.sorted_file import open_sorted
from seisdict.files.segy.writing import SegyOutput
from seisdict.options.qc import QcOptions
from seisdict.options.segy import Reading, Sorting, Writing
from seisdict.programs import header_axes, qc
from seisdict.programs.console import progress_bar
from seisdict.programs.filter_run import learned, report
from seisdict.programs.processing import SegyRequest
from seisdict.qc.comparison import Comparison
from seisdict.survey.given import Given
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import run_survey
from seisdict.survey.volumes import Volume

HEADERS_SHARE = 0.02  # of the time of a run, for each pass over the file that only reads or copies
TRACES_WEIGHED = 2000  # spread over the file, to tell how much energy was removed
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
            result = SegyOutput(staged["out"], headers, source.sampling, Writing()).copy_input()
        request = _with_axes(request, gathers.axes)
        _recover(
            request, Given(source.volume()), gathers.view(result), source.header, gathers.spacings, staged
        )
        if "residual" in staged:
            rows = np.where(is_sorted, np.arange(is_sorted.size), -1)
            SegyOutput(staged["residual"], headers, source.sampling, Writing()).write_residual(result, rows)
        _report_energy(headers, result, np.flatnonzero(is_sorted))


def _staged(request: SegyRequest, files: ExitStack) -> dict[str, Path]:
    """A hidden file for each output. They get their names if all goes well, and the result last."""
    given = request.files
    names = {"out": request.target, "residual": given.residual, "qc": given.qc, "dictout": given.dictout}
    return {
        tag: files.enter_context(written_whole(Path(name), request.source, given.noise, given.dict))
        for tag, name in names.items()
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


def _with_axes(request: SegyRequest, axes: int) -> SegyRequest:
    """So many axes are treated together, unless the user or the method says otherwise."""
    ndim = request.options.ndim or min(axes, request.method.most_axes)
    return replace(request, options=replace(request.options, ndim=ndim))


def _recover(
    request: SegyRequest,
    given: Given,
    result: Volume,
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
                Outputs(result),
                options,
                request.running,
                want_dictionary="dictout" in staged,
                scratch=str(staged["out"].parent),
                may_fork=True,
            )
    report(options, request.running, summary, time.monotonic() - started)
    if "dictout" in staged:
        save_dictionary(staged["dictout"], learned(summary))
    if "qc" in staged:
        mask = None if isinstance(given.mask, str) else given.mask
        comparison = Comparison(given.data, result, mask)
        title = f"{request.source} to {request.target}"
        for line in qc.draw(comparison, header, QcOptions(), summary.dictionary, title, staged["qc"]):
            log.info("%s", line)


def _report_energy(headers: Headers, result: SegyTraces, traces: Array) -> None:
    tried, times = traces[:: -(-traces.size // TRACES_WEIGHED)], slice(0, headers.file.samples)
    before = headers.file.decoded(tried).astype(np.float64)
    removed = before - result.read_traces(tried, times)
    shares = (removed**2).sum(axis=1) / (before**2).sum(axis=1)
    log.info("%.3g %% of the energy of a typical trace was removed", 100 * np.median(shares))
