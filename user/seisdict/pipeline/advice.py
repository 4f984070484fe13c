"""Tell the user when the data seem to need a parameter that only the user can give."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.noise.cells import cell_powers, live_windows
from seisdict.noise.smoothing import block_sums
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather

FEWEST_CHANNELS = 32  # with fewer, any flat event would pass for a common waveform
SAMPLED = 32  # traces, or windows, that are looked at
WIDTH, LENGTH = 16, 64  # traces and samples in a window
COMMON_SHARE, STEEP_SHARE = 0.15, 0.25  # of the energy, from which the user is told
STEEP = 3.0  # samples a trace, beyond which events of low frequency look like ground roll
LEFT_IN_SHARE = 0.05  # share of the energy that may be noise but was left in, from which the user is told


def advise(gather: Gather, estimate: Array, options: Options) -> None:
    """`gather` is balanced, and `estimate` is its denoised samples."""
    if options.reject is None and _common_share(estimate) > COMMON_SHARE:
        warn("much of the result is one waveform on all channels; if that is noise, give reject=common")
    if options.steepest is None and _steep_share(estimate, gather.live) > STEEP_SHARE:
        warn("much of the result is steep and of low frequency; if that is ground roll, give steepest=")
    noise = gather.noise
    if noise and noise.doubtful and noise.sigma**2 * (np.mean(noise.scatter) - 1) > LEFT_IN_SHARE:
        warn("the noise could not be told from the signal, so little was removed; give noise= or sigma=")


def _common_share(data: Array) -> float:
    """What two halves of the traces have in common at most times, so that a few flat beds do not count."""
    traces = data.reshape(-1, data.shape[-1])
    if len(traces) < FEWEST_CHANNELS:
        return 0.0
    traces = traces[:: -(-len(traces) // SAMPLED)]
    first, second = (np.median(half, axis=0) for half in np.array_split(traces, 2))
    usual = np.median(block_sums(traces, LENGTH // 4, traces), axis=0)
    return float(
        np.quantile(block_sums(first, LENGTH // 4, second) / (usual + 1e-3 * usual.mean() + 1e-30), 0.25)
    )


def _steep_share(data: Array, live: Array) -> float:
    if data.shape[-1] < LENGTH:
        return 0.0
    cells = cell_powers(live_windows(data, live, data.ndim - 2, WIDTH, LENGTH, most=SAMPLED * WIDTH * LENGTH))
    power = np.sum(cells / (cells.sum(axis=(1, 2), keepdims=True) + 1e-30) ** 0.5, axis=0)
    steep = np.abs(np.fft.fftfreq(WIDTH))[:, None] > STEEP * np.fft.rfftfreq(LENGTH) + 1 / WIDTH
    return float(power[steep].sum() / (power.sum() + 1e-30))
