"""What the methods do unless they are asked for a paper's algorithm: fill, level, pilot, then learn."""

from seisdict.options.common import Options
from seisdict.pipeline.fill import filled, filled_and_denoised, wanted_samples
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import with_pilot


def recover_by_default(gather: Gather, options: Options, learner: Learner) -> Result:
    wanted = wanted_samples(gather)
    if gather.known is not None and not options.denoise:
        estimate, sigma = filled(gather, wanted, options, learner)
    elif wanted.any():
        estimate, sigma = filled_and_denoised(gather, wanted, options, learner)
    else:
        start = with_pilot(gather, options)
        estimate, sigma = start.gain * learner.denoise(start, gather.live), start.sigma
    return Result(estimate, learner.dictionary(), sigma)
