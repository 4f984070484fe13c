"""Tell the user when the data seem to need a parameter that only the user can give."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.noise.coherent import dip_spectrum
from seisdict.noise.smoothing import block_sums
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, noise_of

FEWEST, BLOCK = 32, 16  # traces or samples that show a dip; samples that are compared as one
NOTABLE = 0.15  # share of the energy, from which the user is told
STEEP = 3.0  # samples a trace, beyond which events of low frequency look like ground roll


def advise(gather: Gather, estimate: Array, options: Options) -> None:
    """`gather` is balanced, and `estimate` is its denoised samples."""
    noise = noise_of(gather, options)
    if options.sigma is None and noise.doubt > 1 and noise.doubt * noise.sigma**2 > NOTABLE**2:
        warn("some noise could not be told from the signal, and was left in; give noise= or sigma=")
    if min(estimate.shape[-2:]) < FEWEST:
        return
    power, slopes, frequencies = dip_spectrum(estimate, gather.live, estimate.ndim - 2)
    steep, dipping = power * (slopes > STEEP), power[slopes > 0].sum()
    # Flat reflections are one waveform on all channels too, but they do not lie across dipping ones.
    if options.reject is None and dipping > NOTABLE / 5 and _common_share(estimate) > NOTABLE:
        warn("much of the result is one waveform on all channels; if that is noise, give reject=common")
    # The flanks of hyperbolas are steep too, but no lower in frequency than their tops.
    if options.steepest is None and steep.sum() > NOTABLE:
        low, other = (np.sum(each @ frequencies) / (each.sum() + 1e-30) for each in (steep, power - steep))
        if low < 0.75 * other:
            warn("much of the result is steep and of low frequency; if that is ground roll, give steepest=")


def _common_share(data: Array) -> float:
    """What two halves of the traces have in common at most times, so that a few flat beds do not count."""
    traces = data.reshape(-1, data.shape[-1])
    traces = traces[:: -(-len(traces) // FEWEST)]
    first, second = (np.median(half, axis=0) for half in np.array_split(traces, 2))
    usual = np.median(block_sums(traces, BLOCK, traces), axis=0)
    return float(np.quantile(block_sums(first, BLOCK, second) / (usual + 1e-3 * usual.mean() + 1e-30), 0.25))
