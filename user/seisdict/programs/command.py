"""The seisdict command: everything that is not a filter."""

import sys
from difflib import get_close_matches
from importlib import import_module

from seisdict import __version__
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import PROGRAMS
from seisdict.programs.console import run_program
from seisdict.programs.manual import help_page

# name: (module of this package, its function that takes the arguments, what it does)
COMMANDS = {
    "denoise": ("processing", "denoise_main", "Denoise a SEG-Y file, gather by gather"),
    "fill": ("processing", "fill_main", "Interpolate or regularise a SEG-Y file"),
    "deblend": ("deblend_segy", "main", "Separate blended shots in a SEG-Y file"),
    "demo": ("demo", "main", "Recover a noisy, gappy gather and draw the result"),
    "install": ("install", "main", "Register the programs with Madagascar, or undo that"),
    "compile": ("compile", "main", "Compile the kernels now, so that no run has to"),
    "qc": ("qc", "main", "Draw and measure what a program removed"),
    "from-segy": ("segy", "from_segy_main", "Put SEG-Y traces on a regular grid, as RSF and a mask"),
    "to-segy": ("segy", "to_segy_main", "Write a result as SEG-Y with the original headers"),
}


def main() -> int:
    name, *arguments = sys.argv[1:] or ["--help"]
    if name == "help" and arguments:
        name, arguments = arguments[0], ["--help"]
    if name not in COMMANDS:
        return run_program("seisdict", lambda: _answer(name))
    module, function, _ = COMMANDS[name]
    return run_program(
        f"seisdict {name}", lambda: getattr(import_module(f"seisdict.programs.{module}"), function)(arguments)
    )


def _answer(word: str) -> None:
    if word == "--version":
        print(f"seisdict {__version__}")
    elif word in ("--help", "-h", "help"):
        print(_page())
    elif word.removeprefix("sf") in PROGRAMS:
        raise SeisdictError(f"run sf{word.removeprefix('sf')} < in.rsf > out.rsf: it is a program of its own")
    else:
        nearest = get_close_matches(word, COMMANDS, 1, 0)[0]
        raise SeisdictError(f"{word} is not a command; the nearest is {nearest}, and --help lists them all")


def _page() -> str:
    comments = [
        "Commands, each with its own --help:",
        *(f"  {name:14}{summary}" for name, (_, _, summary) in COMMANDS.items()),
        "Programs, run as filters (sfddtf < noisy.rsf > clean.rsf):",
        *(f"  {method.program:14}{method.summary}" for method in PROGRAMS.values()),
    ]
    summary = "Dictionary-learning denoising and trace interpolation for seismic data"
    synopsis = "seisdict COMMAND [key=value ...]\nseisdict --version"
    return help_page("seisdict", summary, synopsis, comments="\n".join(comments))
