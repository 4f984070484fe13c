"""Measure what a method removed, on volumes of any size."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.qc.comparison import BOX_SAMPLES, Comparison, Piece
from seisdict.survey.gain import divided, local_rms
from seisdict.survey.volumes import slabs
from seisdict.transforms.slopes import smooth_quotient

LEAKAGE_SECTIONS = 12  # sampled from a volume, since each costs four iterative divisions


@dataclass(frozen=True)
class Scores:
    """Taken either as the data were recorded, or under the gain."""

    removed: float  # share of the recorded energy
    snrs: tuple[float, float] | None  # dB before and after, where the truth is known


@dataclass(frozen=True)
class Energies:
    plain: Scores
    gained: Scores
    filled: float  # share of the samples


def energies(comparison: Comparison) -> Energies:
    """Over every sample."""
    plain, gained, filled = np.zeros(6), np.zeros(6), 0
    for box in progress.steps(list(slabs(comparison.shape, BOX_SAMPLES)), 1):
        piece, truth = comparison.piece(box), comparison.truth(box)
        filled += int(np.count_nonzero((piece.after != 0) & ~piece.recorded))
        plain[:2] += _recorded_and_removed(piece)
        gained[:2] += _recorded_and_removed(piece.gained())
        if truth is not None:
            originals, level = comparison.originals(box), piece.level
            if comparison.window:  # an event that neither file holds must count as an error too
                level = np.maximum(level, local_rms(truth, comparison.window))
            parts = (truth, truth - piece.before, truth - piece.after)
            for sums, (true, before, after) in ((plain, parts), (gained, [divided(x, level) for x in parts])):
                sums[2:] += [_energy(each) for each in (true[originals], before[originals], true, after)]
    known = truth is not None
    return Energies(_scores(plain, known), _scores(gained, known), filled / math.prod(comparison.shape))


def leakage(comparison: Comparison, radius: int) -> tuple[float, float]:
    """Local similarity of the result and what was removed, and its level between unrelated positions.

    Both are means weighted by the result's energy under the gain, over a fixed random sample of sections.
    """
    shape = comparison.shape
    plane = (len(shape) - 2, len(shape) - 1)
    sides = (1,) * plane[0] + comparison.slice_shape(plane)
    counts = [-(-n // side) for n, side in zip(shape, sides, strict=True)]
    total = math.prod(counts)
    numbers = np.random.default_rng(0).choice(total, min(total, LEAKAGE_SECTIONS), replace=False)
    sums, weight = np.zeros(2), 0.0
    for number in progress.steps(numbers.tolist(), 1):
        position = zip(np.unravel_index(number, counts), sides, strict=True)
        piece = comparison.through(tuple(int(at) * side + side // 2 for at, side in position), plane)
        result, removed = piece.after * piece.recorded, piece.removed
        elsewhere = np.roll(removed, removed.shape[1] // 2, axis=1)
        sums += [np.sum(result**2 * similarity(result, each, radius)) for each in (removed, elsewhere)]
        weight += _energy(result)
    found, chance = sums / (weight or 1)
    return float(found), float(chance)


def similarity(first: Array, second: Array, radius: int) -> Array:
    """Local similarity (Fomel, 2007), from 0 for unrelated to 1 for proportional.

    Notes
    -----
    √|c₁c₂|, where c₁ is the smooth quotient of `first` by `second` and c₂ that of `second` by `first`.
    """
    if not (first.any() and second.any()):
        return np.zeros(first.shape)
    one, other = ((each / np.abs(each).max()).astype(np.float32) for each in (first, second))
    radii = (radius,) * first.ndim
    return np.sqrt(np.abs(smooth_quotient(one, other, radii) * smooth_quotient(other, one, radii))).clip(0, 1)


def _recorded_and_removed(piece: Piece) -> tuple[float, float]:
    return _energy(piece.before), _energy(piece.removed)


def _scores(sums: Array, truth_known: bool) -> Scores:
    """`sums` are energies: recorded and removed; of the truth and the error before; and the same after."""
    with np.errstate(divide="ignore", invalid="ignore"):
        before, after = (10 * np.log10(sums[2::2] / sums[3::2])).tolist()
    return Scores(float(sums[1] / sums[0]) if sums[0] else 0.0, (before, after) if truth_known else None)


def _energy(values: Array) -> float:
    return float(np.vdot(values, values))
