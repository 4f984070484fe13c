"""All that a command line asks of sfdictdeblend."""

from dataclasses import dataclass

from seisdict.base.errors import SeisdictError
from seisdict.options.deblend import RUNNING, DeblendFiles, DeblendOptions
from seisdict.options.running import Running
from seisdict.programs.arguments import CommandLine
from seisdict.programs.manual import CONVENTIONS


@dataclass(frozen=True)
class DeblendRequest:
    options: DeblendOptions
    files: DeblendFiles
    running: Running
    out: str | None
    datapath: str | None
    dry_run: bool

    @classmethod
    def of(cls, line: CommandLine) -> "DeblendRequest":
        usual = {name: line.value(name, parameter) for name, parameter in CONVENTIONS.items()}
        options, files = line.take(DeblendOptions), line.take(DeblendFiles)
        if files.times is None:
            raise SeisdictError("times= is needed: a file with the firing time of each shot")
        running = Running(**{name: line.value(name, parameter) for name, parameter in RUNNING.items()})
        return cls(
            options, files, running, usual["out"] or usual["--out"], usual["datapath"], usual["--dryrun"]
        )
