"""The parameters that say where data come from and how the work is run."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option


@dataclass(frozen=True, kw_only=True)
class Files(Declared):
    """Side inputs and outputs, the same in every program."""

    mask: Any = option("input", "non-zero where known, per trace or per sample; auto: zero traces are gaps")
    dict: Any = option("input", "saved dictionary to use in place of learning")
    dictout: Any = option("output", "save the learned dictionary")
    residual: Any = option("output", "also write input minus output")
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
