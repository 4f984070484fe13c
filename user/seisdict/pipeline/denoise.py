"""Denoise a gather that has no gaps, or whose gaps have been filled."""

from seisdict.base.arrays import Array
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import with_pilot
from seisdict.pipeline.residual import with_leak_returned, within_the_noise


def denoised(gather: Gather, usable: Array, options: Options, learner: Learner) -> Result:
    """The dictionary is learned from the `usable` samples."""
    start = with_pilot(gather, options)
    estimate = learner.denoise(start, usable)
    for check in (with_leak_returned, within_the_noise):
        estimate = check(start.data, estimate, start.noise.sigma)
    return Result(start.restored(estimate), learner.dictionary(), start.sigma)
