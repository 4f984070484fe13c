"""Runs of LANES floats that a kernel holds in vector registers, with +, − and ×.

Numba vectorises a simple loop by itself, but cannot keep several running sums in registers, and spends more
on entering a short loop than on its arithmetic. Lanes never mix, so their number changes no sum.

These functions say what each operation means; in a kernel, `intrinsics` makes it one or two instructions.
Offsets count floats from the start of a C-ordered float32 array of any shape, and are not checked.
"""

import functools
import os

import llvmlite.binding as llvm
import numpy as np

from seisdict.base.arrays import Array


@functools.cache
def cpu_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every system
        return ""


LANES = 32 if "+avx512f" in cpu_features() and "NUMBA_CPU_NAME" not in os.environ else 16  # two registers


def load(array: Array, offset: int) -> Array:
    return array.reshape(-1)[offset : offset + LANES].copy()


def store(array: Array, offset: int, vector: Array) -> None:
    array.reshape(-1)[offset : offset + LANES] = vector


def repeat(number: float | np.floating) -> Array:
    return np.full(LANES, number, np.float32)


def load_repeated(array: Array, offset: int) -> Array:
    return repeat(array.reshape(-1)[offset])
