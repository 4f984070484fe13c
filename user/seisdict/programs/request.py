"""All that a command line asks of one of the five programs."""

from dataclasses import dataclass

from seisdict.methods.catalogue import Method
from seisdict.options.common import Options, warn_of_no_effect
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Files, Running
from seisdict.programs.arguments import CommandLine
from seisdict.programs.manual import CONVENTIONS, DIP


@dataclass(frozen=True)
class Request:
    """All that a command line asks of a program."""

    method: Method
    options: Options
    files: Files
    grid: OutputGrid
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
        return cls(
            method,
            line.take(method.options),
            files,
            line.take(OutputGrid) if files.coords else OutputGrid(),
            line.take(Running),
            line.value("dip", DIP) if method.takes_dip else None,
            usual["out"] or usual["--out"],
            usual["datapath"],
            usual["--dryrun"],
        )
