"""Denoise a balanced gather: fill its gaps, make a pilot, then learn and shrink."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import Fill, first_fill
from seisdict.filling.leftovers import is_noise
from seisdict.filling.low_rank import MOST_FEEDBACK
from seisdict.noise.band import SignalBand
from seisdict.noise.spectrum import estimate_noise
from seisdict.options.common import Options
from seisdict.pipeline.fill import learn_from_sample
from seisdict.pipeline.gather import Gather, Result, is_blind, noise_of, recorded_samples
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import Piloted, mixed, with_pilot
from seisdict.pipeline.residual import with_leak_returned

FEW_GAPS = 0.1  # share of the traces, below which events are not fitted to all of them
CLEARLY_LESS = 0.8  # ratio of two estimates of the noise, below which they do not measure the same thing
EVENTS_SHARE = 0.35  # in a cube whose fitted events seem to leave only noise; weak signal may hide in that


def denoised(gather: Gather, wanted: Array, options: Options, learner: Learner) -> Result:
    """`wanted` are the missing samples."""
    usable, fill, sufficient = gather.live | wanted, None, False
    if wanted.any():
        gather, fill, sufficient = _without_gaps(gather, wanted, options)
    noise, many_axes = noise_of(gather, options), gather.data.ndim > 3
    if fill is not None and sufficient and many_axes:  # then the fill is the best pilot there is
        estimate, assumed = fill.data, noise.scaled(options.strength)
        if fill.improved:
            dilation = SignalBand.of(gather.data[traces_with(gather.live)], noise).dilation
            estimate = learner.refine(
                _fed_back(Piloted(gather.data, assumed, dilation, estimate), wanted), usable
            )
        learn_from_sample(estimate, usable, assumed, options, learner)
    else:
        start = with_pilot(gather, options)
        estimate = learner.denoise(start, usable)
        if fill is not None and many_axes and start.whitening is None:
            estimate = learner.refine(_fed_back(start.guided_by(estimate), wanted), usable)
        # Under a low threshold it is mostly noise that leaks, and returning it would amplify the signal.
        share = min(options.strength, 1) ** 4 * (1 - wanted.mean()) ** 4
        estimate = start.restored(
            mixed(estimate, with_leak_returned(start.data, estimate, start.noise.sigma), share)
        )
        if fill is not None and sufficient:
            estimate = mixed(estimate, fill.data, EVENTS_SHARE)
    return Result(estimate, learner.dictionary(), noise.sigma, error=None if fill is None else fill.error)


def _without_gaps(gather: Gather, wanted: Array, options: Options) -> tuple[Gather, Fill, bool]:
    """The gather with its gaps filled, the fill, and whether its events leave nothing but noise."""
    noise, alive, recorded = noise_of(gather, options), traces_with(gather.live), recorded_samples(gather)
    assumed, usable = replace(noise, correlation={}).scaled(options.strength), gather.live | wanted
    # Along one axis events fit some of the noise too, so what they leave there proves nothing.
    judged = gather.data.ndim > 2 and np.mean(alive) < 1 - FEW_GAPS
    asked = traces_with(usable) if judged else traces_with(wanted) & ~traces_with(recorded)
    fill = first_fill(gather.data, recorded, asked, assumed, True, options.preset == "fast")
    whole = np.where(wanted, fill.data, gather.data)
    if is_blind(gather, options):  # a fill carries correlated noise into the gaps, and then it shows
        found = estimate_noise(whole, usable)
        noise = found if found.correlation and found.sigma > CLEARLY_LESS * noise.sigma else noise
    explained = judged and fill.trial is not None and fill.trial.explained and not noise.correlation
    sufficient = explained and is_noise(
        gather.data[alive] - fill.data[alive], gather.live[alive], assumed.sigma
    )
    return replace(gather, data=whole, noise=noise, noise_is_settled=True), fill, bool(sufficient)


def _fed_back(start: Piloted, wanted: Array) -> Piloted:
    """The pilot with the recorded samples put back, the sparser the more strongly."""
    feedback = min(MOST_FEEDBACK, 1 / (1 - float(wanted.mean())))
    fed = start.pilot + np.float32(feedback) * ~wanted * (start.data - start.pilot)
    return replace(start, data=fed, noise=start.noise.scaled(feedback**0.5))
