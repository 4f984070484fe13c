"""What every method does unless it is asked for its paper's algorithm.

Each level and threshold is relative to the data near it, never to the RMS of a whole gather.
"""

from dataclasses import replace

from seisdict.options.common import Options
from seisdict.pipeline.advice import advise
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.denoise import denoised
from seisdict.pipeline.fill import filled, filled_and_denoised, wanted_samples
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.residual import without_inventions


def recover_by_default(gather: Gather, options: Options, learner: Learner) -> Result:
    denoising = gather.known is None or options.denoise

    # Balance: take out offsets and smooth gain. Measure the noise.
    gather, balance = balanced(gather, options, denoising)

    wanted = wanted_samples(gather)
    if not denoising:
        # Fill.
        result = filled(gather, wanted, options, learner)
    elif wanted.any():
        # Fill, then as below.
        result = filled_and_denoised(gather, wanted, options, learner)
    else:
        # Align the traces and make a pilot; learn a dictionary from it, and shrink; put back what leaked.
        result = denoised(gather, gather.live, options, learner)

    if denoising:
        # Check what was removed, and what was left.
        result = replace(result, data=without_inventions(gather.data, gather.live, result.data, balance.gain))
        advise(gather, result.data, options)

    # Restore true amplitudes.
    return balance.restored(result)
