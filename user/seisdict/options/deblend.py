"""The parameters of deblending."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.common import warn_of_no_effect
from seisdict.options.declare import Declared, option
from seisdict.options.running import Files, Running

COMMENTS = """\
Axis 1 of the input is a continuous record, and further axes are receivers. The output is nt x shots x
receivers. Without nt=, the input is records already cut at the firing times, and has the shape of the output.
List the shots in their order along the line. The output blends back to the record, unless denoise=y."""


@dataclass(frozen=True, kw_only=True)
class Separation(Declared):
    ndim: int = option("int", "2 treats each receiver alone, and 3 with its neighbours", 3, low=2, high=3)
    denoise: bool = option("bool", "also remove random noise", False)
    sigma: float | None = option("float", "standard deviation of the noise; estimated if absent", low=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma is not None and not self.denoise:
            warn_of_no_effect("sigma", "the noise is kept; add denoise=y")


@dataclass(frozen=True, kw_only=True)
class DeblendOptions(Separation):
    nt: int | None = option("int", "samples in the record of a shot; absent if the input is cut", low=2)


@dataclass(frozen=True, kw_only=True)
class SegyDeblending(Declared):
    times: Any = option("input", "firing times in seconds, by rising shot number; text, .npy or RSF")
    gather: str = option("text", "the header keys that tell receivers apart", "tracf")
    order: str = option("text", "the header key that numbers the shots along the line", "fldr")
    residual: Any = option("output", "also write input minus output")


@dataclass(frozen=True, kw_only=True)
class DeblendFiles(Declared):
    times: Any = option("input", "the firing time of each shot, in the units of axis 1")
    residual: Any = option("output", "also write the records as cut at the firing times, minus the output")
    io: str = option("choice", Files.parameters()["io"].help, "auto", choices=("auto", "m8r", "builtin"))


RUNNING = {name: each for name, each in Running.parameters().items() if name != "holdout"}
PARAMETERS = DeblendFiles.parameters() | DeblendOptions.parameters() | RUNNING
