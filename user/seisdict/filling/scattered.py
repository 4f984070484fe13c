"""Balance traces that lie on no grid, measure their noise, and fit them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape, rms
from seisdict.filling.geometry import Recorded, nodes_of
from seisdict.filling.interpolation import interpolated
from seisdict.filling.leftovers import is_noise, noise_among
from seisdict.noise.lines import trace_offsets
from seisdict.noise.trend import amplitude_trend
from seisdict.options.common import Options


@dataclass(frozen=True, eq=False)
class Fit:
    data: Array  # on the nodes
    error: Array  # the expected RMS error of each trace
    sigma: float
    left: Array | None  # of each recorded trace; None where that holds nothing worth a second look


def denoises(options: Options) -> bool:
    return options.denoise and options.strength > 0 and options.sigma != 0


def fitted(recorded: Recorded, live: Array, nodes: Shape, options: Options) -> Fit:
    """Windows follow the amplitude along the traces, so only its trend in time is taken out."""
    offsets, common = trace_offsets(recorded.traces, live)
    data = (recorded.traces - offsets) * live
    envelope = np.sqrt(np.einsum("it,it->t", data, data) / np.maximum(live.sum(axis=0), 1), dtype=np.float32)
    gain = amplitude_trend(envelope[None], envelope[None] > 0)
    recorded, level = replace(recorded, traces=data / gain), rms(gain, envelope[None] > 0) or 1
    noise = noise_among(recorded, live)
    if options.sigma is not None:
        noise = replace(noise, sigma=options.sigma / level)

    count, denoising, assumed = math.prod(nodes), denoises(options), noise.scaled(options.strength)
    judged = denoising or recorded.axes > 2  # else kriging takes what the events leave
    targets = np.vstack([nodes_of(nodes), recorded.coords[: len(data) * judged]])
    new = interpolated(recorded, targets, assumed, denoising, options.preset == "fast")
    left = (recorded.traces - new.traces[count:]) * live if judged else None
    if left is not None and new.validation.explained and not options.given(("reject", "steepest")):
        done = not denoising or (recorded.axes > 1 and is_noise(left, live, assumed.sigma))
        left = None if done else left
    data = (new.traces[:count] * gain + common).reshape(*nodes, -1)
    error = (np.sqrt(new.variance[:count]) * np.float32(level)).reshape(nodes)
    return Fit(data, error, noise.sigma * level, None if left is None else left * gain)
