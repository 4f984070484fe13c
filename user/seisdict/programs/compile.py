"""seisdict compile: fill the cache of kernels by running every method on a few samples."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisdict.base import progress
from seisdict.options.declare import Declared
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import progress_bar
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.base.arrays import Array, Shape

SUMMARY = "Compile the kernels now, so that no run has to"
# The smallest data on which every stage of every method runs. Kernels are compiled for each number of axes.
SECTION, CUBE = (40, 96), (12, 12, 48)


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
    """Kernels that are already in the cache are only loaded."""
    import compileall

    from seisdict import api

    # Where Python keeps no bytecode of its own accord, compiling it takes a tenth of a second of every run.
    compileall.compile_dir(Path(api.__file__).parents[1], quiet=2)
    with progress_bar("compiling"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # hints about these samples are of no use to anyone
        for function, data, options in progress.steps(list(_rehearsals()), 1):
            getattr(api, function)(data, threads=1, **options)


def _rehearsals() -> Iterator[tuple[str, "Array", dict[str, Any]]]:
    section, cube = _noisy_event(SECTION), _noisy_event(CUBE)
    for preset in ("best", "fast", "paper"):
        brief: dict[str, Any] = {"preset": preset, "niter": 1}
        for function in ("mcddtf", "otdl", "seislet_dsd", "slope_dl"):
            yield function, section, brief
            yield function, section, brief | {"mask": _gaps(SECTION), "denoise": True}
        yield "slope_dl", section, brief | {"factor": 2}
    for function in ("mcddtf", "otdl"):
        yield function, cube, {"mask": _gaps(CUBE), "denoise": True}
    yield "otdl", section, {"model": "ksvd", "niter": 1, "passes": 1}
    yield "ddtf", section, {"shrink": "hard", "niter": 1}


def _noisy_event(shape: "Shape") -> "Array":
    import numpy as np

    *across, time = np.indices(shape)
    return np.sin(0.5 * time - 0.3 * sum(across)) + np.random.default_rng(0).normal(0, 0.3, shape)


def _gaps(shape: "Shape") -> "Array":
    import numpy as np

    return np.random.default_rng(0).random(shape[:-1]) < 0.7
