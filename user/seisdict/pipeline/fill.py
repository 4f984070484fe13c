"""The fill step: interpolate what is missing, and keep the recorded traces."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import first_fill
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.rough import dilated
from seisdict.options.common import Options, per_axis
from seisdict.pipeline.gather import Gather, Result, noise_of, recorded_samples
from seisdict.pipeline.learner import Learner
from seisdict.pipeline.pilot import Piloted

DEAD_REACH = 3  # traces: dead ones further from any live one do not touch the result
GENTLEST = 0.06  # of the data's RMS: the least level at which a dictionary is learned from a fill
SAMPLE = {2: (48, 192), 3: (16, 16, 64), 4: (10, 10, 10, 48), 5: (8, 8, 8, 8, 24)}  # that it is learned from


def wanted_samples(gather: Gather) -> Array:
    """The missing samples, and dead traces beside live ones, whose zeros would else drag those down."""
    alive = gather.live.any(axis=-1)
    missing = np.zeros(gather.data.shape, bool) if gather.known is None else ~gather.known
    if alive.all() or (missing.all(axis=-1) | alive).all():
        return missing
    from scipy.ndimage import distance_transform_edt

    return missing | (~alive & (distance_transform_edt(~alive) <= DEAD_REACH))[..., None]


def filled(gather: Gather, wanted: Array, options: Options, learner: Learner) -> Result:
    """Recorded traces stay. A dictionary adds under 0.05 dB to such a fill, so it is only learned."""
    noise, recorded = replace(noise_of(gather, options), correlation={}), recorded_samples(gather)
    made = traces_with(wanted) & ~traces_with(recorded)
    fill = first_fill(
        gather.data, recorded, made, noise.scaled(options.strength), False, options.preset == "fast"
    )
    if gather.dip is not None:  # which only the method can use
        dilation = SignalBand.of(gather.data, noise).dilation
        start = Piloted(fill.data, _gentle(noise), dilation, fill.data)
        refined = learner.refine(start, gather.live | wanted)
        return Result(refined, learner.dictionary(), noise.sigma, error=fill.error)
    learn_from_sample(fill.data, gather.live | wanted, noise, options, learner)
    return Result(fill.data, learner.dictionary(), noise.sigma, error=fill.error)


def _gentle(noise: Noise) -> Noise:
    return Noise(max(noise.sigma, GENTLEST), noise.spectrum)


def sample_box(data: Array, dilation: float, options: Options) -> tuple[slice, ...]:
    """A part around the loudest trace and time, just large enough to learn a dictionary from."""
    traces = np.einsum("...t,...t->...", data, data)
    loudest = np.unravel_index(traces.argmax(), traces.shape)
    centre = np.array([*loudest, np.abs(data[loudest]).argmax()])
    sizes = np.maximum(dilated(SAMPLE[data.ndim], dilation), per_axis(options.patch or (1,), data.shape))
    firsts = np.clip(centre - sizes // 2, 0, np.maximum(data.shape - sizes, 0))
    return tuple(map(slice, firsts, firsts + sizes))


def learn_from_sample(data: Array, usable: Array, noise: Noise, options: Options, learner: Learner) -> None:
    """So that there is a dictionary to save."""
    if learner.dictionary() is None:
        dilation = SignalBand.of(data, noise.scaled(0)).dilation
        box = sample_box(data, dilation, options)
        part = np.ascontiguousarray(data[box])
        learner.refine(Piloted(part, _gentle(noise), dilation, part), usable[box])
