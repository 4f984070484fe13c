"""Data-driven tight frame: Yu, Ma, Zhang and Sacchi (2015), Geophysics 80(5), V119-V132.

"Silent" and "Wrong" mark where the paper leaves a choice or cannot be followed; docs/papers.md lists them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.filling.solvers import ist, nearest_start
from seisdict.options.common import Options, per_axis
from seisdict.options.ddtf import DdtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import Orthogonal, learn
from seisdict.sparse.thresholding import percentile_threshold, threshold_pass

# The data, a grid of patches and the samples fit to learn from in; the training patches' origins out.
Chooser = Callable[[Array, Grid, Array], Array]

LARGEST_PATCH = 4096  # samples: the SVD's cost grows with the cube of this
CYCLES = 4  # of training and interpolation: the paper gains nothing from more

# Silent: the paper tunes λ for each example, and gives neither its values nor the iteration counts.
ITERATIONS = 10  # of training: more gain little
LEARNING_THRESHOLD = 3.5  # noise deviations, which few coefficients of noise alone exceed
THRESHOLDS = {"soft": 1.35, "hard": 2.9}  # noise deviations: near the best SNR under white noise
# Of the data's RMS. At λ = 0 the frame cannot move, and a start that copies traces has errors to ignore.
LEAST_LEARNING_THRESHOLD, LEAST_FILLING_THRESHOLD = 0.1, 0.5
# While interpolating, λ starts at these shares of the RMS and falls as in the authors' own runs.
FIRST_THRESHOLDS = {"soft": 0.06, "hard": 1.5}
COOLING, PASSES = 0.9, 20


def published_patch(shape: Shape, options: Options) -> Shape:
    """r = 8 samples an axis, or 4 from four axes up."""
    patch = per_axis(options.patch or (8 if len(shape) < 4 else 4,), shape)
    if math.prod(patch) > LARGEST_PATCH:
        raise SeisdictError(
            f"patch= holds {math.prod(patch)} samples; use at most {LARGEST_PATCH}, or sfotdl"
        )
    return patch


def every_patch(data: Array, grid: Grid, usable: Array) -> Array:
    """Figure 2: each patch is a column of G."""
    return Selection("full").origins(grid, usable, 0)


@dataclass
class TightFrame:
    """The filter bank W, which changes as it is trained, and the patches that it is applied to."""

    basis: Orthogonal
    grid: Grid
    options: DdtfOptions
    choose: Chooser | None  # None for a saved filter bank, which is not trained

    @classmethod
    def initial(
        cls, shape: Shape, options: DdtfOptions, saved: Dictionary | None, choose: Chooser
    ) -> "TightFrame":
        """Figure 1: the tensor product of Haar filters, on patches that overlap as far as they can."""
        if saved is None:
            basis = Orthogonal.from_frame(options.frame or "haar", published_patch(shape, options))
        else:
            saved.check_fits(("orthogonal",), shape)
            basis = Orthogonal.from_dictionary(saved)
        grid = Grid.regular(shape, basis.patch, per_axis(options.step or (1,), basis.patch))
        return cls(basis, grid, options, choose if saved is None else None)

    @property
    def rule(self) -> str:
        """T_λ. The text shrinks softly; the authors' own runs use shrink=hard."""
        return self.options.shrink or "soft"

    def train(self, data: Array, usable: Array, threshold: float) -> None:
        """Equation 3, by turns: V is W G under a hard threshold, and W solves equations 6 and 7.

        Wrong: the text takes W = X Uᵀ from V Gᵀ = U D Xᵀ. That is Wᵀ, the appendix's A.
        """
        if self.choose is not None:
            training = Patches(data, self.basis.patch, self.choose(data, self.grid, usable))
            niter = ITERATIONS if self.options.niter is None else self.options.niter
            self.basis = learn(self.basis, training, threshold, niter)

    def shrunk(self, data: Array, threshold: float) -> Array:
        """Equation 5: D_λ(g) = Wᵀ T_λ W g, as the mean over all patches. keep= overrides `threshold`."""
        if self.options.keep is not None:
            threshold = percentile_threshold(data, self.basis, self.grid, self.options.keep)
        return threshold_pass(data, self.basis, self.grid, threshold, self.rule)


def published(
    gather: Gather,
    options: DdtfOptions,
    saved: Dictionary | None,
    choose: Chooser = every_patch,
    solver: str = "ist",
) -> Result:
    """Equation 4: denoising where A is the identity, and interpolation where it samples."""
    sigma = noise_of(gather, options).sigma
    level = sigma * options.strength
    frame = TightFrame.initial(gather.data.shape, options, saved, choose)
    if gather.known is None:
        frame.train(gather.data, gather.live, max(LEARNING_THRESHOLD * level, LEAST_LEARNING_THRESHOLD))
        estimate = frame.shrunk(gather.data, THRESHOLDS[frame.rule] * level)
    else:
        estimate = interpolated(
            gather, gather.known, frame, level * options.denoise, options.solver or solver
        )
    return Result(estimate, frame.basis.to_dictionary(), sigma)


def interpolated(gather: Gather, known: Array, frame: TightFrame, level: float, solver: str) -> Array:
    """Cycles of training and IST, from a zero-order interpolation. `level` is the noise to be removed."""
    options, denoising = frame.options, THRESHOLDS[frame.rule] * level
    passes = options.passes or PASSES
    alphas = feedback(options, solver, passes)
    cooling = FIRST_THRESHOLDS[frame.rule] * options.strength * COOLING ** np.linspace(0, PASSES - 1, passes)
    thresholds = np.maximum(cooling, denoising / 2)  # half, since the passes add up
    if options.alpha is None and frame.rule == "soft":
        thresholds *= alphas  # Silent: a soft λ takes something on every pass, which only α gives back

    estimate = nearest_start(gather.data, known)
    for _ in range(options.cycles or CYCLES):
        frame.train(estimate, gather.live | ~known, max(LEARNING_THRESHOLD * level, LEAST_FILLING_THRESHOLD))
        estimate = ist(estimate, gather.data, known, lambda g, k: frame.shrunk(g, thresholds[k]), alphas)
    # POCS ends by putting the noisy traces back, so equation 5 follows it once more.
    return frame.shrunk(estimate, denoising) if options.denoise and solver == "pocs" else estimate


def feedback(options: DdtfOptions, solver: str, passes: int) -> list[float]:
    """αₖ: 1 for clean traces and for POCS; from 1 to 0 for noisy ones. Silent: it falls in a line."""
    if options.alpha is not None:
        return [options.alpha] * passes
    if options.denoise and solver == "ist":
        return list(np.linspace(0, 1, passes)[::-1])
    return [1.0] * passes
