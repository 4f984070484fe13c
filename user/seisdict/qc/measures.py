"""Measure what a method removed, on volumes of any size."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.survey.inputs import Inputs
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.volumes import Box, Volume, slabs
from seisdict.transforms.slopes import smooth_quotient

LONGEST_SIDE = 1024  # of a slice; a longer axis is cut to a window
LEAKAGE_SLICES = 12


@dataclass(frozen=True, eq=False)
class Piece:
    """The same box of the data before and after. What was not recorded is zero in `before`."""

    box: Box
    before: Array
    after: Array
    recorded: Array

    @property
    def removed(self) -> Array:
        return np.where(self.recorded, self.before - self.after, 0)


@dataclass(frozen=True)
class Energies:
    """Shares of the recorded energy, and SNRs in dB where the truth is known."""

    removed: float
    filled: float  # share of the samples
    snr_before: float | None
    snr_after: float | None


class Comparison:
    """Data before and after a method, on the result's axes without those of length 1."""

    def __init__(self, before: Volume, after: Volume, mask: Volume | None, truth: Volume | None) -> None:
        layouts = [Layout.whole(volume.shape) for volume in (before, after)]
        self.layout = layouts[1]
        coarse, self.shape = (layout.shape for layout in layouts)
        self._factor = max(1, (self.shape[-2] - 1) // max(1, coarse[-2] - 1))
        if (*coarse[:-2], (coarse[-2] - 1) * self._factor + 1, coarse[-1]) != self.shape:
            raise SeisdictError(
                f"the data are {sizes(before.shape)} before and {sizes(after.shape)} after; "
                "give a program's input and its output"
            )
        if truth is not None and Layout.whole(truth.shape).shape != self.shape:
            raise SeisdictError(f"truth= is {sizes(truth.shape)} but the result is {sizes(after.shape)}")
        self._before = Inputs.of(layouts[0], before, mask or "auto", None)
        self._after = Inputs.of(self.layout, after, None, None)
        self._truth = None if truth is None else Inputs.of(Layout.whole(truth.shape), truth, None, None)

    def piece(self, box: Box) -> Piece:
        """Traces that `factor=` added count as gaps in the data before."""
        after, factor = self._after.finite(box, "the result").data.astype(np.float64), self._factor
        traces = slice(-(-box[-2].start // factor), -(-box[-2].stop // factor))
        block = self._before.finite((*box[:-2], traces, box[-1]), "the input")
        before, recorded = np.zeros_like(after), np.zeros(after.shape, bool)
        original = np.s_[..., -box[-2].start % factor :: factor, :]
        recorded[original] = block.known
        np.copyto(before[original], block.data, where=recorded[original])
        return Piece(box, before, after, recorded)

    def through(self, point: Shape, axes: tuple[int, int]) -> Piece:
        """The slice along two `axes` through `point`."""
        box = []
        for axis, (at, n) in enumerate(zip(point, self.shape, strict=True)):
            size = min(n, LONGEST_SIDE) if axis in axes else 1
            start = min(max(at - size // 2, 0), n - size)
            box.append(slice(start, start + size))
        whole = self.piece(tuple(box))
        shape = [whole.after.shape[axis] for axis in axes]
        return Piece(
            whole.box, *(each.reshape(shape) for each in (whole.before, whole.after, whole.recorded))
        )

    def energies(self) -> Energies:
        """Over every sample."""
        recorded = removed = filled = 0.0
        true = np.zeros(4)  # energy of the truth and of the error, before and then after
        for box in progress.steps(list(slabs(self.shape, 1 << 20)), 1):
            piece = self.piece(box)
            recorded, removed = recorded + _energy(piece.before), removed + _energy(piece.removed)
            filled += np.count_nonzero((piece.after != 0) & ~piece.recorded)
            if self._truth is not None:
                truth = self._truth.finite(box, "truth=").data.astype(np.float64)
                original = np.s_[..., -box[-2].start % self._factor :: self._factor, :]
                parts = (truth[original], (truth - piece.before)[original], truth, truth - piece.after)
                true += [_energy(each) for each in parts]
        with np.errstate(divide="ignore", invalid="ignore"):
            snrs = (10 * np.log10(true[::2] / true[1::2])).tolist() if self._truth else [None, None]
        return Energies(removed / recorded if recorded else 0.0, filled / math.prod(self.shape), *snrs)

    def leakage(self, radius: int) -> tuple[float, float]:
        """Local similarity of the result and what was removed, and its level between unrelated places.

        Both are means weighted by the result's energy, over a fixed random sample of sections.
        """
        counts = (*self.shape[:-2], *(-(-n // LONGEST_SIDE) for n in self.shape[-2:]))
        total, last = math.prod(counts), len(self.shape) - 1
        numbers = np.random.default_rng(0).choice(total, min(total, LEAKAGE_SLICES), replace=False)
        sums, weight = np.zeros(2), 0.0
        for number in progress.steps(numbers.tolist(), 1):
            *gather, across, down = map(int, np.unravel_index(number, counts))
            centre = (each * LONGEST_SIDE + LONGEST_SIDE // 2 for each in (across, down))
            piece = self.through((*gather, *centre), (last - 1, last))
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


def _energy(values: Array) -> float:
    return float(np.vdot(values, values))
