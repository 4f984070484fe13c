"""Double sparsity dictionary: Chen, Ma and Fomel (2016), Geophysics 81(2), V103-V116."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.solvers import ist, nearest_start
from seisdict.methods.seisletdsd.model import DoubleSparsity
from seisdict.pipeline.gather import Gather

# Without keep=, the published algorithm's thresholds, in noise deviations.
THRESHOLDS = {"soft": 1.6, "hard": 3.0}
# While it interpolates they fall between these shares of the data's RMS, in each of a few cycles.
COOLING = {"soft": (0.3, 0.03), "hard": (2.0, 0.2)}
CYCLES, PASSES = 3, 10


def published(gather: Gather, model: DoubleSparsity, level: float) -> Array:
    """The paper's five steps; with gaps, the same steps inside POCS."""
    seislet = model.seislet(model.slopes(gather, gather.data, gather.live))
    if gather.known is None:
        return seislet.inverse(learn_and_threshold(seislet.forward(gather.data), model, level))

    floor = THRESHOLDS[model.rule] * level if model.options.denoise else 0.0
    thresholds = np.maximum(np.geomspace(*COOLING[model.rule], PASSES) * model.options.strength, floor / 2)

    def shrink(estimate: Array, iteration: int) -> Array:
        return seislet.inverse(model.threshold(seislet.forward(estimate), thresholds[iteration]))

    estimate = nearest_start(gather.data, gather.known)
    for cycle in range(CYCLES):
        if cycle > 0:
            seislet = model.seislet(model.slopes(gather, estimate, gather.live | ~gather.known))
        model.learn(seislet.forward(estimate), level, iterations=30 // CYCLES)
        estimate = ist(estimate, gather.data, gather.known, shrink, [1.0] * PASSES)
    return seislet.inverse(model.threshold(seislet.forward(estimate), floor)) if floor else estimate


def learn_and_threshold(coefficients: Array, model: DoubleSparsity, level: float) -> Array:
    model.learn(coefficients, level)
    return model.threshold(coefficients, THRESHOLDS[model.rule] * level)
