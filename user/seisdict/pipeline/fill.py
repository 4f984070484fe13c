"""The fill step: estimate what is missing, then let the learned dictionary refine it."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.gaps import first_fill
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, noise_of
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import Piloted, with_pilot

DEAD_REACH = 3  # traces: dead ones further from any live one do not touch the result
FEW_GAPS = 0.1  # share of the samples below which one denoising pass is enough
GENTLE, GENTLEST = 0.7, 0.06  # the level at which clean data are refined: of their noise, and of their RMS
FEEDBACK_ROUNDS = 2
FIRST_FILL_SHARE = 0.7  # of the result, times the share that is missing


def wanted_samples(gather: Gather) -> Array:
    """The missing samples, and dead traces beside live ones, whose zeros would else drag those down."""
    alive = gather.live.any(axis=-1)
    missing = np.zeros(gather.data.shape, bool) if gather.known is None else ~gather.known
    if alive.all():
        return missing
    from scipy.ndimage import distance_transform_edt

    return missing | (~alive & (distance_transform_edt(~alive) <= DEAD_REACH))[..., None]


def _recorded(gather: Gather, wanted: Array) -> Array:
    """Mutes count as recorded zeros, dead traces do not."""
    return ~wanted & gather.live.any(axis=-1, keepdims=True)


def filled(gather: Gather, wanted: Array, options: Options, learner: Learner) -> tuple[Array, float]:
    """Recorded traces stay, so what is incoherent in them only sets how gently the fill is refined."""
    data, noise, fast = gather.data, noise_of(gather, options), options.preset == "fast"
    gentle = Noise(max(GENTLE * noise.sigma, GENTLEST) * options.strength, noise.spectrum)
    whole = data
    if wanted.any():
        first, _ = first_fill(data, _recorded(gather, wanted), wanted, noise.scaled(0), fast)
        whole = np.where(wanted, first, data)
    start = Piloted(whole, gentle, noise.sigma, SignalBand.of(data, noise).stretch, whole)
    return learner.refine(start, gather.live | wanted), noise.sigma


def filled_and_denoised(
    gather: Gather, wanted: Array, options: Options, learner: Learner
) -> tuple[Array, float]:
    """Denoise the first fill; then, with many gaps, feed the recorded traces back and refine."""
    recorded, usable, fast = _recorded(gather, wanted), gather.live | wanted, options.preset == "fast"
    missing = float(wanted.sum() / usable.sum())
    noise = noise_of(gather, options).scaled(options.strength)
    first, covered = first_fill(gather.data, recorded, wanted, noise, fast)
    start = with_pilot(replace(gather, data=np.where(wanted, first, gather.data)), options)
    rounds = 0 if missing < FEW_GAPS else 1 if fast else FEEDBACK_ROUNDS
    estimate = learner.denoise(start, usable)
    if start.whitening is None and not np.any(start.traces.statics):  # else the first fill is of other data
        estimate += np.float32(FIRST_FILL_SHARE * missing) * covered * (first - estimate)
    feedback = np.float32(min(2, 1 / (1 - missing)) if estimate.ndim > 3 else 1)
    for _ in range(rounds):
        fed = estimate + feedback * ~wanted * (start.data - estimate)
        again = replace(start, data=fed, pilot=estimate, noise=start.noise.scaled(float(feedback) ** 0.5))
        estimate = learner.refine(again, usable)
    return start.restored(estimate), start.sigma
