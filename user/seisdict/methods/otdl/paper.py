"""Orthogonal tensor dictionary learning: Gemechu (2024), Mathematical Problems in Engineering.

"Silent" and "Wrong" mark where the paper leaves a choice or cannot be followed; docs/papers.md lists them.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.progress import steps
from seisdict.filling.solvers import nearest_start
from seisdict.methods.ddtf.paper import LEAST_LEARNING_THRESHOLD, THRESHOLDS, published_patch
from seisdict.methods.otdl import separable
from seisdict.methods.otdl.coders import Coder, PursuitCoder, ThresholdCoder
from seisdict.methods.otdl.separable import Separable, training_origins
from seisdict.options.common import per_axis
from seisdict.options.otdl import OtdlOptions
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.pipeline.gather import Gather
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import Orthogonal, polar_factor

# The estimate u and the iteration's number in; the mean of the coded patches D vᵢ at each sample out.
Coded = Callable[[Array, int], Array]

SPARSITY = 4  # the paper's "sparsity level", which only K-SVD has
# λ₁ and β, from the ranges that the paper searches. Clean traces are held more firmly.
CLEAN_WEIGHTS, NOISY_WEIGHTS = (0.01, 0.001), (0.005, 0.01)
# Silent: the number of iterations N. Denoising settles at once; gaps close slowly, over hundreds.
DENOISING_PASSES, FILLING_PASSES = 5, 60
LEAST_UPDATES = 20  # of the dictionary, shared among the passes where those are fewer
# Silent: the threshold λ. With noise it is as for DDTF; over gaps it falls between these shares of the RMS.
COOLING = {"soft": (0.3, 0.003), "hard": (2.0, 0.05)}


def hard_threshold(coefficients: Array, threshold: float) -> Array:
    """Equation 3."""
    return coefficients * (np.abs(coefficients) > threshold)


def orthogonal_update(basis: Orthogonal, patches: Array, threshold: float, *, fixed: int) -> Orthogonal:
    """Section 2, Algorithm 1, lines 3 to 5: one turn at equation 1. The first `fixed` atoms are A.

    Wrong: line 3 thresholds DᵀV, where Remark 1 has DᵀY. Turning D within its own span is the projection
    I − Φ_A of equation 7.
    """
    held, free = basis.atoms[:fixed], basis.atoms[fixed:]
    if not len(free):
        return basis
    coefficients = patches @ free.T
    codes = hard_threshold(coefficients, threshold)  # equation 2
    turn = polar_factor(codes.T @ coefficients, np.eye(len(free)))  # equations 6 and 7
    return Orthogonal(np.concatenate([held, turn @ free]), basis.patch)


def tensor_update(basis: Separable, patches: Array, threshold: float) -> Separable:
    """Section 3, Algorithm 2, lines 3 to 5: one turn at equation 9, for any number of axes.

    Wrong: D₂ᵀD₁ = 0 cannot hold for square orthogonal matrices, and is dropped. The transposes of A.18 and
    A.20 do not fit; each factor is Theorem A.1's solution for its own unfolding, with the others fixed.
    """
    codes = hard_threshold(basis.analyse(patches), threshold)  # equation 13
    for axis, factor in enumerate(basis.factors):
        coefficients = basis.unfolded(basis.analyse(patches), axis)
        cross = np.tensordot(basis.unfolded(codes, axis), coefficients, axes=([0, 2], [0, 2]))  # A.3
        turned = polar_factor(cross @ factor, factor)  # A.2
        basis = Separable((*basis.factors[:axis], turned, *basis.factors[axis + 1 :]))
    return basis


def admm(
    start: Array,
    recorded: Array,
    known: Array,
    coded: Coded,
    cover: Array,
    *,
    lambda1: float,
    beta: float,
    passes: int,
) -> Array:
    """Section 3.1, Algorithm 2: equation 18 with λ₂ = 1, where `cover` is Σ BᵢᵀBᵢ.

    Wrong: line 6 updates h before c and u, though equation 20 needs their new values; it comes last here.

    Notes
    -----
    The paper keeps a misfit cᵢ and a multiplier hᵢ for every patch. Coding sees only u; u sees only Σ Bᵢᵀcᵢ
    and Σ Bᵢᵀhᵢ; and both updates are linear. So their means over the patches at each sample give the same
    iterates, from arrays the size of the data.
    """
    estimate = start
    multiplier = np.zeros_like(start)
    stiffness = beta * cover
    for iteration in steps(range(passes), 1):
        model = coded(estimate, iteration)  # equation 21
        misfit = (beta * (estimate - model) + multiplier) / (lambda1 + beta)  # equation 26
        wanted = model + misfit - multiplier / beta
        estimate = (stiffness * wanted + known * recorded) / (stiffness + known)  # equation 33
        multiplier += beta * (estimate - model - misfit)  # equation 20
    return estimate


def published(
    gather: Gather, options: OtdlOptions, saved: Dictionary | None, level: float
) -> tuple[Array, Dictionary]:
    """Section 4: equation 16 inverted by ADMM, with the dictionary learned from the estimate as it improves.

    Silent: u starts from the nearest recorded traces, and Y is a random sample of a large gather's patches.
    """
    data, filling = gather.data, gather.known is not None
    known = np.ones(data.shape, bool) if gather.known is None else gather.known
    noisy = options.denoise or not filling
    coder = _coder(data.shape, options, saved)
    grid = Grid.regular(data.shape, coder.patch, per_axis(options.step or (1,), coder.patch))
    origins = training_origins(gather.live | ~known, grid, options.seed)

    passes = options.passes or (FILLING_PASSES if filling else DENOISING_PASSES)
    rule = options.shrink or "hard"
    thresholds = np.full(passes, THRESHOLDS[rule] * level * noisy)
    if filling:
        thresholds = np.maximum(thresholds, np.geomspace(*COOLING[rule], passes) * options.strength)
    niter = math.ceil(LEAST_UPDATES / passes) if options.niter is None else options.niter

    def coded(learning: bool, estimate: Array, iteration: int) -> Array:
        threshold = float(thresholds[iteration])
        if learning:
            training = Patches(estimate, coder.patch, origins)
            coder.learn(training, max(threshold, LEAST_LEARNING_THRESHOLD), niter)
        return coder.coded(estimate, grid, threshold)

    cover = grid.spread(np.ones(grid.counts, np.float32), kaiser(grid.patch, 0))
    lambda1, beta = NOISY_WEIGHTS if noisy else CLEAN_WEIGHTS
    lambda1, beta = options.lambda1 or lambda1, options.beta or beta

    def solved(learning: bool) -> Array:
        start, coding = nearest_start(data, known), partial(coded, learning)
        return admm(start, data, known, coding, cover, lambda1=lambda1, beta=beta, passes=passes)

    estimate = solved(learning=saved is None)
    dictionary = saved or coder.dictionary(Patches(estimate, coder.patch, origins))
    if saved is None and not filling:
        # Silent: Algorithm 2 puts out only the dictionaries. They denoise from the start, as dict= would.
        estimate = solved(learning=False)
    if noisy:
        # Wrong: with λ₁ ≤ 0.01 and 64 patches on a sample, u keeps 1 / (1 + 64 λ₁), over 60%, of the noise,
        # and a larger λ₁ wears the signal away pass by pass. The denoised data are the coded patches D v.
        estimate = coder.coded(estimate, grid, float(thresholds[-1]))
    return estimate, dictionary


def _coder(shape: Shape, options: OtdlOptions, saved: Dictionary | None) -> Coder:
    """The method, or one of its two baselines. Silent: D⁽⁰⁾ is the cosine basis, and A its constant atom."""
    model, frame, rule = options.model or "tensor", options.frame or "dct", options.shrink or "hard"
    if saved is not None:
        saved.check_fits(({"tensor": separable.KIND, "ksvd": PursuitCoder.KIND}.get(model, model),), shape)
    if model == "ksvd":
        sparsity = options.sparsity or SPARSITY
        if saved is None:
            return PursuitCoder.from_cosines(patch_of(shape, options), sparsity)
        return PursuitCoder(saved.atoms.reshape(len(saved.atoms), -1), saved.atoms.shape[1:], sparsity)
    family = Separable if model == "tensor" else Orthogonal
    basis = (
        family.from_frame(frame, patch_of(shape, options)) if saved is None else family.from_dictionary(saved)
    )
    if model == "tensor":
        return ThresholdCoder(basis, tensor_update, rule, options.keep)
    fixed = 1 if options.fixed is None else options.fixed
    if fixed > math.prod(basis.patch):
        raise SeisdictError(f"fixed={fixed} is more than the {math.prod(basis.patch)} atoms there are")
    return ThresholdCoder(basis, partial(orthogonal_update, fixed=fixed), rule, options.keep)


def patch_of(shape: Shape, options: OtdlOptions) -> Shape:
    """8 samples an axis, or 4 from four axes up. Only flat atoms limit a patch's size."""
    if options.model in ("orthogonal", "ksvd"):
        return published_patch(shape, options)
    return per_axis(options.patch or (8 if len(shape) < 4 else 4,), shape)
