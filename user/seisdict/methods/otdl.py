"""Orthogonal tensor dictionary learning: Gemechu, Mathematical Problems in Engineering."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.progress import share
from seisdict.dictionaries import separable
from seisdict.dictionaries.learned import Dictionary
from seisdict.dictionaries.orthogonal import Orthogonal
from seisdict.dictionaries.separable import Separable, learn_factors
from seisdict.methods.ddtf import published_patch
from seisdict.methods.footprint import Footprint
from seisdict.options.common import per_axis
from seisdict.options.otdl import OtdlOptions
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import select
from seisdict.recovery.admm import admm
from seisdict.recovery.coders import Coder, PursuitCoder, ThresholdCoder
from seisdict.recovery.gather import Gather, Result
from seisdict.recovery.noise import Noise
from seisdict.recovery.noise_estimate import noise_of
from seisdict.recovery.solvers import nearest_start
from seisdict.recovery.tapered import plane_wave_pilot, step_for, tapered_wiener_pass, tapers_for

TRAINING_SAMPLES = 1 << 20

# The paper gives no threshold. With noise it is this many deviations.
THRESHOLDS = {"soft": 1.35, "hard": 2.9}
# While interpolating it falls between these shares of the data's RMS.
COOLING = {"soft": (0.3, 0.003), "hard": (2.0, 0.05)}
FILL_PASSES = 60
FL = 1
LN = 1.0
BN = 1.0

# The default's patches, axis 1 first, and how many overlap along an axis; both by the number of axes.
PATCHES = {2: (32, 24), 3: (32, 16), 4: (32, 12), 5: (32, 10)}
OVERLAPS = {"best": {2: 4, 3: 3, 4: 2.5, 5: 2}, "fast": {2: 3, 3: 2, 4: 1.7, 5: 1.5}}
PILOT_SCALES = {2: (0.5, 1, 1.5), 3: (0.5, 1)}


def recover(gather: Gather, options: OtdlOptions, dictionary: Dictionary | None) -> Result:
    noise = noise_of(gather, options)
    if options.published or gather.known is not None:
        estimate, learned = published(gather, options, dictionary, noise.sigma * options.strength)
    else:
        estimate, learned = denoised(gather, options, dictionary, noise.scaled(options.strength))
    return Result(estimate, learned, noise.sigma)


def published(
    gather: Gather, options: OtdlOptions, saved: Dictionary | None, level: float
) -> tuple[Array, Dictionary]:
    """Equation 18 by ADMM, with the dictionary learned from the estimate as that improves."""
    data, filling = gather.data, gather.known is not None
    known = np.ones(data.shape, bool) if gather.known is None else gather.known
    noisy = options.denoise or not filling
    coder = _coder(data.shape, options, saved)
    grid = Grid.regular(data.shape, coder.patch, per_axis(options.step or (1,), coder.patch))
    origins = _training_origins(data, gather.live | ~known, grid, options.seed)

    passes, rule = options.passes or (FILL_PASSES if filling else 1), options.shrink or "hard"
    thresholds = np.full(passes, THRESHOLDS[rule] * level * noisy * FL)
    if filling:
        thresholds = np.maximum(thresholds, np.geomspace(*COOLING[rule], passes) * options.strength)
    niter = math.ceil(20 / passes) if options.niter is None else options.niter

    def coded(estimate: Array, iteration: int) -> Array:
        if saved is None:
            with share(0, 0.7):
                coder.learn(Patches(estimate, coder.patch, origins), max(thresholds[iteration], 0.1), niter)
        with share(0.7, 1):
            return coder.coded(estimate, grid, thresholds[iteration])

    cover = grid.spread(np.ones(grid.counts, np.float32), kaiser(grid.patch, 0))
    lambda1, beta = (LN, BN) if noisy else (0.01, 0.001)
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
            return PursuitCoder.from_cosines(_patch(shape, options), sparsity)
        return PursuitCoder(saved.atoms.reshape(len(saved.atoms), -1), saved.atoms.shape[1:], sparsity)
    family = Separable if model == "tensor" else Orthogonal
    basis = (
        family.from_frame(frame, _patch(shape, options)) if saved is None else family.from_dictionary(saved)
    )
    fixed = 1 if options.fixed is None else options.fixed
    if fixed > math.prod(basis.patch):
        raise SeisdictError(f"fixed={fixed} is more than the {math.prod(basis.patch)} atoms there are")
    return ThresholdCoder(basis, options.shrink or "hard", options.keep, fixed)


def denoised(
    gather: Gather, options: OtdlOptions, saved: Dictionary | None, noise: Noise
) -> tuple[Array, Dictionary]:
    """The default: a pilot from plane waves, factors learned from the pilot, and a Wiener pass in them."""
    gain = np.float32(1) if noise.gain is None else noise.gain
    data, axes, best = gather.data / gain, gather.data.ndim, options.preset == "best"
    if saved is None:
        basis = Separable.fourier(_patch(data.shape, options))
    else:
        saved.check_fits((separable.KIND,), data.shape)
        basis = Separable.from_dictionary(saved)
    overlap = OVERLAPS[options.preset][axes]
    step = per_axis(options.step, basis.patch) if options.step else step_for(basis.patch, overlap)
    with share(0, 0.5):
        scales = PILOT_SCALES.get(axes, (1,)) if best else (1,)
        pilot = plane_wave_pilot(data, [_scaled(basis.patch, s, data.shape) for s in scales], overlap, noise)
    if saved is None:
        grid = Grid.regular(data.shape, basis.patch, step)
        training = Patches(pilot, basis.patch, _training_origins(pilot, gather.live, grid, options.seed))
        niter = (4 if best else 1) if options.niter is None else options.niter
        with share(0.5, 0.6):
            basis = learn_factors(basis, training, max(noise.sigma, 0.02), niter, tapers_for(basis.patch))
        saved = basis.to_dictionary(training)
    with share(0.6, 1):
        return gain * tapered_wiener_pass(data, pilot, basis, step, noise), saved


def _training_origins(data: Array, live: Array, grid: Grid, seed: int) -> Array:
    return select("random", data, live, grid, max(8, TRAINING_SAMPLES // math.prod(grid.patch)), seed)


def _scaled(patch: Shape, scale: float, shape: Shape) -> Shape:
    """`patch` times `scale`, within `shape`, and of even length in time so that it has complex atoms."""
    *widths, length = (min(n, math.ceil(size * scale)) for size, n in zip(patch, shape, strict=True))
    return (*widths, max(1, length - length % 2))


def _patch(shape: Shape, options: OtdlOptions) -> Shape:
    if options.model in ("orthogonal", "ksvd"):
        return published_patch(shape, options)
    if options.patch or options.published:
        return per_axis(options.patch or (8 if len(shape) < 4 else 4,), shape)
    return _scaled(per_axis(PATCHES[len(shape)], shape), 1, shape)


def footprint(shape: Shape, options: OtdlOptions, filling: bool) -> Footprint:
    patch = _patch(shape, options)
    return Footprint(tuple(2 * size for size in patch), 80)
