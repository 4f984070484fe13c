"""How close an estimate is to the truth."""

import numpy as np

from seisdict.base.arrays import Array


def snr(truth: Array, estimate: Array) -> float:
    """10 log₁₀(‖truth‖² / ‖truth − estimate‖²), in dB."""
    truth = np.asarray(truth, np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2)))
