"""Double sparsity dictionary: Chen, Ma and Fomel (2016), Geophysics 81(2), V103-V116."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.progress import share
from seisdict.dictionaries.banded import Banded, learn_bands
from seisdict.dictionaries.learned import Dictionary
from seisdict.dictionaries.shrinkage import RULES
from seisdict.methods.ddtf import LEARNING_THRESHOLD, published_patch
from seisdict.methods.footprint import Footprint
from seisdict.options.common import per_axis
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.recovery.bandwise import (
    band_noises,
    band_percentile,
    capped,
    percentile_cut,
    threshold_bands,
    wiener_bands,
)
from seisdict.recovery.default import recover_by_default
from seisdict.recovery.gather import Gather, Result
from seisdict.recovery.noise import Noise
from seisdict.recovery.noise_estimate import estimate_noise, noise_of
from seisdict.recovery.pilot import Piloted, mixed, polished, rough_estimate
from seisdict.recovery.solvers import ist, nearest_start
from seisdict.transforms.seislet import Seislet, seislet_bands
from seisdict.transforms.slopes import local_slopes

# Without keep=, the published algorithm's thresholds, in noise deviations.
THRESHOLDS = {"soft": 1.6, "hard": 3.0}
# While it interpolates they fall between these shares of the data's RMS, in each of a few cycles.
COOLING = {"soft": (0.3, 0.03), "hard": (2.0, 0.2)}
CYCLES, PASSES = 3, 10

# The default's settings. Shifts are in traces, and differ in every bit so that every level sees a change.
LEVELS = 4
SHIFTS = {"best": (0, 15, 6, 9), "fast": (0,)}
PILOT_SHARE = 0.25  # of the result: the pilot is better where events cross or are aliased
PILOT_LEARNING_THRESHOLD, TRAINING_PATCHES = 1.5, 4000


def recover(gather: Gather, options: SeisletDsdOptions, dictionary: Dictionary | None) -> Result:
    _check(gather, options, dictionary)
    if options.domain == "seislet":
        return _on_coefficients(gather, options, dictionary)
    model = DoubleSparsity(options, gather.data.shape, dictionary)
    if not options.published:
        return recover_by_default(gather, options, SeisletLearner(gather, model))
    sigma = noise_of(gather, options).sigma
    return Result(published(gather, model, sigma * options.strength), model.dictionary(), sigma)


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


def published(gather: Gather, model: DoubleSparsity, level: float) -> Array:
    """The paper's five steps; with gaps, the same steps inside POCS."""
    seislet = model.seislet(model.slopes(gather, gather.data, gather.live))
    if gather.known is None:
        return seislet.inverse(_learn_and_threshold(seislet.forward(gather.data), model, level))

    floor = THRESHOLDS[model.rule] * level if model.options.denoise else 0.0
    thresholds = np.maximum(np.geomspace(*COOLING[model.rule], PASSES) * model.options.strength, floor / 2)

    def shrink(estimate: Array, iteration: int) -> Array:
        return seislet.inverse(model.threshold(seislet.forward(estimate), thresholds[iteration]))

    estimate = nearest_start(gather.data, gather.known)
    for cycle in range(CYCLES):
        with share(cycle / CYCLES, (cycle + 0.3) / CYCLES):
            if cycle > 0:
                seislet = model.seislet(model.slopes(gather, estimate, gather.live | ~gather.known))
            model.learn(seislet.forward(estimate), level, iterations=30 // CYCLES)
        with share((cycle + 0.3) / CYCLES, (cycle + 1) / CYCLES):
            estimate = ist(estimate, gather.data, gather.known, shrink, [1.0] * PASSES)
    return seislet.inverse(model.threshold(seislet.forward(estimate), floor)) if floor else estimate


def _learn_and_threshold(coefficients: Array, model: DoubleSparsity, level: float) -> Array:
    with share(0, 0.9):
        model.learn(coefficients, level)
    with share(0.9, 1):
        return model.threshold(coefficients, THRESHOLDS[model.rule] * level)


class SeisletLearner:
    """The default: the pilot gives the slopes, the dictionaries, and each band's Wiener gains."""

    def __init__(self, gather: Gather, model: DoubleSparsity) -> None:
        self._gather, self._model, self._learned = gather, model, False
        self.dictionary = model.dictionary

    def denoise(self, start: Piloted, usable: Array) -> Array:
        return mixed(self.refine(start, usable), start.pilot, PILOT_SHARE)

    def refine(self, start: Piloted, usable: Array) -> Array:
        """Decimation makes the seislet depend on which trace is first, so several shifts are averaged."""
        model, shifts = self._model, SHIFTS[self._model.options.preset]
        slopes = model.slopes(self._gather, start.pilot, usable)
        total = np.zeros_like(start.data)
        for index, shift in enumerate(shifts):
            lead = [(shift, 0), (0, 0)]
            mirrored_slopes = np.pad(slopes, lead, "symmetric")
            mirrored_slopes[:shift] *= -1
            seislet = model.seislet(mirrored_slopes)
            noisy, guide = (
                seislet.forward(np.pad(each, lead, "reflect")) for each in (start.data, start.pilot)
            )
            if index == 0:
                noises = band_noises(seislet, start.noise, total.shape, model.options.seed)
            if not self._learned:
                with share(0, 0.2):
                    model.learn_from_pilot(guide, noises)
                self._learned = True
            with share(0.2 + 0.8 * index / len(shifts), 0.2 + 0.8 * (index + 1) / len(shifts)):
                total += seislet.inverse(model.wiener(noisy, guide, noises))[shift:]
        return total / np.float32(len(shifts))


def _pilot(band: Array, noise: Noise) -> Array:
    return polished(band, rough_estimate(band, noise, 1), noise, 1)


def _on_coefficients(gather: Gather, options: SeisletDsdOptions, saved: Dictionary | None) -> Result:
    """domain=seislet: all between the two transforms. The noise is estimated in each band."""
    model = DoubleSparsity(options, gather.data.shape, saved)
    bands = seislet_bands(len(gather.data), model.banded.levels)
    noises = capped([estimate_noise(gather.data[band], gather.live[band]) for band in bands])
    sizes = [band.stop - band.start for band in bands]
    measured = float(np.average([noise.sigma**2 for noise in noises], weights=sizes)) ** 0.5
    sigma = measured if options.sigma is None else options.sigma
    level = sigma * options.strength
    # Details have no mean, so theirs is only what centring the gather gave them. It must not be shrunk.
    details = gather.data[bands[-1]][gather.live[bands[-1]]]
    offset = np.float32(details.mean() if details.size else 0)
    coefficients = gather.data - offset * gather.live
    if options.published:
        shrunk = _learn_and_threshold(coefficients, model, level)
    else:
        noises = [noise.scaled(level / measured) if measured else Noise(level) for noise in noises]
        pilots = [_pilot(coefficients[band], n) for band, n in zip(bands, noises, strict=True)]
        pilot = np.concatenate(pilots)
        with share(0, 0.5):
            model.learn_from_pilot(pilot, noises)
        with share(0.5, 1):
            shrunk = model.wiener(coefficients, pilot, noises)
    return Result(shrunk + offset, model.dictionary(), sigma)


def _check(gather: Gather, options: SeisletDsdOptions, dictionary: Dictionary | None) -> None:
    if options.domain == "seislet" and (gather.known is not None or gather.dip is not None):
        raise SeisdictError("mask= and dip= describe traces, but domain=seislet takes coefficients; drop one")
    if options.model == "seislet" and dictionary is not None:
        raise SeisdictError("dict= has no effect because model=seislet learns nothing; leave it out")
    if gather.dip is not None:
        options.refuse(options.SLOPE_ONLY, "dip= gives the slopes")


def _patch(shape: Shape, options: SeisletDsdOptions) -> Shape:
    if options.patch:
        return published_patch(shape, options)
    return per_axis((7,) if options.published else (16, 4), shape)


def footprint(shape: Shape, options: SeisletDsdOptions, filling: bool) -> Footprint:
    """The coarse bands of the published transform reach every trace, so it is cut in time alone."""
    whole = options.published or options.domain == "seislet"
    return Footprint((shape[0] if whole else 64, 64), 200, (2**LEVELS, 16))
