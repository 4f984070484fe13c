"""Double sparsity dictionary: Chen, Ma and Fomel (2016), Geophysics 81(2), V103-V116.

The analysis model, equation 5, with A = BW: B is the seislet transform, and W a tight frame learned in each
of its bands. "Silent" marks where the paper leaves a choice; docs/papers.md lists them.
"""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.solvers import ist, nearest_start
from seisdict.methods.ddtf.paper import LEARNING_THRESHOLD, LEAST_LEARNING_THRESHOLD
from seisdict.methods.seisletdsd.banded import Subband
from seisdict.methods.seisletdsd.model import DoubleSparsity
from seisdict.pipeline.gather import Gather
from seisdict.sparse.shrinkage import RULES
from seisdict.sparse.thresholding import PERCENTILE_SAMPLES, percentile_cut, threshold_pass

ITERATIONS = 30  # K, in all of the paper's examples
# Silent: the paper picks keep= against the true answer. Without it, these noise deviations are the threshold.
THRESHOLDS = {"soft": 1.6, "hard": 3.0}
# Silent: interpolation is only proposed. The threshold falls between these shares of the data's RMS in each
# of a few cycles, after each of which the slopes are known better.
COOLING = {"soft": (0.3, 0.03), "hard": (2.0, 0.2)}
CYCLES, PASSES = 3, 10


def published(gather: Gather, model: DoubleSparsity, level: float) -> Array:
    """The five steps of the paper's summary, for noise of deviation `level`.

    Silent: the wavelet, ε and the slopes' smoothing are those of the authors' Madagascar flows.
    """
    if gather.known is not None:
        return interpolated(gather, gather.known, model, level)
    seislet = model.seislet(model.slopes(gather, gather.data, gather.live))
    coefficients = seislet.forward(gather.data)  # step 1, equation 6
    shrunk = learn_and_threshold(coefficients, model, level)  # steps 2 to 4
    return seislet.inverse(shrunk)  # step 5


def learn_and_threshold(coefficients: Array, model: DoubleSparsity, level: float) -> Array:
    learn(coefficients, model, level, ITERATIONS)
    return thresholded(coefficients, model, THRESHOLDS[model.rule] * level)


def learn(coefficients: Array, model: DoubleSparsity, level: float, iterations: int) -> None:
    """Step 2: equations 7 and 8 by turns, from spline filters of 7 × 7, on every patch of each band.

    Each band has its own W, however narrow: equation 9's Neumann boundary mirrors it on all four sides.
    Silent: λ is as for DDTF.
    """
    threshold = max(LEARNING_THRESHOLD * level, LEAST_LEARNING_THRESHOLD)
    model.learn(coefficients, [threshold] * len(model.banded.bases), iterations)


def thresholded(coefficients: Array, model: DoubleSparsity, threshold: float) -> Array:
    """Steps 3 and 4: W T(Wᵀ b), or T(b) for the seislet alone. keep= overrides `threshold`.

    Silent: one threshold serves all bands, and the adjoint is the mean of the patches at each sample.
    """
    keep, shrunk = model.options.keep, coefficients.copy()
    if model.options.model == "seislet":
        cut = threshold if keep is None else percentile_cut(np.abs(coefficients), keep)
        cuts = np.full(coefficients.shape[1], cut, np.float32)
        RULES[model.rule](shrunk, cuts, cuts)
        return shrunk
    bands = model.subbands(coefficients.shape)
    cut = threshold if keep is None else percentile_cut(sampled_sizes(coefficients, bands), keep)
    for band in bands:
        values = threshold_pass(band.of(coefficients), band.basis, band.grid, cut, model.rule)
        shrunk[band.traces] = band.trimmed(values)
    return shrunk


def sampled_sizes(coefficients: Array, bands: list[Subband]) -> Array:
    """|Wᵀ b| over all bands, or a fixed sample of it where it is large."""
    share = PERCENTILE_SAMPLES / sum(math.prod(band.grid.counts + band.grid.patch) for band in bands)
    blocks = [
        block for band in bands for block in band.sample(coefficients, share, 0).map(band.basis.analyse)
    ]
    return np.abs(np.concatenate(blocks))


def interpolated(gather: Gather, known: Array, model: DoubleSparsity, level: float) -> Array:
    """The same five steps inside POCS."""
    floor = THRESHOLDS[model.rule] * level if model.options.denoise else 0.0
    thresholds = np.maximum(np.geomspace(*COOLING[model.rule], PASSES) * model.options.strength, floor / 2)

    def shrink(estimate: Array, iteration: int) -> Array:
        return seislet.inverse(thresholded(seislet.forward(estimate), model, thresholds[iteration]))

    seislet = model.seislet(model.slopes(gather, gather.data, gather.live))
    estimate = nearest_start(gather.data, known)
    for cycle in range(CYCLES):
        if cycle > 0:
            seislet = model.seislet(model.slopes(gather, estimate, gather.live | ~known))
        learn(seislet.forward(estimate), model, level, ITERATIONS // CYCLES)
        estimate = ist(estimate, gather.data, known, shrink, [1.0] * PASSES)
    return seislet.inverse(thresholded(seislet.forward(estimate), model, floor)) if floor else estimate
