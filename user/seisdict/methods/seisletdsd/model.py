"""The double sparsity dictionary, as both the paper and the default use it."""

import math

from seisdict.base.arrays import Array, Shape
from seisdict.methods.ddtf.paper import published_patch
from seisdict.methods.seisletdsd.banded import Banded, Subband, learn_bands
from seisdict.methods.seisletdsd.bandwise import wiener_bands
from seisdict.noise.model import Noise
from seisdict.options.common import per_axis
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.pipeline.gather import Gather
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import LOWEST_THRESHOLD
from seisdict.transforms.seislet import Seislet
from seisdict.transforms.slopes import local_slopes

PATCH = (16, 4)  # samples and traces of a band: long and narrow, as each trace spans several of the data's
STEPS = {"best": (4, 1), "fast": (4, 2)}  # samples and traces: half the step in time gains under 0.01 dB
ITERATIONS = 2  # of learning: a pilot is nearly sparse in the cosines already
LEVELS = 4  # halvings by default: slopes do not hold over more than 16 traces
PILOT_LEARNING_THRESHOLD = 1.5  # noise deviations: a pilot holds little noise to keep out
TRAINING_PATCHES = 2500  # in a band, by default: about 40 for each atom


class DoubleSparsity:
    """A = BW of equation 2, as the options describe it: B is the seislet, and W is learned band by band."""

    def __init__(self, options: SeisletDsdOptions, shape: Shape, saved: Dictionary | None) -> None:
        self.options, self.learns = options, saved is None and options.model != "seislet"
        if saved is not None:
            self.banded = Banded.from_dictionary(saved, shape)
        elif options.published:
            self.banded = Banded.for_every_band(options.frame or "spline", _patch(shape, options), shape[0])
        else:
            self.banded = Banded.from_frame("dct", _patch(shape, options), shape[0], LEVELS)
        usual = (1,) if options.published else STEPS[options.preset]
        self.step = per_axis(options.step or usual, self.banded.patch)
        self.order = options.order or (1 if options.published else 2)
        self.rule = options.shrink or "soft"

    def dictionary(self) -> Dictionary | None:
        return None if self.options.model == "seislet" else self.banded.to_dictionary()

    def slopes(self, gather: Gather, data: Array, usable: Array) -> Array:
        """The user's slopes, or those of `data`."""
        if gather.dip is not None:
            return gather.dip
        radius = (self.options.rect2 or 10, self.options.rect1 or 10)
        start, coarse = self.options.p0 or 0.0, not self.options.published
        return local_slopes(data, radius=radius, order=self.order, known=usable, start=start, coarse=coarse)

    def seislet(self, slopes: Array) -> Seislet:
        """The default moves traces by interpolation, unless eps= asks for the plane-wave filter."""
        options, wavelet = self.options, self.options.type or "biorthogonal"
        eps, levels = (options.eps or 0.1, None) if options.published else (options.eps, self.banded.levels)
        return Seislet(slopes, wavelet=wavelet, order=self.order, eps=eps, levels=levels)

    def subbands(self, shape: Shape) -> list[Subband]:
        return self.banded.bands(shape, self.step, mirrored=self.options.published)

    def learn(
        self, coefficients: Array, thresholds: list[float], iterations: int, patches: float = math.inf
    ) -> None:
        """Adapt each band's dictionary at its own threshold, on at most so many `patches`."""
        if self.learns:
            bands = self.subbands(coefficients.shape)
            niter = iterations if self.options.niter is None else self.options.niter
            self.banded = learn_bands(bands, coefficients, thresholds, niter, patches, self.options.seed)

    def learn_from_pilot(self, pilot: Array, noises: list[Noise]) -> None:
        """Learn from coefficients that are nearly free of noise, and so can be thresholded lower."""
        thresholds = [max(PILOT_LEARNING_THRESHOLD * noise.sigma, LOWEST_THRESHOLD) for noise in noises]
        self.learn(pilot, thresholds, ITERATIONS, TRAINING_PATCHES)

    def wiener(self, coefficients: Array, pilot: Array, noises: list[Noise]) -> Array:
        return wiener_bands(coefficients, pilot, self.subbands(coefficients.shape), noises)


def _patch(shape: Shape, options: SeisletDsdOptions) -> Shape:
    if options.patch:
        return published_patch(shape, options)
    return per_axis((7,) if options.published else PATCH, shape)
