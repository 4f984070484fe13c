"""Data-driven tight frame: Yu, Ma, Zhang and Sacchi (2015), Geophysics 80(5), V119-V132."""

import math
from functools import partial

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.filling.solvers import ist, nearest_start
from seisdict.options.common import Options, per_axis
from seisdict.options.ddtf import DdtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection, complexity
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import Orthogonal, learn
from seisdict.sparse.thresholding import percentile_threshold, threshold_pass

LARGEST_PATCH = 4096  # samples: the SVD's cost grows with the cube of this
# The paper tunes its thresholds for each example. These are in noise deviations.
LEARNING_THRESHOLD = 3.5
THRESHOLDS = {"soft": 1.35, "hard": 2.9}
# While interpolating, λ starts at a share of the data's RMS and falls as in the authors' runs.
FIRST_THRESHOLDS = {"soft": 0.06, "hard": 1.5}
COOLING, PASSES, CYCLES = 0.9, 20, 4
SELECTED_SHARE = 0.01  # of the patches, where not all are trained on


def published(gather: Gather, options: DdtfOptions, saved: Dictionary | None, selection: Selection) -> Result:
    """Learn W by equation 3, then denoise by equation 5 or interpolate by IST."""
    data, shape = gather.data, gather.data.shape
    sigma = noise_of(gather, options).sigma
    level = sigma * options.strength
    rule = options.shrink or "soft"
    if saved is None:
        basis = Orthogonal.from_frame(options.frame or "haar", published_patch(shape, options))
    else:
        saved.check_fits(("orthogonal",), shape)
        basis = Orthogonal.from_dictionary(saved)
    grid = Grid.regular(shape, basis.patch, per_axis(options.step or (1,), basis.patch))

    def trained(basis: Orthogonal, estimate: Array, live: Array, threshold: float) -> Orthogonal:
        if saved is not None:
            return basis
        count = round(SELECTED_SHARE * math.prod(grid.counts))
        origins = selection.origins(grid, live, count, partial(complexity, estimate, grid))
        training = Patches(estimate, basis.patch, origins)
        return learn(basis, training, threshold, 10 if options.niter is None else options.niter)

    def shrunk(basis: Orthogonal, estimate: Array, threshold: float) -> Array:
        if options.keep is not None:
            threshold = percentile_threshold(estimate, basis, grid, options.keep)
        return threshold_pass(estimate, basis, grid, threshold, rule)

    if gather.known is None:
        basis = trained(basis, data, gather.live, max(LEARNING_THRESHOLD * level, 0.1))
        return Result(shrunk(basis, data, THRESHOLDS[rule] * level), basis.to_dictionary(), sigma)

    passes, cycles = options.passes or PASSES, options.cycles or CYCLES
    floor = THRESHOLDS[rule] * level if options.denoise else 0.0
    cooling = FIRST_THRESHOLDS[rule] * COOLING ** np.linspace(0, PASSES - 1, passes) * options.strength
    thresholds, alphas = np.maximum(cooling, floor / 2), feedback(options, passes)
    # A soft threshold takes something on every pass, which only feedback gives back.
    if options.alpha is None and rule == "soft":
        thresholds *= alphas

    def shrink(basis: Orthogonal, estimate: Array, iteration: int) -> Array:
        return shrunk(basis, estimate, thresholds[iteration])

    estimate = nearest_start(data, gather.known)
    for _ in range(cycles):
        usable = gather.live | ~gather.known
        basis = trained(basis, estimate, usable, max(LEARNING_THRESHOLD * floor / THRESHOLDS[rule], 0.5))
        estimate = ist(estimate, data, gather.known, partial(shrink, basis), alphas)
    if options.denoise and options.solver == "pocs":
        estimate = shrunk(basis, estimate, floor)
    return Result(estimate, basis.to_dictionary(), sigma)


def feedback(options: DdtfOptions, passes: int) -> list[float]:
    """α for each iteration: 1 for clean traces and for POCS, falling from 1 to 0 for noisy ones."""
    if options.alpha is not None:
        return [options.alpha] * passes
    if options.denoise and options.solver != "pocs":
        return list(np.linspace(0, 1, passes)[::-1])
    return [1.0] * passes


def published_patch(shape: Shape, options: Options) -> Shape:
    """8 samples an axis, or 4 from four axes up."""
    patch = per_axis(options.patch or (8 if len(shape) < 4 else 4,), shape)
    if math.prod(patch) > LARGEST_PATCH:
        raise SeisdictError(
            f"patch= holds {math.prod(patch)} samples; use at most {LARGEST_PATCH}, or sfotdl"
        )
    return patch
