"""Rules that shrink a block of coefficients in place: one row a patch, one column an atom.

Each returns, for every patch, the noise variance that it let through.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel


@kernel
def hard(coefficients: Array, thresholds: Array, variances: Array) -> Array:
    """c if |c| > λ, else 0."""
    if not coefficients.shape[1] == len(thresholds) == len(variances):
        raise ValueError("each atom needs one threshold and one variance")
    passed = np.empty(len(coefficients), np.float32)
    for row in range(len(coefficients)):
        total = np.float32(0)
        for atom in range(len(thresholds)):
            kept = np.float32(abs(coefficients[row, atom]) > thresholds[atom])
            coefficients[row, atom] *= kept
            total += kept * variances[atom]
        passed[row] = total
    return passed


@kernel
def soft(coefficients: Array, thresholds: Array, variances: Array) -> Array:
    """sign(c) max(|c| − λ, 0)."""
    if not coefficients.shape[1] == len(thresholds) == len(variances):
        raise ValueError("each atom needs one threshold and one variance")
    passed = np.empty(len(coefficients), np.float32)
    for row in range(len(coefficients)):
        total = np.float32(0)
        for atom in range(len(thresholds)):
            value, threshold = coefficients[row, atom], thresholds[atom]
            coefficients[row, atom] = value - min(max(value, -threshold), threshold)
            total += np.float32(abs(value) > threshold) * variances[atom]
        passed[row] = total
    return passed


@kernel
def wiener(coefficients: Array, signal: Array, variances: Array) -> Array:
    """c s / (s + σ²), with s the signal power expected in each coefficient."""
    if signal.shape != coefficients.shape or coefficients.shape[1] != len(variances):
        raise ValueError("each coefficient needs its power, and each atom one variance")
    passed = np.empty(len(coefficients), np.float32)
    for row in range(len(coefficients)):
        total = np.float32(0)
        for atom in range(len(variances)):
            gain = signal[row, atom] / (signal[row, atom] + variances[atom])
            coefficients[row, atom] *= gain
            total += gain * gain * variances[atom]
        passed[row] = total
    return passed


RULES = {"hard": hard, "soft": soft}


def trust(passed: Array, variances: Array) -> Array:
    """A patch's weight: the inverse of the noise that `passed`, counting at least one atom's worth."""
    return 1 / (1 + passed / variances.mean())
