"""The align step: take out bursts, and what differs from one trace to the next."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from seisdict.base.arrays import Array, rms
from seisdict.base.progress import steps
from seisdict.noise.band import SignalBand
from seisdict.noise.bursts import despiked
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.measure import measured_again
from seisdict.noise.model import Noise
from seisdict.noise.rough import from_neighbours, rough_estimate
from seisdict.noise.traces import TraceTerms, relative_amplitudes
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, is_blind, noise_of

FITTING_ROUNDS = {"best": 4, "fast": 2}  # of predicting the traces and fitting them to that
FAST_LOOK = 512  # samples in the middle of the record, at which preset=fast looks first
SOME_SCATTER = 0.1  # of the noise's power, above which the rough estimate would hide the traces' differences


@dataclass(frozen=True, eq=False)
class Aligned:
    data: Array
    traces: TraceTerms
    noise: Noise
    sigma: float  # of the noise as it was, with its bursts and loud traces
    stretch: float  # of windows and patches in time
    rough: Array | None  # the rough estimate of `data` at `noise`, if one was made on the way


def aligned(gather: Gather, options: Options) -> Aligned:
    """With sigma= the noise is as the user says, so only the signal's statics and scales are fitted."""
    data, live, noise = gather.data, gather.live, noise_of(gather, options)
    amplitudes = relative_amplitudes(data, live) if options.sigma is None else None
    # A weak trace may only have little noise, so none is turned up.
    louder = np.float32(1) if amplitudes is None else np.maximum(amplitudes, 1)
    even = data if amplitudes is None else data / louder
    band, erratic = SignalBand.of(even, noise), 0.0
    stretch, highest = band.stretch, band.highest if options.preset == "fast" else 0.5
    if options.sigma is None:
        quiet = despiked(even, live, noise, partial(rough_estimate, stretch=stretch))
        if quiet is not even:
            even, data = quiet, quiet * louder
            erratic = rms(gather.data - data, live)

    def fitted(predicted: Array, noise: Noise, times: slice = slice(None)) -> TraceTerms:
        part = np.s_[..., times]
        traces = TraceTerms.fit(data[part], live[part], predicted[part], noise, stretch, amplitudes)
        return traces if options.sigma is None else replace(traces, loudness=1.0)

    # The rough estimate is needed anyway, and shows whether the traces are worth a closer look.
    unaligned = Aligned(data, TraceTerms(), noise, float(np.hypot(noise.sigma, erratic)), stretch, None)
    if amplitudes is None and np.mean(noise.scatter) <= SOME_SCATTER:
        unaligned = replace(unaligned, rough=(rough := rough_estimate(data, noise, stretch, highest)))
        skipped = max(data.shape[-1] - FAST_LOOK, 0) // 2 if options.preset == "fast" else 0
        if fitted(rough, noise, slice(skipped, data.shape[-1] - skipped)).alike:
            return unaligned

    blind = is_blind(gather, options)
    for _ in steps(range(FITTING_ROUNDS[options.preset])):
        predicted = from_neighbours(even, noise, stretch)
        if (traces := fitted(predicted, noise)).alike:
            return unaligned
        even = traces.aligned(data, live, predicted, noise)
        if blind and np.any(traces.statics) and not noise.doubtful:  # what they scattered passed for noise
            noise = min(noise, estimate_noise(even, live), key=lambda each: each.sigma)
    if blind:
        believed, noise = not noise.doubtful, measured_again(noise, even, live)
        if believed and noise.doubtful:  # then the loud traces were loud with signal
            traces = replace(traces, loudness=1.0)
            even = traces.aligned(data, live, predicted, noise)
    sigma = np.hypot(noise.sigma * rms(np.asarray(traces.loudness), live), erratic)
    return Aligned(even, traces, noise, float(sigma), stretch, None)
