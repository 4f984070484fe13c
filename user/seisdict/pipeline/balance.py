"""The first steps, balance and weigh, and the last: restore."""

from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, rms, traces_with
from seisdict.noise.coherent import common_waveform
from seisdict.noise.evidence import in_bands
from seisdict.noise.levels import cell_transform, scaled_by_cell
from seisdict.noise.lines import hum, trace_offsets
from seisdict.noise.model import Noise
from seisdict.noise.neighbours import TINY, power_of
from seisdict.noise.outliers import odd_amplitudes
from seisdict.noise.smoothing import local_mean
from seisdict.noise.spectrum import estimate_noise, noise_of_sample
from seisdict.noise.trend import amplitude_trend
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, Result, recorded_samples
from seisdict.pipeline.mutes import muted
from seisdict.pipeline.weigh import trust_in, usual_of, weighed


@dataclass(frozen=True, eq=False)
class Balance:
    """What was taken out of a gather and is to be put back."""

    gain: Array  # broadcasts to the gather
    scales: Array  # of single traces, which say nothing of the traces between them
    offset: np.float32
    level: Array  # the noise RMS at each sample, before all these
    unweighed: Array  # the balanced data, with their loud cells and broken traces
    live: Array

    def restored(self, result: Result) -> Result:
        """`result` may have more traces than the gather had, evenly spaced between them."""
        gain, error = _refined(self.gain, result.data.shape), result.error
        if error is not None:
            error = error * np.sqrt(np.mean(np.atleast_1d(gain) ** 2, axis=-1))
        data = result.data * gain
        factor = max((data.shape[-2] - 1) // max(self.live.shape[-2] - 1, 1), 1)
        data[..., ::factor, :] *= self.scales
        level = self.level * self.gain * self.scales
        return replace(
            result,
            data=data + self.offset,
            sigma=rms(level, self.live),
            error=error,
            noise_level=_refined(level, data.shape),
        )


def balanced(gather: Gather, options: Options, denoising: bool) -> tuple[Gather, Balance]:
    """The gather without offsets or smooth gain, of unit RMS, and with its noise measured.

    For `denoising` the gain and the weights make the noise even, and else the gain makes the amplitudes even.
    A broken trace becomes a gap.
    """
    live, weights, gain = gather.live, None, np.ones(1, np.float32)
    offsets, common = trace_offsets(gather.data, live)
    data = (gather.data - offsets) * live
    ratios, matching = odd_amplitudes(data, live)
    scales = np.where(matching, ratios, np.float32(1))
    data /= scales
    if denoising:
        data = _without_tones(data, live, options)
    raw, broken = data, (ratios > 1) & ~matching
    if not denoising:
        gain = amplitude_trend(data * ~broken, live & ~broken)
        data = data / gain
    elif options.sigma is None:
        data, weights = weighed(data, live, recorded_samples(gather), options)
        gain, broken = weights.gain, weights.broken[..., None]
    else:
        broken = np.zeros_like(broken)
    usable = live & ~broken if broken.any() and (live & ~broken).any() else live
    scale = np.float32(rms(data, usable) or 1)
    data, gain = data * usable / scale, gain * scale
    noise = _noise_of_sample(gather, gain, weights is not None, options) or estimate_noise(data, usable)
    if options.sigma is not None:
        noise = replace(noise, sigma=options.sigma / rms(gain, live))
    level: Array = np.full(1, noise.sigma, np.float32)
    if weights is not None:
        level = weights.level(noise.sigma * float(scale), data.shape[-1]) / scale
    known = (
        gather.known
        if usable is live
        else ~(live & ~usable) & (True if gather.known is None else gather.known)
    )
    unit = replace(gather, data=data, live=usable, known=known, noise=noise)
    return unit, Balance(gain, scales, common, level, raw / gain, live)


def tamed(gather: Gather, options: Options, denoising: bool) -> tuple[Array, Array]:
    """Which traces of a list are not broken; and all of them, at true amplitude but without erratic noise."""
    even, balance = balanced(gather, replace(options, reject=None), denoising)
    return traces_with(even.live), (even.data * balance.gain + balance.offset) * gather.live


def _without_tones(data: Array, live: Array, options: Options) -> Array:
    if options.reject == "common":
        data = data - common_waveform(data, live)
    if options.sigma is None and (lines := hum(data, live)) is not None:
        data = data - np.float32(min(options.strength, 1)) * lines
    return data


def _noise_of_sample(gather: Gather, gain: Array, weighing: bool, options: Options) -> Noise | None:
    """The user's record of noise, balanced and weighed as the data are."""
    sample = gather.noise_sample
    if sample is None or not (live := ~muted(sample)).any():
        return None
    sample = _without_tones((sample - trace_offsets(sample, live)[0]) * live, live, options)
    own_channels = gain.ndim > 1 and sample.shape[:-1] == gather.data.shape[:-1]
    sample = sample / (
        np.mean(gain**-2, -1, keepdims=True) ** -0.5 if own_channels else rms(gain, gather.live)
    )
    if weighing:
        short = cell_transform(sample.shape[-1])
        power = in_bands(power_of(short.forward(sample))) / (short.windows.means(live)[..., None] + 1e-3)
        power = local_mean(power, (0,) * (sample.ndim - 1) + (8, 0)) + TINY
        # The loop lets back some of what the weights keep out, so the sample is only evened.
        sample = scaled_by_cell(sample, np.sqrt(trust_in(power, 0, usual_of(power[traces_with(live)]))))
    return noise_of_sample(sample, live)


def _refined(values: Array, shape: tuple[int, ...]) -> Array:
    if values.ndim < 2 or values.shape[-2] in (1, shape[-2]):
        return values
    places = np.linspace(0, values.shape[-2] - 1, shape[-2])
    below = np.minimum(places.astype(int), values.shape[-2] - 2)
    share = (places - below).astype(np.float32)[:, None]
    return (1 - share) * values[..., below, :] + share * values[..., below + 1, :]
