"""Measure the noise where many traces are missing, which hides what neighbours share."""

from dataclasses import replace

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import places_of
from seisdict.filling.geometry import Recorded
from seisdict.filling.leftovers import noise_among
from seisdict.noise.estimate import white_floor
from seisdict.noise.measure import all_that_is_steady, tested
from seisdict.noise.model import Noise
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, is_blind, noise_of

CLEARLY_LESS = 0.8  # ratio of two estimates of the noise, below which they do not measure the same thing


def noise_among_gaps(gather: Gather, options: Options) -> Noise:
    """Each trace's own. Without neighbours signal passes for noise, so a list of the traces is tried too."""
    noise, alive = noise_of(gather, options), traces_with(gather.live)
    if gather.noise_sample is not None:
        return noise
    if options.sigma is None:
        listed = noise_among(Recorded(gather.data[alive], places_of(alive)), gather.live[alive])
        noise = listed if listed.sigma < CLEARLY_LESS * noise.sigma else noise
    return replace(noise, across={})


def believed_among_gaps(gather: Gather, noise: Noise, options: Options) -> Noise:
    """A fill must allow for all that it cannot predict, but only what is surely noise may be removed."""
    if not is_blind(gather, options):
        return noise
    return tested(noise, gather.data, gather.live) or white_floor(noise)


def noise_shared_across_gaps(whole: Gather, usable: Array, options: Options) -> Noise | None:
    """A fill carries shared noise into the gaps, and then it can be measured. None if there is none.

    Made traces resemble their neighbours anyway, so it must far exceed the noise that each has of its own.
    """
    if not is_blind(whole, options) or not (found := all_that_is_steady(whole.data, usable)).across:
        return None
    shared = tested(found, whole.data, whole.live)
    return shared if shared and noise_of(whole, options).sigma < CLEARLY_LESS * shared.sigma else None
