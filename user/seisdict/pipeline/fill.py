"""The fill step: estimate what is missing, and let the learned dictionary denoise it where that helps."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import Fill, first_fill
from seisdict.filling.leftovers import is_noise
from seisdict.filling.low_rank import MOST_FEEDBACK
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.rough import stretched
from seisdict.options.common import Options, per_axis
from seisdict.pipeline.denoise import denoised
from seisdict.pipeline.gap_noise import believed_among_gaps, noise_among_gaps, noise_shared_across_gaps
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import Piloted, mixed, with_pilot
from seisdict.pipeline.residual import within_the_noise

DEAD_REACH = 3  # traces: dead ones further from any live one do not touch the result
FEW_GAPS = 0.1  # share of the samples below which one denoising pass is enough
GENTLEST = 0.06  # of the data's RMS: the least level at which a dictionary is learned from a fill
SAMPLE = {2: (48, 192), 3: (16, 16, 64), 4: (10, 10, 10, 48), 5: (8, 8, 8, 8, 24)}  # that it is learned from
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
    noise, recorded = noise_among_gaps(gather, options), recorded_samples(gather)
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
    """Few gaps are filled and denoised once; many need more."""
    recorded, usable, fast = recorded_samples(gather), gather.live | wanted, options.preset == "fast"
    if wanted.sum() >= FEW_GAPS * usable.sum():
        return _among_many_gaps(gather, wanted, options, learner)
    made = traces_with(wanted) & ~traces_with(recorded)
    fill = first_fill(
        gather.data, recorded, made, noise_of(gather, options).scaled(options.strength), True, fast
    )
    result = denoised(
        replace(gather, data=np.where(wanted, fill.data, gather.data)), usable, options, learner
    )
    return replace(result, error=None if gather.known is None else fill.error)


def _among_many_gaps(gather: Gather, wanted: Array, options: Options, learner: Learner) -> Result:
    """Estimate every trace from the recorded ones, and denoise that unless it leaves only noise."""
    recorded, usable, fast = recorded_samples(gather), gather.live | wanted, options.preset == "fast"
    measured = noise_among_gaps(gather, options)
    noise = measured.scaled(options.strength)
    fill = first_fill(gather.data, recorded, traces_with(usable), noise, True, fast)
    whole = replace(gather, data=np.where(wanted, fill.data, gather.data), noise=measured)
    explained = fill.trial is not None and fill.trial.explained and not noise.across
    # Along one axis events fit some of the noise too, so what they leave there proves nothing.
    sufficient = explained and gather.data.ndim > 2 and _leaves_only_noise(gather, fill, noise.sigma)
    if sufficient and gather.data.ndim > 3:
        result = _from_the_fill(whole, fill, wanted, options, learner)
    elif shared := noise_shared_across_gaps(whole, usable, options):
        result = denoised(replace(whole, noise=shared, noise_is_settled=True), usable, options, learner)
    else:
        if not sufficient:
            whole = replace(whole, noise=believed_among_gaps(gather, measured, options))
        result = _with_feedback(whole, fill, wanted, options, learner)
        result = replace(result, data=mixed(result.data, fill.data, SUFFICIENT_SHARE * sufficient))
    return replace(result, error=None if gather.known is None else fill.error)


def _from_the_fill(whole: Gather, fill: Fill, wanted: Array, options: Options, learner: Learner) -> Result:
    """The fill is the pilot of one pass; or the result, if low rank could not improve on its events."""
    noise, usable, estimate = noise_of(whole, options), whole.live | wanted, fill.data
    if fill.improved:
        stretch = SignalBand.of(whole.data[traces_with(whole.live)], noise).stretch
        start = Piloted(whole.data, noise.scaled(options.strength), noise.sigma, stretch, estimate)
        estimate = learner.refine(_fed_back(start, estimate, wanted, usable), usable)
    _learn_from_sample(estimate, usable, noise.scaled(options.strength), options, learner)
    return Result(estimate, learner.dictionary(), noise.sigma)


def _with_feedback(whole: Gather, fill: Fill, wanted: Array, options: Options, learner: Learner) -> Result:
    """Denoise; then put the recorded traces back and refine."""
    start, usable = with_pilot(whole, options), whole.live | wanted
    estimate = learner.denoise(start, usable)
    if start.whitening is None and not np.any(start.traces.statics):  # else they are other data
        share = np.float32(FIRST_FILL_SHARE * wanted.sum() / usable.sum())
        # If the fill took more than noise from the recorded traces, it has no say on them.
        fair = _leaves_only_noise(whole, fill, start.sigma * options.strength)
        estimate += share * (traces_with(usable)[..., None] if fair else wanted) * (fill.data - estimate)
    for _ in range(1 if options.preset == "fast" else FEEDBACK_ROUNDS):
        estimate = learner.refine(_fed_back(start, estimate, wanted, usable), usable)
    estimate = within_the_noise(np.where(wanted, estimate, start.data), estimate, start.noise.sigma)
    return Result(start.restored(estimate), learner.dictionary(), start.sigma)


def _fed_back(start: Piloted, estimate: Array, wanted: Array, usable: Array) -> Piloted:
    """The `estimate` with the recorded samples put back; along many axes, the sparser the more strongly."""
    feedback = min(MOST_FEEDBACK, 1 / (1 - float(wanted.sum() / usable.sum()))) if estimate.ndim > 3 else 1.0
    fed = estimate + np.float32(feedback) * ~wanted * (start.data - estimate)
    return replace(start, data=fed, pilot=estimate, noise=start.noise.scaled(feedback**0.5))


def _leaves_only_noise(gather: Gather, fill: Fill, sigma: float) -> bool:
    alive = traces_with(gather.live)
    return is_noise(gather.data[alive] - fill.data[alive], gather.live[alive], sigma)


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
