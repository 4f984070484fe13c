"""The five methods and the deblending program, described without importing them."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from seisdict.options.common import Options
from seisdict.options.ddtf import DdtfOptions, McddtfOptions
from seisdict.options.otdl import OtdlOptions
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.options.slopedl import SlopeDlOptions


@dataclass(frozen=True)
class Program:
    name: str
    summary: str

    @property
    def program(self) -> str:
        return f"sf{self.name}"


@dataclass(frozen=True)
class Method(Program):
    """A method is the folder `name` of this package, with two functions:

    recover(gather: Gather, options, dictionary: Dictionary | None) -> Result
    footprint(shape: Shape, options, filling: bool) -> Footprint
    """

    options: type[Options]
    most_axes: int = 5  # treated together, not counting axes of length 1
    takes_dip: bool = False

    def load(self) -> ModuleType:
        return import_module(f"seisdict.methods.{self.name}")


METHODS = {
    method.name: method
    for method in (
        Method("ddtf", "Denoise and interpolate with a data-driven tight frame", DdtfOptions),
        Method("mcddtf", "Denoise and interpolate with a Monte Carlo data-driven tight frame", McddtfOptions),
        Method(
            "seisletdsd",
            "Denoise and interpolate with dictionaries learned in the seislet domain",
            SeisletDsdOptions,
            most_axes=2,
            takes_dip=True,
        ),
        Method(
            "slopedl",
            "Interpolate beyond aliasing and denoise with atoms of known slope",
            SlopeDlOptions,
            most_axes=2,
        ),
        Method("otdl", "Denoise and interpolate with an orthogonal tensor dictionary", OtdlOptions),
    )
}
DEBLEND = Program("dictdeblend", "Separate shots that overlap in time, with a learned dictionary")
PROGRAMS: dict[str, Program] = {**METHODS, DEBLEND.name: DEBLEND}
