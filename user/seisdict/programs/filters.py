"""The filters: read the command line, and only then load what the work needs."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from seisdict import __version__
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import PROGRAMS, Method, Program
from seisdict.programs.arguments import CommandLine, nothing_on_stdin
from seisdict.programs.console import be_verbose, run_program
from seisdict.programs.deblend_request import DeblendRequest
from seisdict.programs.manual import program_page
from seisdict.programs.request import Request

log = logging.getLogger(__name__)


def main(name: str) -> int:
    """Run the method `name` as a filter from stdin to stdout, and return the exit status."""
    method = PROGRAMS[name]
    return run_program(method.program, lambda: _run(method, sys.argv[1:]))


def command_for(name: str) -> list[str]:
    """A command that runs the program of the method `name` from this copy of seisdict, whatever the PATH."""
    return [sys.executable, "-P", str(Path(__file__).resolve().parents[1] / f"M{name}.py")]


def _run(method: Program, arguments: Sequence[str]) -> None:
    line = CommandLine(arguments)
    if "--version" in line.words:
        print(f"{method.program} (seisdict) {__version__}")
        return
    if line.asks_for_help():
        print(program_page(method))
        return
    request = Request.of(method, line) if isinstance(method, Method) else DeblendRequest.of(line)
    if nothing_on_stdin():
        raise SeisdictError(f"there is no input; run {method.program} < in.rsf > out.rsf, or with --help")
    line.warn_of_unknown(ignored=("tmpdatapath", "--readwrite"))
    for word in line.words:
        if word != "-":
            log.warning("%s is ignored; parameters are key=value, and the input comes on stdin", word)
    if request.running.verb:
        be_verbose(fully=True)
    prepare_process()
    module = "filter_run" if isinstance(method, Method) else "deblend"
    import_module(f"seisdict.programs.{module}").run_request(request)
    gc.freeze()


def prepare_process() -> None:
    """Call it before NumPy is imported."""
    # Our own threads each call a serial BLAS; told before it loads, BLAS starts no idle pool.
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    # Imports make many lasting objects. Sparing them the collector's visits shortens the start.
    gc.set_threshold(100_000)
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Left alone, glibc hands every large array back to the system and spends a tenth of a run remapping."""
    import ctypes

    trim_threshold, mmap_threshold = -1, -3
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(trim_threshold, 64 << 20)
        mallopt(mmap_threshold, 16 << 20)
