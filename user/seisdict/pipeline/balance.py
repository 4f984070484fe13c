"""The first two steps, balance and measure the noise, and the last: restore."""

from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, rms, traces_with
from seisdict.noise.across import noise_of_sample
from seisdict.noise.coherent import common_waveform, steep_waves
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.levels import amplitude_trend
from seisdict.noise.measure import all_that_is_steady, is_even, level_and_noise
from seisdict.noise.model import Noise
from seisdict.noise.offsets import trace_offsets
from seisdict.noise.traces import relative_amplitudes
from seisdict.options.common import Options
from seisdict.pipeline.fill import FEW_GAPS
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.mutes import muted


@dataclass(frozen=True, eq=False)
class Balance:
    """What was taken out of a gather and is to be put back. Both broadcast to it."""

    gain: Array
    offset: Array
    live: Array

    def restored(self, result: Result) -> Result:
        """`result` may have more traces than the gather had, evenly spaced between them."""
        gain, offset = (_refined(each, result.data.shape) for each in (self.gain, self.offset))
        error = result.error
        if error is not None:
            error = error * np.sqrt(np.mean(np.atleast_1d(gain) ** 2, axis=-1))
        sigma = result.sigma * rms(self.gain, self.live)
        return replace(result, data=result.data * gain + offset, sigma=sigma, error=error)


def balanced(gather: Gather, options: Options, denoising: bool) -> tuple[Gather, Balance]:
    """The gather without offsets or smooth gain, of unit RMS, and with its noise measured.

    For `denoising` it loses the coherent noise that the user names, and the gain makes the rest even.
    Else the gain makes the amplitudes even.
    """
    live = gather.live
    offsets, signal_offset = trace_offsets(gather.data, live, gather.centre)
    data = (gather.data - offsets) * live
    if denoising:
        data = _without_coherent_noise(data, live, options)
        gain, noise = _level_and_noise(data, gather, options)
    else:
        gain = _trend(data, live)
        noise = estimate_noise(data / gain, live)
    data /= gain
    scale = np.float32(rms(data, live) or 1)
    if options.sigma is not None:
        noise = replace(noise, sigma=options.sigma / rms(gain, live))
    unit = replace(gather, data=data / scale, noise=noise.scaled(1 / float(scale)))
    return unit, Balance(gain * scale, signal_offset, live)


def _without_coherent_noise(data: Array, live: Array, options: Options) -> Array:
    if options.reject == "common":
        data = data - common_waveform(data, live)
    if options.steepest is not None:
        gain = np.ones(1, np.float32)
        for amplitudes in (relative_amplitudes, amplitude_trend):
            if (found := amplitudes(data / gain, live)) is not None:
                gain = gain * found
        data = data - gain * steep_waves(data / gain, options.steepest) * live
    return data


def _level_and_noise(data: Array, gather: Gather, options: Options) -> tuple[Array, Noise]:
    live, sample = gather.live, _sample_noise(gather.noise_sample, options)
    if options.sigma is not None:
        return np.ones(1, np.float32), sample or all_that_is_steady(data, live)
    if gather.known is not None and np.mean(gather.known) <= 1 - FEW_GAPS:
        # Gaps spread the signal over all wavenumbers, so a level would follow the events and bend the fill.
        gain, alive = _trend(data, live), traces_with(live)
        if gain.size > 1 and is_even(data[alive], live[alive]):
            gain = np.ones(1, np.float32)
        return gain, sample or estimate_noise(data / gain, live)
    return level_and_noise(data, live, sample)


def _trend(data: Array, live: Array) -> Array:
    trend = amplitude_trend(data, live)
    return np.ones(1, np.float32) if trend is None else trend


def _sample_noise(sample: Array | None, options: Options) -> Noise | None:
    """The user's record of noise, balanced as the data are."""
    if sample is None or not (live := ~muted(sample)).any():
        return None
    sample = _without_coherent_noise((sample - trace_offsets(sample, live, 0.0)[0]) * live, live, options)
    if (amplitudes := relative_amplitudes(sample, live)) is not None:
        sample = sample / amplitudes
    return noise_of_sample(sample, live) or estimate_noise(sample, live)


def _refined(values: Array, shape: tuple[int, ...]) -> Array:
    if values.ndim < 2 or values.shape[-2] in (1, shape[-2]):
        return values
    places = np.linspace(0, values.shape[-2] - 1, shape[-2])
    below = np.minimum(places.astype(int), values.shape[-2] - 2)
    share = (places - below).astype(np.float32)[:, None]
    return (1 - share) * values[..., below, :] + share * values[..., below + 1, :]
