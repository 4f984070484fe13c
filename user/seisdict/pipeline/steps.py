"""What every method does unless it is asked for its paper's algorithm.

Each level and threshold is relative to the data near it, never to the RMS of a whole gather.
"""

from seisdict.base.errors import warn
from seisdict.noise.coherent import hints
from seisdict.options.common import Options
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.fill import filled, filled_and_denoised, wanted_samples
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import with_pilot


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
        # Align the traces and make a pilot; learn a dictionary from it, and shrink.
        start = with_pilot(gather, options)
        estimate = start.restored(learner.denoise(start, gather.live))
        result = Result(estimate, learner.dictionary(), start.sigma)

    if denoising:
        for parameter, hint in hints(result.data, gather.live):
            if getattr(options, parameter) is None:
                warn(hint)

    # Restore true amplitudes.
    return balance.restored(result)
