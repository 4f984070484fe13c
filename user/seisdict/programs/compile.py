"""seisdict compile: fill the cache of kernels by running every method on a few samples."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisdict.base import progress
from seisdict.base.processes import start_python
from seisdict.base.threads import default_threads
from seisdict.options.declare import Declared
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.base.arrays import Array, Shape

SUMMARY = "Compile the kernels now, so that no run has to"
# The smallest data on which every stage of every method runs. Kernels are compiled for each number of axes.
SECTION, CUBE = (40, 96), (12, 12, 48)
MOST_PROCESSES = 4  # more would only wait for each other


def main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.wants_help:
        print(help_page("seisdict compile", SUMMARY, "seisdict compile", Declared))
        return
    line.refuse_words()
    line.refuse_unknown()
    compile_kernels()
    print("the kernels are compiled")


def compile_kernels() -> None:
    """Other processes begin at other rehearsals, and this one only loads what they have compiled."""
    import compileall

    # Where Python keeps no bytecode of its own accord, compiling it takes a tenth of a second of every run.
    compileall.compile_dir(Path(__file__).parents[1], quiet=2)
    count = min(default_threads(), MOST_PROCESSES)
    with ExitStack() as others, progress_bar("compiling"):
        for number in range(1, count):
            call = f"from {__name__} import rehearse; rehearse({number / count})"
            start_python(call, others)
        rehearse(0)


def rehearse(start: float) -> None:
    """From this share of the list of rehearsals to its end."""
    from seisdict import api

    rehearsals = list(_rehearsals())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # hints about these samples are of no use to anyone
        for function, data, options in progress.steps(rehearsals[round(start * len(rehearsals)) :], 1):
            getattr(api, function)(data, threads=1, **options)


def _rehearsals() -> Iterator[tuple[str, "Array", dict[str, Any]]]:
    section, cube = _noisy_event(SECTION), _noisy_event(CUBE)
    briefly: list[dict[str, Any]] = [{"preset": each, "niter": 1} for each in ("best", "fast", "paper")]
    functions = ("mcddtf", "otdl", "seislet_dsd", "slope_dl")
    # The first half denoises and the second fills, so that two processes seldom need the same kernel.
    for brief, function in product(briefly, functions):
        yield function, section, brief
    for function in ("mcddtf", "otdl"):
        yield function, cube, {}
    yield "otdl", section, {"model": "ksvd", "niter": 1, "passes": 1}
    yield "ddtf", section, {"shrink": "hard", "niter": 1}
    for brief in briefly:
        yield "slope_dl", section, brief | {"factor": 2}
    for brief, function in product(briefly, functions):
        yield function, section, brief | {"mask": _gaps(SECTION), "denoise": True}
    for function in ("mcddtf", "otdl"):
        yield function, cube, {"mask": _gaps(CUBE), "denoise": True}


def _noisy_event(shape: "Shape") -> "Array":
    import numpy as np

    *traces, time = np.indices(shape)
    return np.sin(0.5 * time - 0.3 * sum(traces)) + np.random.default_rng(0).normal(0, 0.3, shape)


def _gaps(shape: "Shape") -> "Array":
    import numpy as np

    return np.random.default_rng(0).random(shape[:-1]) < 0.7
