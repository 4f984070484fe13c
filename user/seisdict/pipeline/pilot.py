"""The pilot: a first clean estimate, from which dictionaries are learned and Wiener gains are set."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.band import SignalBand
from seisdict.noise.bursts import despiked
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.levels import is_steady, levelled
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate, stretched
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, noise_of

QUIETEST = 0.01  # of the data's RMS: fainter noise is not worth mapping


@dataclass(frozen=True, eq=False)
class Piloted:
    """Data divided by `gain`, so that their `noise` is the same everywhere, and a pilot estimate of them."""

    data: Array
    gain: Array | float
    noise: Noise  # times the user's strength=
    sigma: float  # without it
    stretch: float  # of patches in time
    pilot: Array

    def guided_by(self, pilot: Array) -> "Piloted":
        return replace(self, pilot=pilot)


def with_pilot(gather: Gather, options: Options) -> Piloted:
    """Despike; make a rough estimate; level the noise if the residual is uneven; and Wiener filter."""
    data, live, noise = gather.data, gather.live, noise_of(gather, options)
    stretch, erratic = SignalBand.of(data, noise).stretch, 0.0
    adapting = options.sigma is None and noise.sigma > QUIETEST
    if adapting:
        data = despiked(data, live, noise, partial(rough_estimate, stretch=stretch))
    if data is not gather.data:
        noise = estimate_noise(data, live)
        stretch, erratic = SignalBand.of(data, noise).stretch, _rms(gather.data - data, live)

    predict = partial(rough_estimate, stretch=stretch)
    pilot = predict(data, noise)
    gain: Array | float = 1.0
    sigma, uneven = noise.sigma, adapting and not is_steady(data, pilot, live, noise)
    if uneven:
        data, gain, spikes = levelled(data, live, noise, stretch, predict)
        noise = estimate_noise(data, live)
        sigma = noise.sigma * _rms(gain * spikes, live)

    noise = noise.scaled(options.strength)
    if uneven or options.strength != 1:
        pilot = predict(data, noise)
    if options.preset != "fast":
        pilot = wiener_filtered(data, pilot, noise, stretch)
    return Piloted(data, gain, noise, float(np.hypot(sigma, erratic)), stretch, pilot)


def _rms(values: Array, live: Array) -> float:
    return float(np.sqrt(np.mean(np.square(np.broadcast_to(values, live.shape)), where=live)))


def wiener_filtered(data: Array, rough: Array, noise: Noise, stretch: float) -> Array:
    """A Wiener pass in windows of another size, whose errors differ."""
    if data.ndim == 2:
        wide = fourier_pass(data, noise, stretched((32, 64), stretch), 4, deviations=2.15)
        return fourier_pass(data, noise, stretched((20, 32), stretch), 4, pilot=(rough + wide) / 2)
    if data.ndim == 3:
        return fourier_pass(data, noise, stretched((16, 16, 16), stretch), 2, pilot=rough)
    return rough


def mixed(estimate: Array, other: Array, share_of_other: float) -> Array:
    return estimate + np.float32(share_of_other) * (other - estimate)
