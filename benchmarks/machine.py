"""What this machine's arithmetic can do in float32, as a limit to hold the programs against."""

import math
import timeit
from collections.abc import Callable

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

FFT_LENGTH = 1024  # samples, about a trace
FFT_TRACES = 2048  # 8 MB, about the size of a region


def sgemm_rate(threads: int | None = None, side: int = 4096) -> float:
    """Operations a second in a product of square matrices; None leaves the threads as BLAS has them."""
    matrix = np.ones((side, side), np.float32)
    with threadpool_limits(threads):
        return 2 * side**3 / _quickest(lambda: matrix @ matrix)


def fft_rate(threads: int) -> float:
    """Operations a second in real transforms of traces, counting 2.5 n log₂ n for each."""
    traces = np.random.default_rng(0).standard_normal((FFT_TRACES, FFT_LENGTH), np.float32)
    seconds = _quickest(lambda: fft.rfft(traces, workers=threads), 20)
    return 2.5 * traces.size * math.log2(FFT_LENGTH) / seconds


def _quickest(work: Callable[[], object], repeats: int = 4) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))
