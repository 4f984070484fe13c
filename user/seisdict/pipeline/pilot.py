"""The pilot: a first clean estimate, from which dictionaries are learned and Wiener gains are set."""

from dataclasses import dataclass, field, replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate, stretched
from seisdict.noise.traces import TraceTerms
from seisdict.noise.whitening import Whitening
from seisdict.options.common import Options
from seisdict.pipeline.align import aligned
from seisdict.pipeline.gather import Gather


@dataclass(frozen=True, eq=False)
class Piloted:
    """Data whose `noise` is the same everywhere and each trace's own, and a pilot estimate of them."""

    data: Array
    noise: Noise  # times the user's strength=
    sigma: float  # of the gather's noise, without it
    stretch: float  # of patches in time
    pilot: Array
    traces: TraceTerms = field(default_factory=TraceTerms)
    whitening: Whitening | None = None

    def guided_by(self, pilot: Array) -> "Piloted":
        return replace(self, pilot=pilot)

    def restored(self, estimate: Array) -> Array:
        """An estimate of `data` as one of the gather, with its statics and scales."""
        return self.traces.restored(estimate if self.whitening is None else self.whitening.restored(estimate))


def with_pilot(gather: Gather, options: Options) -> Piloted:
    """Align the traces, threshold, Wiener filter, and whiten what noise the traces share."""
    start = aligned(gather, options)
    data, noise, pilot = start.data, start.noise.scaled(options.strength), start.rough
    if pilot is None or options.strength != 1:
        pilot = rough_estimate(data, noise, start.stretch)
    if options.preset != "fast":
        pilot = wiener_filtered(data, pilot, noise, start.stretch)
    if not noise.across or noise.sigma == 0:
        return Piloted(data, noise, start.sigma, start.stretch, pilot, start.traces)
    white = Whitening.of(data, pilot, noise)
    return Piloted(white.data, white.noise, start.sigma, start.stretch, white.pilot, start.traces, white)


def wiener_filtered(data: Array, rough: Array, noise: Noise, stretch: float) -> Array:
    """A Wiener pass in windows of another size, whose errors differ."""
    if data.ndim == 2:
        wide = fourier_pass(data, noise, stretched((32, 64), stretch), 4, deviations=2.15)
        return fourier_pass(data, noise, stretched((32, 32), stretch), 4, pilot=(rough + wide) / 2)
    if data.ndim == 3:
        return fourier_pass(data, noise, stretched((16, 16, 16), stretch), 2, pilot=rough)
    return rough


def mixed(estimate: Array, other: Array, share_of_other: float) -> Array:
    return estimate + np.float32(share_of_other) * (other - estimate)
