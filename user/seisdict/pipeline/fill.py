"""The fill step: estimate what is missing, and let the learned dictionary denoise it where that helps."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import Fill, first_fill, places_of
from seisdict.filling.geometry import Recorded
from seisdict.filling.leftovers import is_noise, noise_among
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.rough import stretched
from seisdict.options.common import Options, per_axis
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import Piloted, mixed, with_pilot

DEAD_REACH = 3  # traces: dead ones further from any live one do not touch the result
FEW_GAPS = 0.1  # share of the samples below which one denoising pass is enough
GENTLEST = 0.06  # of the data's RMS: the least level at which a dictionary is learned from a fill
SAMPLE = {2: (48, 192), 3: (16, 16, 64), 4: (10, 10, 10, 48), 5: (8, 8, 8, 8, 24)}  # that it is learned from
CLEARLY_LESS = 0.8  # ratio of two estimates of the noise, below which the greater holds signal
FEEDBACK_ROUNDS = 2  # of putting the recorded traces back and refining
SUFFICIENT_SHARE = 0.35  # of a cube's fill that seems to leave only noise; weak signal may hide in that
FIRST_FILL_SHARE = 0.7  # of the result, times the share that is missing


def wanted_samples(gather: Gather) -> Array:
    """The missing samples, and dead traces beside live ones, whose zeros would else drag those down."""
    alive = gather.live.any(axis=-1)
    missing = np.zeros(gather.data.shape, bool) if gather.known is None else ~gather.known
    if alive.all() or (missing.all(axis=-1) | alive).all():
        return missing
    from scipy.ndimage import distance_transform_edt

    return missing | (~alive & (distance_transform_edt(~alive) <= DEAD_REACH))[..., None]


def recorded_samples(gather: Gather) -> Array:
    """Mutes count as recorded zeros, dead traces do not."""
    alive = gather.live.any(axis=-1, keepdims=True)
    return np.broadcast_to(alive, gather.data.shape) if gather.known is None else gather.known & alive


def filled(gather: Gather, wanted: Array, options: Options, learner: Learner) -> Result:
    """Recorded traces stay. A dictionary adds under 0.05 dB to such a fill, so it is only learned."""
    noise, recorded = _noise_among_gaps(gather, options), recorded_samples(gather)
    made = traces_with(wanted) & ~traces_with(recorded)
    fill = first_fill(
        gather.data, recorded, made, noise.scaled(options.strength), False, options.preset == "fast"
    )
    if gather.dip is not None:  # which only the method can use
        stretch = SignalBand.of(gather.data, noise).stretch
        start = Piloted(fill.data, _gentle(noise), noise.sigma, stretch, fill.data)
        refined = learner.refine(start, gather.live | wanted)
        return Result(refined, learner.dictionary(), noise.sigma, error=fill.error)
    _learn_from_sample(fill.data, gather.live | wanted, noise, options, learner)
    return Result(fill.data, learner.dictionary(), noise.sigma, error=fill.error)


def filled_and_denoised(gather: Gather, wanted: Array, options: Options, learner: Learner) -> Result:
    """Denoise the first fill; then, with many gaps, feed the recorded traces back and refine."""
    recorded, usable, fast = recorded_samples(gather), gather.live | wanted, options.preset == "fast"
    missing = float(wanted.sum() / usable.sum())
    if missing >= FEW_GAPS:
        gather = replace(gather, noise=_noise_among_gaps(gather, options))
    noise = noise_of(gather, options).scaled(options.strength)
    asked = traces_with(usable) if missing >= FEW_GAPS else traces_with(wanted) & ~traces_with(recorded)
    fill = first_fill(gather.data, recorded, asked, noise, True, fast)
    error = None if gather.known is None else fill.error
    explained = missing >= FEW_GAPS and fill.trial is not None and fill.trial.explained and not noise.across
    sufficient = explained and _leaves_only_noise(gather, fill, noise)
    if sufficient and gather.data.ndim > 3:
        _learn_from_sample(fill.data, usable, noise, options, learner)
        return Result(fill.data, learner.dictionary(), noise_of(gather, options).sigma, error=error)

    start = with_pilot(replace(gather, data=np.where(wanted, fill.data, gather.data)), options)
    rounds = 0 if missing < FEW_GAPS else 1 if fast else FEEDBACK_ROUNDS
    estimate = learner.denoise(start, usable)
    if rounds and start.whitening is None and not np.any(start.traces.statics):  # else they are other data
        estimate += np.float32(FIRST_FILL_SHARE * missing) * asked[..., None] * (fill.data - estimate)
    feedback = np.float32(min(2, 1 / (1 - missing)) if estimate.ndim > 3 else 1)
    for _ in range(rounds):
        fed = estimate + feedback * ~wanted * (start.data - estimate)
        again = replace(start, data=fed, pilot=estimate, noise=start.noise.scaled(float(feedback) ** 0.5))
        estimate = learner.refine(again, usable)
    estimate = mixed(start.restored(estimate), fill.data, SUFFICIENT_SHARE * sufficient)
    return Result(estimate, learner.dictionary(), start.sigma, error=error)


def _noise_among_gaps(gather: Gather, options: Options) -> Noise:
    """Too few neighbours are left to tell what noise they share, and without any, signal passes for noise."""
    noise, alive = noise_of(gather, options), traces_with(gather.live)
    if gather.noise_sample is not None:
        return noise
    if options.sigma is None:
        listed = noise_among(Recorded(gather.data[alive], places_of(alive)), gather.live[alive])
        noise = listed if listed.sigma < CLEARLY_LESS * noise.sigma else noise
    return replace(noise, across={})


def _leaves_only_noise(gather: Gather, fill: Fill, noise: Noise) -> bool:
    """Along one axis events fit some of the noise too, so what they leave there proves nothing."""
    alive = traces_with(gather.live)
    return gather.data.ndim > 2 and is_noise(
        gather.data[alive] - fill.data[alive], gather.live[alive], noise.sigma
    )


def _gentle(noise: Noise) -> Noise:
    return Noise(max(noise.sigma, GENTLEST), noise.spectrum)


def sample_box(data: Array, stretch: float, options: Options) -> tuple[slice, ...]:
    """A part around the loudest trace and time, just large enough to learn a dictionary from."""
    traces = np.einsum("...t,...t->...", data, data)
    loudest = np.unravel_index(traces.argmax(), traces.shape)
    centre = np.array([*loudest, np.abs(data[loudest]).argmax()])
    sizes = np.maximum(stretched(SAMPLE[data.ndim], stretch), per_axis(options.patch or (1,), data.shape))
    firsts = np.clip(centre - sizes // 2, 0, np.maximum(data.shape - sizes, 0))
    return tuple(map(slice, firsts, firsts + sizes))


def _learn_from_sample(data: Array, usable: Array, noise: Noise, options: Options, learner: Learner) -> None:
    """So that there is a dictionary to save."""
    if learner.dictionary() is None:
        stretch = SignalBand.of(data, noise.scaled(0)).stretch
        box = sample_box(data, stretch, options)
        part = np.ascontiguousarray(data[box])
        learner.refine(Piloted(part, _gentle(noise), noise.sigma, stretch, part), usable[box])
