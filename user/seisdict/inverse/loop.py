"""The one loop: fit the data, shrink at a falling level, and stop at the noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.inverse.operators import Operator, conjugate_gradients, dot
from seisdict.inverse.priors import LearningPrior
from seisdict.sparse.dictionary import Dictionary

LOWEST = 0.015  # the last level, as a share of the data's RMS, if the noise is lower still
# The ratio of a level to the last, by the misfit as a share of the data's RMS. What is wrongly kept in the
# middle stays, so cooling is slow there.
COOLING = (0.02, 0.1, 0.4, 0.8), (0.78, 0.89, 0.89, 0.7)
SETTLING = 3, 9  # rounds at the lowest level, and at that of the noise
MOMENTUM, OVERSHOOT = 0.45, 1.35  # together they make a round worth three; much more of either diverges
TRUST = 2.25  # times the level: the error of the estimate, as the fit allows for it
WITHHELD = 0.04  # share of the data on which the noise is measured by cross-validation
AVERAGING = 0.6  # weight of the earlier rounds in the result, since each errs in its own way


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns.

    Attributes
    ----------
    data : array
        The estimate x, in the shape that was asked for.
    dictionary : Dictionary or None
        The last one learned; None if the data held nothing to learn from.
    sigma : float
        Standard deviation of the noise, in the units of the data.
    misfits : tuple of float
        The RMS of data − A x after each round.
    """

    data: Array
    dictionary: Dictionary | None
    sigma: float
    misfits: tuple[float, ...]


def inverted(
    operator: Operator,
    data: Array,
    sigma: float | None,
    seed: int,
    known: Array | bool = True,
    report: Callable[[int, float], None] = lambda turn, misfit: None,
) -> Solution:
    """The x, sparse in a dictionary learned on the way, for which A x is within the noise of `data`.

    Notes
    -----
    Half-quadratic splitting with momentum. With D the prior and λ its level, a round is

        x ← D_λ(x + Aᴴ (A Aᴴ + σ² / λ²)⁻¹ (y − A x)),

    and λ falls to σ / ‖A‖. Without `sigma`, some samples are withheld until then. For a linear smoother,
    the misfit of the others is as far below σ as theirs is above it, so σ is their geometric mean.
    """
    everywhere = np.broadcast_to(known, data.shape)
    scale, gain = _rms(data[everywhere]), float(np.max(operator.fold)) ** 0.5
    estimate = previous = mean = best = np.zeros_like(operator.adjoint(data))
    if not scale:
        return Solution(estimate, None, sigma or 0.0, ())
    data, noise = data / scale, 1.0 if sigma is None else sigma / scale
    withheld = everywhere & (np.random.default_rng(seed).random(data.shape) < WITHHELD * (sigma is None))
    level = max(float(np.abs(operator.adjoint(everywhere * data)).max()) / gain, 1.0)
    prior, settled, misfits = LearningPrior(seed), 0, list[float]()

    for turn in progress.steps(
        range(int(np.log(LOWEST / level) / np.log(max(COOLING[1]))) + 2 + max(SETTLING)), 1
    ):
        used = everywhere & ~withheld
        ahead = estimate + MOMENTUM * (estimate - previous)
        damping = (gain * noise / (TRUST * min(level, 1))) ** 2  # the error is never more than all
        fitted = ahead + OVERSHOOT * correction(operator, data - operator.forward(ahead), used, damping)
        thorough = (
            sigma != 0 or turn % 3 == 0
        )  # exact data pin the estimate down, and leave less to the prior
        previous, estimate = estimate, prior(gain * fitted, level, turn, thorough) / gain
        mean = estimate + AVERAGING * (mean - estimate)

        residual = data - operator.forward(estimate)
        misfit = _rms(residual[used])
        if not misfit < 2:
            warn(f"the misfit grew in round {turn + 1}, so the best round is returned; check the operator")
            mean = best
            break
        best = estimate if scale * misfit < min(misfits, default=scale) else best
        misfits.append(scale * misfit)
        report(turn + 1, misfits[-1])
        if withheld.any():
            noise = (misfit * _rms(residual[withheld])) ** 0.5
        if not settled and level > max(noise, LOWEST):
            level = max(level * float(np.interp(misfit, *COOLING)), min(noise, level))
        elif (settled := settled + 1) > SETTLING[noise > LOWEST]:
            break
        else:
            withheld[...] = False
    return Solution(scale * mean, prior.dictionary(), scale * noise, tuple(misfits))


def correction(
    operator: Operator, residual: Array, used: Array | bool, damping: float, tolerance: float = 0.03
) -> Array:
    """Aᴴ (A Aᴴ + damping)⁻¹ `residual`, on the samples that are `used`: the least change that explains it."""
    damping = max(damping, tolerance**2 * float(np.max(operator.fold)))

    def normal(weights: Array) -> Array:
        return used * operator.forward(operator.adjoint(weights)) + damping * weights

    diagonal = operator.fold + damping
    return operator.adjoint(conjugate_gradients(normal, used * residual, diagonal, tolerance, 20))


def _rms(values: Array) -> float:
    values = values.astype(np.result_type(values, np.float64))
    return (dot(values, values) / max(values.size, 1)) ** 0.5
