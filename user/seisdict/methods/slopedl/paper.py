"""Slope-DL: Turquais, Asgedom and Söllner (2017), SEG Technical Program Expanded Abstracts.

"Silent" and "Wrong" mark where the paper leaves a choice or cannot be followed; docs/papers.md lists them.
"""

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.solvers import nearest_start
from seisdict.methods.slopedl.model import SlopeModel
from seisdict.noise.model import Noise
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.sparse.dictionary import Dictionary

NEAR = 2  # traces from a recorded one, beyond which no patch holds enough of them
CYCLES = 2  # of filling gaps: atoms learned from copied traces are too flat, and a second set mends that


def published(gather: Gather, options: SlopeDlOptions, saved: Dictionary | None) -> Result:
    """The four steps of "Interpolation using slope-DL", in windows of 400 × 70 samples.

    Step 4 makes the recorded traces anew too, and denoise=y keeps them so. Without it they are put back,
    which is that flag's meaning in every program.
    """
    noise = noise_of(gather, options)
    scaled = noise.scaled(options.strength)
    data, usable, shown = gather.data, gather.live, traces_with(gather.live)
    if gather.known is not None and not gather.known.all():
        data, usable, shown = without_gaps(gather, gather.known, options, scaled, saved)

    # Step 1 solves equation 3 by Algorithm 1, with M = 8000, I = 10, O × P = 32 × 8, K = 400 and L = 4:
    #   line 3        atoms start as training patches (silent)           sparse.ksvd.sampled_atoms
    #   line 5        OMP with at most L atoms                           sparse.omp.Pursuit.code
    #   lines 7, 8    the principal component of an atom's users         sparse.ksvd.ksvd
    #   line 9        the slope of greatest semblance                    moveout.best_event
    #   lines 10, 11  the mean along that slope, of unit norm            slope_atoms.learn_slope_atoms
    #   lines 12, 13  the new coefficients and the new atom              sparse.ksvd.ksvd
    # Silent: the slopes to scan are found from the data. They are fractional, so shifts are band-limited,
    # and an atom's waveform is longer than its patch.
    model = SlopeModel(data, usable, options, scaled, saved)

    # Step 2 solves equation 2 by OMP for patches one sample apart, to ε = λσ√N with λ = 1.15. Wrong: the
    # examples print λ√(Nσ). Step 3 lays each atom on the finer grid, by its slope (SlopeAtoms.sampled).
    # Step 4 multiplies those atoms by the same codes. Silent: patches are averaged, and windows tapered.
    estimate = model.predicted(data, shown, options.factor)
    return Result(estimate, model.dictionary(), noise.sigma)


def without_gaps(
    gather: Gather, known: Array, options: SlopeDlOptions, noise: Noise, saved: Dictionary | None
) -> tuple[Array, Array, Array]:
    """Data to learn from, its usable samples, and the traces that step 2 is to fit.

    Silent: the paper has no gaps. Each starts as the nearest recorded trace, and then takes what the same
    four steps predict for it from the recorded traces alone. Deep in a hole the copies must stand in.
    """
    recorded, usable = traces_with(gather.live), gather.live | ~known
    near = np.convolve(recorded, np.ones(2 * NEAR + 1))[NEAR:-NEAR] > 0
    shown = recorded | (~near & usable.any(axis=1))
    data = nearest_start(gather.data, known)
    for _ in range(CYCLES - 1):
        data = np.where(
            known, data, SlopeModel(data, usable, options, noise, saved).predicted(data, shown, 1)
        )
    return data, usable, shown
