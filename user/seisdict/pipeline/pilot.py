"""The pilot: a first clean estimate, from which dictionaries are learned and Wiener gains are set."""

from dataclasses import dataclass, field, replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.band import SignalBand
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.model import Noise
from seisdict.noise.rough import dilated, rough_estimate
from seisdict.noise.spectrum import estimate_noise
from seisdict.noise.traces import TraceTerms
from seisdict.noise.whitening import Whitening
from seisdict.options.common import Options
from seisdict.pipeline.align import aligned
from seisdict.pipeline.gather import Gather, is_blind, noise_of

FITTING_ROUNDS = {"best": 4, "fast": 2}  # of predicting the traces and fitting their statics to that


@dataclass(frozen=True, eq=False)
class Piloted:
    """Data whose `noise` is stationary and spatially uncorrelated, and a pilot estimate of them."""

    data: Array
    noise: Noise  # times the user's strength=
    dilation: float  # how many times longer in time than usual patches are
    pilot: Array
    traces: TraceTerms = field(default_factory=TraceTerms)
    whitening: Whitening | None = None

    def guided_by(self, pilot: Array) -> "Piloted":
        return replace(self, pilot=pilot)

    def restored(self, estimate: Array) -> Array:
        """An estimate of `data` as one of the gather, with its statics and scales."""
        return self.traces.restored(estimate if self.whitening is None else self.whitening.restored(estimate))


def with_pilot(gather: Gather, options: Options) -> Piloted:
    """Align the traces, threshold, Wiener filter, and whiten spatially correlated noise."""
    noise, fast = noise_of(gather, options), options.preset == "fast"
    band = SignalBand.of(gather.data, noise)
    data, traces = aligned(gather.data, gather.live, noise, band.dilation, FITTING_ROUNDS[options.preset])
    if is_blind(gather, options) and not traces.alike:  # what the statics spread may have passed for noise
        noise = estimate_noise(data, gather.live)
    noise = noise.scaled(options.strength)
    pilot = rough_estimate(data, noise, band.dilation, band.highest if fast else 0.5)
    if not fast:
        pilot = wiener_filtered(data, pilot, noise, band.dilation)
    if not noise.correlation or noise.sigma == 0:
        return Piloted(data, noise, band.dilation, pilot, traces)
    white = Whitening.of(data, pilot, noise)
    return Piloted(white.data, white.noise, band.dilation, white.pilot, traces, white)


def wiener_filtered(data: Array, rough: Array, noise: Noise, dilation: float) -> Array:
    """A Wiener pass in windows of another size, whose errors differ."""
    if data.ndim == 2:
        wide = fourier_pass(data, noise, dilated((32, 64), dilation), 4, deviations=2.15)
        return fourier_pass(data, noise, dilated((32, 32), dilation), 4, pilot=(rough + wide) / 2)
    if data.ndim == 3:
        return fourier_pass(data, noise, dilated((16, 16, 16), dilation), 2, pilot=rough)
    return rough


def mixed(estimate: Array, other: Array, share_of_other: float) -> Array:
    return estimate + np.float32(share_of_other) * (other - estimate)
