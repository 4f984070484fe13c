"""Measure the whole noise model blind: a level at each place, times a spectrum in f and k.

All that is steady counts as noise, unless the traces are too few to show it or their likeness refutes it.
Then only the white floor does.
"""

from collections.abc import Callable

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.across import with_sharing
from seisdict.noise.bursts import burst_factors
from seisdict.noise.estimate import estimate_noise, white_floor, without_roughness
from seisdict.noise.levels import noise_level
from seisdict.noise.model import Noise
from seisdict.noise.refutation import refuted
from seisdict.noise.rough import from_neighbours
from seisdict.noise.smoothing import block_sums, blurred, median_of_neighbours, on_samples
from seisdict.noise.traces import relative_amplitudes

FEWEST_TRACES = 16  # with fewer, no wavenumber is free of the events
TURNS = 2  # of measuring the level and the spectrum; a third changes neither
WHITE = 1.4  # peak of a spectrum over its mean, below which it holds no signal worth looking for
BLOCK = 16  # samples that are summed before smoothing
ZONE = (5, 40)  # traces either side and samples that show a zone of loud noise; one loud trace is no zone
MISSED = 0.5  # times the predicted power: the most of a residual that may be signal
SHORTFALL = (1.15, 3.0)  # residual power over the noise's, from which the level is raised; and the most
EVEN_RANGE = 4.0  # ratio of amplitudes, since what gaps scatter raises the level in places
NO_FLOOR = 30.0  # scatter over noise, beyond which an uneven level has made all noise look like scatter


def level_and_noise(data: Array, live: Array, known: Noise | None = None) -> tuple[Array, Noise]:
    """A level that broadcasts to the data, and the noise of the data over it. Its shape may be `known`."""
    if (amplitudes := relative_amplitudes(data, live)) is not None:
        data = data / amplitudes
    if known is not None:
        return _by_turns(data, live, lambda *_: known)
    if np.count_nonzero(live.any(axis=-1)) >= FEWEST_TRACES:
        level, noise = _by_turns(data, live, all_that_is_steady)
        if (believed := tested(noise, data / level, live)) is not None:
            return (level * _shortfall(data / level, live, believed) if level.size > 1 else level), believed
    return _by_turns(data, live, _white)


def is_even(traces: Array, live: Array) -> bool:
    """Whether the noise has about one level, in a list of `traces` that may skip some."""
    level = level_and_noise(traces, live)[0]
    return bool(np.quantile(level, 0.95) < EVEN_RANGE * np.quantile(level, 0.05))


def measured_again(noise: Noise, data: Array, live: Array) -> Noise:
    """The noise of level data that have been aligned since `noise` was measured."""
    return (not noise.doubtful and tested(all_that_is_steady(data, live), data, live)) or _white(data, live)


def all_that_is_steady(data: Array, live: Array) -> Noise:
    return with_sharing(estimate_noise(data, live), data, live)


def _shortfall(data: Array, live: Array, noise: Noise) -> Array:
    """How much louder still the noise is in zones narrower than the level's windows, as in a shot's cone."""
    predicted = from_neighbours(data, noise, 1) * live
    residual, in_time = data - predicted, (0,) * (data.ndim - 1) + (ZONE[1] / BLOCK,)
    energy = block_sums(residual, BLOCK, residual) - MISSED * block_sums(predicted, BLOCK, predicted)
    power = blurred(energy, in_time) / (blurred(block_sums(live, BLOCK), in_time) + 1e-9)
    ratio = median_of_neighbours(power, ZONE[0]) / noise.sigma**2
    centres = [*map(np.arange, ratio.shape[:-1]), (np.arange(ratio.shape[-1]) + 0.5) * BLOCK - 0.5]
    return on_samples(np.sqrt(np.clip(ratio / SHORTFALL[0], 1, SHORTFALL[1])), centres, data.shape)


def _white(data: Array, live: Array) -> Noise:
    return white_floor(estimate_noise(data, live))


def tested(noise: Noise, data: Array, live: Array) -> Noise | None:
    """The `noise` without what may be the signal's roughness; None if the data refute even that."""
    if not noise.across and noise.spectrum.max() < WHITE:
        return noise
    noise = without_roughness(noise, data, live)
    return None if refuted(noise, data, live) else noise


def _by_turns(data: Array, live: Array, measure: Callable[[Array, Array], Noise]) -> tuple[Array, Noise]:
    """The level and the spectrum are each measured given the other. Even noise needs one turn."""
    level, noise = np.ones(1, np.float32), measure(data, live)
    if (bursts := burst_factors(data, live, noise.sigma)) is not None:
        data = data / bursts
        noise = measure(data, live)
    for turn in range(TURNS):
        hidden = turn == 0 and not noise.doubtful and np.mean(noise.scatter) > NO_FLOOR
        shape = noise.with_scatter() if hidden else noise
        if turn == 0 and noise_level(data, live, shape, glance=True) is None:
            break
        if (change := noise_level(data / level, live, shape)) is None:
            break
        level = level * change
        noise = measure(data / level, live)
    return level, noise
