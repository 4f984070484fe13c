"""The parameters that say where data come from and how the work is run."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option


@dataclass(frozen=True, kw_only=True)
class Files(Declared):
    """Side inputs and outputs, the same in every program."""

    mask: Any = option(
        "input", "RSF, .npy or text: non-zero where known; auto: zero, null and NaN traces are gaps"
    )
    noise: Any = option(
        "input", "noise alone, of any length; or FROM:TO, times of the input that hold no signal"
    )
    coords: Any = option(
        "input", "RSF, .npy or text: 1 to 4 coordinates a trace, axis 2 first; n2= o2= d2= ... give the grid"
    )
    head: Any = option("input", "trace headers as sfsegyread writes them, to sort the traces into gathers")
    dict: Any = option("input", "saved dictionary to use in place of learning")
    dictout: Any = option("output", "save the learned dictionary")
    residual: Any = option("output", "also write input minus output")
    noiseout: Any = option("output", "also write the noise RMS, for each trace and time")
    error: Any = option("output", "also write the expected RMS error of each interpolated trace")
    io: str = option("choice", "how RSF is read and written", "auto", choices=("auto", "m8r", "builtin"))


@dataclass(frozen=True, kw_only=True)
class Running(Declared):
    """How the work is run, the same in every program."""

    threads: int | None = option(
        "int", "threads; default OMP_NUM_THREADS, else the cores allowed", low=1, high=4096
    )
    memsize: int | None = option("int", "memory for samples in megabytes; default RSFMEMSIZE", low=1)
    holdout: float = option(
        "float", "share of recorded traces withheld to report the SNR of filling", 0.0, low=0, high=0.5
    )
    scheduler: Any = option("text", "Dask scheduler: its address, its file, or local to start one")
    checkpoint: Any = option("text", "folder that keeps finished tiles, so that a killed job resumes")
    verb: bool = option("bool", "report what was estimated and chosen", False)


@dataclass(frozen=True, kw_only=True)
class SampleInterval(Declared):
    """What a program reads in the header, and a function must be told."""

    d1: float | None = option("float", "sample interval, for fmin=, tmin=, slowest= and the like")
    o1: float | None = option("float", "time of the first sample, for tmin= and tmax=; default 0")
