"""The ADMM solver of the orthogonal tensor paper, equations 19 to 33."""

from collections.abc import Callable

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps

# The estimate u and the iteration's number in; the mean of the coded patches D vᵢ at each sample out.
Coded = Callable[[Array, int], Array]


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
    """Minimise λ₁/2 Σᵢ (‖D vᵢ − Bᵢu‖² + λ²‖vᵢ‖₀) + ½‖R u − f‖², where `cover` is Σ BᵢᵀBᵢ.

    Notes
    -----
    The paper keeps a misfit cᵢ and a multiplier hᵢ for every patch. Coding (equation 21) sees only u;
    u sees only Σ Bᵢᵀcᵢ and Σ Bᵢᵀhᵢ; and both updates are linear. So their means over the patches at
    each sample give the same iterates, from arrays the size of the data. The paper's λ₂ is 1.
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
