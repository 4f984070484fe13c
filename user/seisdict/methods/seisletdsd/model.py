"""The double sparsity dictionary, as both the paper and the default use it."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.ddtf.paper import LEARNING_THRESHOLD, published_patch
from seisdict.methods.seisletdsd.banded import Banded, learn_bands
from seisdict.methods.seisletdsd.bandwise import (
    band_percentile,
    percentile_cut,
    threshold_bands,
    wiener_bands,
)
from seisdict.noise.model import Noise
from seisdict.options.common import per_axis
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.pipeline.gather import Gather
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.shrinkage import RULES
from seisdict.transforms.seislet import Seislet
from seisdict.transforms.slopes import local_slopes

LEVELS = 4
PILOT_LEARNING_THRESHOLD, TRAINING_PATCHES = 1.5, 4000


class DoubleSparsity:
    """A = BW of equation 2, as the options describe it: B is the seislet, and W is learned band by band."""

    def __init__(self, options: SeisletDsdOptions, shape: Shape, saved: Dictionary | None) -> None:
        self.options, self._learns = options, saved is None and options.model != "seislet"
        if saved is not None:
            self.banded = Banded.from_dictionary(saved, shape)
        elif options.published:
            self.banded = Banded.from_frame(options.frame or "spline", _patch(shape, options), shape[0])
        else:
            self.banded = Banded.from_frame("dct", _patch(shape, options), shape[0], LEVELS)
        usual = (1,) if options.published else (2, 1) if options.preset == "best" else (4, 2)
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
        return local_slopes(data, radius=radius, order=self.order, known=usable, start=self.options.p0 or 0.0)

    def seislet(self, slopes: Array) -> Seislet:
        wavelet, eps = self.options.type or "biorthogonal", self.options.eps or 0.1
        levels = None if self.options.published else self.banded.levels
        return Seislet(slopes, wavelet=wavelet, order=self.order, eps=eps, levels=levels)

    def learn(self, coefficients: Array, level: float, iterations: int = 30) -> None:
        """Equations 7 and 8, on every patch, for noise of deviation `level`."""
        thresholds = [max(LEARNING_THRESHOLD * level, 0.1)] * len(self.banded.bases)
        self._learn(coefficients, thresholds, iterations, math.inf)

    def threshold(self, coefficients: Array, threshold: float) -> Array:
        """W T(Wᵀ b), or T(b) for the seislet alone. keep= overrides `threshold`."""
        keep = self.options.keep
        if self.options.model == "seislet":
            cut = threshold if keep is None else percentile_cut(np.abs(coefficients), keep)
            shrunk, cuts = coefficients.copy(), np.full(coefficients.shape[1], cut, np.float32)
            RULES[self.rule](shrunk, cuts, cuts)
            return shrunk
        bands = self.banded.bands(coefficients.shape, self.step)
        cut = threshold if keep is None else band_percentile(coefficients, bands, keep)
        return threshold_bands(coefficients, bands, cut, self.rule)

    def learn_from_pilot(self, pilot: Array, noises: list[Noise]) -> None:
        """Learn from coefficients that are nearly free of noise, and so can be thresholded lower."""
        thresholds = [max(PILOT_LEARNING_THRESHOLD * noise.sigma, 0.02) for noise in noises]
        self._learn(pilot, thresholds, 6 if self.options.preset == "best" else 2, TRAINING_PATCHES)

    def wiener(self, coefficients: Array, pilot: Array, noises: list[Noise]) -> Array:
        return wiener_bands(coefficients, pilot, self.banded.bands(coefficients.shape, self.step), noises)

    def _learn(self, coefficients: Array, thresholds: list[float], iterations: int, patches: float) -> None:
        if self._learns:
            bands = self.banded.bands(coefficients.shape, self.step)
            niter = iterations if self.options.niter is None else self.options.niter
            self.banded = learn_bands(bands, coefficients, thresholds, niter, patches, self.options.seed)


def _patch(shape: Shape, options: SeisletDsdOptions) -> Shape:
    if options.patch:
        return published_patch(shape, options)
    return per_axis((7,) if options.published else (16, 4), shape)
