"""seisdict deblend: from SEG-Y records that were cut at the firing times, to SEG-Y."""

from contextlib import ExitStack
from pathlib import Path

from seisdict.base.errors import SeisdictError
from seisdict.options.deblend import RUNNING, SegyDeblending, Separation
from seisdict.options.running import Running
from seisdict.options.segy import Reading, Writing
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.filters import prepare_process
from seisdict.programs.manual import help_page

PROGRAM = "seisdict deblend"
SYNOPSIS = f"{PROGRAM} IN.sgy OUT.sgy times=times.txt [key=value ...]"
COMMENTS = """\
IN holds one record for each shot, cut from the continuous recording at its firing time, without gain or
mute, in any sorting. OUT keeps the order of the traces and every header byte; dead traces are copied."""


def main(arguments: list[str]) -> None:
    line, summary = CommandLine(arguments), "Separate blended shots, from SEG-Y to SEG-Y"
    if line.wants_help or not arguments:
        print(
            help_page(
                PROGRAM, summary, SYNOPSIS, SegyDeblending, Separation, Reading, RUNNING, comments=COMMENTS
            )
        )
        return
    given, options, reading = line.take(SegyDeblending), line.take(Separation), line.take(Reading)
    running = Running(**{name: line.value(name, parameter) for name, parameter in RUNNING.items()})
    line.warn_of_unknown()
    if len(line.words) != 2 or given.times is None:
        raise SeisdictError(f"give one input, one output and the times: {SYNOPSIS}")
    source, targets = line.words[0], [Path(name) for name in (line.words[1], given.residual) if name]
    if len({target.resolve() for target in targets}) < len(targets):
        raise SeisdictError("two outputs have one name; give each its own")
    prepare_process()
    _run(source, targets, given, options, reading, running)


def _run(
    source: str,
    targets: list[Path],
    given: SegyDeblending,
    options: Separation,
    reading: Reading,
    running: Running,
) -> None:
    import numpy as np

    from seisdict.files.places import written_whole
    from seisdict.files.segy.file import open_segy
    from seisdict.files.segy.gathers import Gathers
    from seisdict.files.segy.headers import Headers
    from seisdict.files.segy.keys import keys_named
    from seisdict.files.segy.sampling import sampling_of
    from seisdict.files.segy.writing import SegyOutput
    from seisdict.files.tables import open_table
    from seisdict.survey.blended import Shots, run_deblending
    from seisdict.survey.outputs import Outputs

    with ExitStack() as files, progress_bar(PROGRAM):
        staged = [files.enter_context(written_whole(target, source, given.times)) for target in targets]
        file = files.enter_context(open_segy(source, reading))
        keys = keys_named(given.gather, "gather"), keys_named(given.order, "order")
        headers = Headers(file, (), 0.0, (*keys[0], *keys[1]))
        sampling, traces = sampling_of(headers), np.flatnonzero(~headers.auxiliary)
        (receivers, rows), (numbers, columns) = (
            np.unique([headers[key][traces] for key in each], axis=1, return_inverse=True) for each in keys
        )
        table = np.full((receivers.shape[1], numbers.shape[1]), -1)
        table[rows.ravel(), columns.ravel()] = traces
        if np.count_nonzero(table >= 0) < traces.size:
            raise SeisdictError(
                f"some traces have the same {given.gather} and {given.order}; give other gather= or order="
            )
        gathers = Gathers(*keys, table, headers.live, ())
        times = open_table(given.times, "times=", table.shape[1], 1, files).volume(double=True).read(())
        if times.size != table.shape[1]:
            raise SeisdictError(f"times= has {times.size} times, but {source} has {table.shape[1]} shots")
        shots = Shots.of((*table.shape, file.samples), times, 0, sampling.interval, None)
        result, *residuals = (SegyOutput(path, headers, sampling, Writing()) for path in staged)
        written = result.copy_input()
        outputs = Outputs(gathers.view(written))
        run_deblending(gathers.view(file.volume), shots, outputs, options, running, str(staged[0].parent))
        for residual in residuals:
            residual.write_residual(written, np.where(gathers.is_sorted, np.arange(file.count), -1))
