"""Orthogonal tensor dictionary learning: Gemechu, Mathematical Problems in Engineering."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.filling.solvers import nearest_start
from seisdict.methods.ddtf.paper import THRESHOLDS, published_patch
from seisdict.methods.otdl import separable
from seisdict.methods.otdl.admm import admm
from seisdict.methods.otdl.coders import Coder, PursuitCoder, ThresholdCoder
from seisdict.methods.otdl.separable import Separable, training_origins
from seisdict.options.common import per_axis
from seisdict.options.otdl import OtdlOptions
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.pipeline.gather import Gather
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import Orthogonal

# The paper gives no threshold. With noise it is so many deviations, as for DDTF.
# While interpolating it falls between these shares of the data's RMS.
COOLING = {"soft": (0.3, 0.003), "hard": (2.0, 0.05)}
FILLING_PASSES = 60
# λ₁ and β. One pass takes the coded patches as they are; many must keep hold of the recorded samples.
ONE_PASS, NOISY_PASSES, CLEAN_PASSES = (1000.0, 10.0), (0.01, 0.01), (0.01, 0.001)


def published(
    gather: Gather, options: OtdlOptions, saved: Dictionary | None, level: float
) -> tuple[Array, Dictionary]:
    """Equation 18 by ADMM, with the dictionary learned from the estimate as that improves."""
    data, filling = gather.data, gather.known is not None
    known = np.ones(data.shape, bool) if gather.known is None else gather.known
    noisy = options.denoise or not filling
    coder = _coder(data.shape, options, saved)
    grid = Grid.regular(data.shape, coder.patch, per_axis(options.step or (1,), coder.patch))
    origins = training_origins(gather.live | ~known, grid, options.seed)

    passes, rule = options.passes or (FILLING_PASSES if filling else 1), options.shrink or "hard"
    thresholds = np.full(passes, THRESHOLDS[rule] * level * noisy)
    if filling:
        thresholds = np.maximum(thresholds, np.geomspace(*COOLING[rule], passes) * options.strength)
    niter = math.ceil(20 / passes) if options.niter is None else options.niter

    def coded(estimate: Array, iteration: int) -> Array:
        if saved is None:
            coder.learn(Patches(estimate, coder.patch, origins), max(thresholds[iteration], 0.1), niter)
        return coder.coded(estimate, grid, thresholds[iteration])

    cover = grid.spread(np.ones(grid.counts, np.float32), kaiser(grid.patch, 0))
    lambda1, beta = CLEAN_PASSES if not noisy else ONE_PASS if passes == 1 else NOISY_PASSES
    weights = {"lambda1": options.lambda1 or lambda1, "beta": options.beta or beta}
    estimate = admm(nearest_start(data, known), data, known, coded, cover, passes=passes, **weights)
    return estimate, saved or coder.dictionary(Patches(estimate, coder.patch, origins))


def _coder(shape: Shape, options: OtdlOptions, saved: Dictionary | None) -> Coder:
    model, frame = options.model or "tensor", options.frame or "dct"
    if saved is not None:
        saved.check_fits(({"tensor": separable.KIND, "ksvd": PursuitCoder.KIND}.get(model, model),), shape)
    if model == "ksvd":
        sparsity = options.sparsity or 4
        if saved is None:
            return PursuitCoder.from_cosines(patch_of(shape, options), sparsity)
        return PursuitCoder(saved.atoms.reshape(len(saved.atoms), -1), saved.atoms.shape[1:], sparsity)
    family = Separable if model == "tensor" else Orthogonal
    basis = (
        family.from_frame(frame, patch_of(shape, options)) if saved is None else family.from_dictionary(saved)
    )
    fixed = 1 if options.fixed is None else options.fixed
    if fixed > math.prod(basis.patch):
        raise SeisdictError(f"fixed={fixed} is more than the {math.prod(basis.patch)} atoms there are")
    return ThresholdCoder(basis, options.shrink or "hard", options.keep, fixed)


def patch_of(shape: Shape, options: OtdlOptions) -> Shape:
    if options.model in ("orthogonal", "ksvd"):
        return published_patch(shape, options)
    return per_axis(options.patch or (8 if len(shape) < 4 else 4,), shape)
