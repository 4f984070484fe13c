"""All that a command line asks of one of the five programs, or of seisdict denoise or fill."""

from dataclasses import dataclass
from pathlib import Path

from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import Method
from seisdict.options.common import MOST_AXES, Options, warn_of_no_effect
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Files, Running
from seisdict.options.segy import Processing, Sorting
from seisdict.programs.arguments import CommandLine
from seisdict.programs.manual import CONVENTIONS, DIP


@dataclass(frozen=True)
class Request:
    """All that a command line asks of a program."""

    method: Method
    options: Options
    files: Files
    grid: OutputGrid
    sorting: Sorting
    running: Running
    dip: str | None
    out: str | None
    datapath: str | None
    dry_run: bool

    @classmethod
    def of(cls, method: Method, line: CommandLine) -> "Request":
        usual = {name: line.value(name, parameter) for name, parameter in CONVENTIONS.items()}
        files = line.take(Files)
        # Without coords=, n2= and the like are for another program that shares a par= file, or a mistake.
        for name in () if files.coords else line.typed_among(OutputGrid.parameters()):
            warn_of_no_effect(name, "the grid is for traces with coords=; sfput changes a header")
        options, sorting = line.take_with_sorting(method.options)
        if files.head is None and sorting.given():
            raise SeisdictError(f"{sorting.given()[0]}= names keys of the trace headers; give those as head=")
        if files.head is not None and (files.coords or max(options.refinement(MOST_AXES)) > 1):
            raise SeisdictError(
                "head= has no headers for the traces of factor= or coords=; use seisdict fill"
            )
        return cls(
            method,
            options,
            files,
            line.take(OutputGrid) if files.coords else OutputGrid(),
            sorting,
            line.take(Running),
            line.value("dip", DIP) if method.takes_dip else None,
            usual["out"] or usual["--out"],
            usual["datapath"],
            usual["--dryrun"],
        )


@dataclass(frozen=True)
class SegyRequest:
    program: str
    source: str
    target: Path
    method: Method
    options: Options
    sorting: Sorting
    files: Processing
    running: Running
