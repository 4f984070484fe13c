"""What every method does unless it is asked for its paper's algorithm.

Each level and threshold is relative to the data near it, never to the RMS of a whole gather.
"""

from dataclasses import replace

from seisdict.noise.coherent import steep_waves
from seisdict.options.common import Options
from seisdict.pipeline.advice import advise
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.denoise import denoised
from seisdict.pipeline.fill import filled, wanted_samples
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.residual import within_the_noise


def recover_by_default(gather: Gather, options: Options, learner: Learner) -> Result:
    denoising = gather.known is None or options.denoise

    # Balance: take out offsets, hum and smooth gain. Weigh the noisy cells, and measure what noise is left.
    even, balance = balanced(gather, options, denoising)
    wanted = wanted_samples(even)
    if not denoising:
        return balance.restored(filled(even, wanted, options, learner))

    # Fill the gaps, align the traces and make a pilot; learn a dictionary from it, and shrink.
    result = denoised(even, wanted, options, learner)

    # Check what was removed, and what was left.
    estimate = within_the_noise(balance.unweighed, gather.live, result.data, balance.level * options.strength)
    if options.steepest is not None:
        estimate = estimate - steep_waves(estimate, even.live | wanted, options.steepest)
    advise(even, estimate, options)

    # Restore true amplitudes.
    return balance.restored(
        replace(result, data=estimate, error=None if gather.known is None else result.error)
    )
