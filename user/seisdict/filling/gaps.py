"""Fill the gaps of a grid."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.geometry import Recorded
from seisdict.filling.interpolation import interpolated
from seisdict.filling.low_rank import by_low_rank
from seisdict.filling.samples import completed
from seisdict.filling.validation import Validation
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise


@dataclass(frozen=True, eq=False)
class Fill:
    data: Array  # an estimate of the signal on the traces that were asked for, and else the input
    error: Array  # the expected RMS error of each of those traces; 0 on the others
    trial: Validation | None  # None if no whole trace was asked for
    improved: bool = False  # whether low rank found what the events or kriging had missed


def places_of(traces: Array) -> Array:
    """Of the true ones, along the axes that have more than one node."""
    axes = np.flatnonzero(np.array(traces.shape) > 1) if traces.size > 1 else [0]
    return np.argwhere(traces)[:, axes].astype(float)


def first_fill(data: Array, known: Array, asked: Array, noise: Noise, denoising: bool, fast: bool) -> Fill:
    """Complete the traces that are `known` in part, and estimate the traces that are `asked` for."""
    recorded, error = traces_with(known), np.zeros(asked.shape, np.float32)
    if (recorded & ~known.all(axis=-1)).any():
        data = completed(data, known, SignalBand.of(data, noise).dilation, noise.sigma)
    if not asked.any():
        return Fill(data, error, None)
    new = interpolated(
        Recorded(data[recorded], places_of(recorded)), places_of(asked), noise, denoising, fast
    )
    filled = data.copy()
    filled[asked], error[asked] = new.traces, np.sqrt(new.variance)
    if np.count_nonzero(np.array(asked.shape) > 1) > 2:
        variance = error**2 if denoising else np.maximum(error**2 - np.float32(new.validation.noise), 0)
        dilation = SignalBand.of(data[recorded], noise).dilation
        if (better := by_low_rank(data, recorded, filled, variance, noise, dilation, fast)) is not None:
            return Fill(better, error, new.validation, improved=True)
    return Fill(filled, error, new.validation)
