"""All that a command line asks of one of the five programs."""

from dataclasses import dataclass

from seisdict.methods.catalogue import Method
from seisdict.options.common import Options
from seisdict.options.running import Files, Running
from seisdict.programs.arguments import CommandLine
from seisdict.programs.manual import CONVENTIONS, DIP


@dataclass(frozen=True)
class Request:
    """All that a command line asks of a program."""

    method: Method
    options: Options
    files: Files
    running: Running
    dip: str | None
    out: str | None
    datapath: str | None
    dry_run: bool

    @classmethod
    def of(cls, method: Method, line: CommandLine) -> "Request":
        usual = {name: line.value(name, parameter) for name, parameter in CONVENTIONS.items()}
        return cls(
            method,
            line.take(method.options),
            line.take(Files),
            line.take(Running),
            line.value("dip", DIP) if method.takes_dip else None,
            usual["out"] or usual["--out"],
            usual["datapath"],
            usual["--dryrun"],
        )
