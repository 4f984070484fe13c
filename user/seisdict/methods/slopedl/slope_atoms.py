"""Atoms that are each one event of known slope and curvature, and so can be laid on any traces."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.methods.slopedl import moveout
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.ksvd import ksvd, sampled_atoms
from seisdict.sparse.omp import Pursuit

KIND = "slope"
EDGE_STEP = 0.8  # samples by which neighbouring candidates differ on the outermost trace
STEEPEST = 16.0  # samples a trace: the widest search
SURVEYED_PATCHES = 200
COHERENT = 0.4  # semblance at which a patch surely holds an event
CURVATURES = np.linspace(-3, 3, 7)  # samples by which a curved atom leaves its tangent on the outermost trace


@dataclass(frozen=True, eq=False)
class SlopeAtoms:
    """Atom j holds waveforms[j](t − slopes[j] x − curvatures[j] x²) on trace x, counted from the middle."""

    patch: Shape
    waveforms: Array
    slopes: Array
    curvatures: Array

    @classmethod
    def from_dictionary(cls, dictionary: Dictionary) -> "SlopeAtoms":
        count, *patch = dictionary.atoms.shape
        arrays = [dictionary.arrays.get(name, np.zeros(0)) for name in ("waveforms", "slopes", "curvatures")]
        if any(len(each) != count for each in arrays) or arrays[0].shape[-1] < patch[-1] + 2 * moveout.HALF:
            raise SeisdictError("dict= lacks the waveforms, slopes or curvatures of its atoms; learn anew")
        return cls(tuple(patch), *(np.ascontiguousarray(each, np.float32) for each in arrays))

    @classmethod
    def joined(cls, parts: list["SlopeAtoms"], most: int) -> "SlopeAtoms":
        """The leading atoms of each part, about `most` in all."""
        length, each = max(part.waveforms.shape[1] for part in parts), math.ceil(most / len(parts))
        margins = [(length - part.waveforms.shape[1]) // 2 for part in parts]
        return cls(
            parts[0].patch,
            np.concatenate(
                [np.pad(p.waveforms[:each], [(0, 0), (m, m)]) for p, m in zip(parts, margins, strict=True)]
            ),
            np.concatenate([part.slopes[:each] for part in parts]),
            np.concatenate([part.curvatures[:each] for part in parts]),
        )

    def to_dictionary(self) -> Dictionary:
        arrays = {"waveforms": self.waveforms, "slopes": self.slopes, "curvatures": self.curvatures}
        return Dictionary(KIND, self.sampled(1), arrays)

    def sampled(self, factor: int) -> Array:
        """The atoms as patches with `factor` trace intervals for each of their own: step 3 of the paper."""
        traces = (self.patch[0] - 1) * factor + 1
        atoms = np.zeros((len(self.slopes), traces, self.patch[1]), np.float32)
        moveout.lay_out(self.waveforms, self.slopes / factor, self.curvatures / factor**2, atoms)
        return atoms


@dataclass(frozen=True, eq=False)
class Candidates:
    """The slopes and curvatures that an atom may have."""

    patch: Shape
    slopes: Array
    curvatures: Array

    @classmethod
    def between(
        cls, patch: Shape, least: float, greatest: float, curved: bool, dilation: float
    ) -> "Candidates":
        reach = max((patch[0] - 1) / 2, 0.5)
        count = math.ceil((greatest - least) * reach / (EDGE_STEP * dilation)) + 1
        curvatures = CURVATURES * dilation / reach**2 if curved and patch[0] > 4 else np.zeros(1)
        return cls(patch, np.linspace(least, greatest, count), curvatures)

    @cached_property
    def length(self) -> int:
        """Of a waveform that covers the patch at the largest moveout."""
        reach = (self.patch[0] - 1) / 2
        shift = np.abs(self.slopes).max() * reach + self.curvatures.max() * reach**2
        return self.patch[1] + 2 * (math.ceil(shift) + moveout.HALF)


def slope_range(patches: Array, dilation: float) -> tuple[float, float]:
    """The slopes, with a margin, between which the best events of the more coherent `patches` lie."""
    patch = patches.shape[1:]
    steepest = min(STEEPEST * dilation, patch[1] / 2)
    wide = Candidates.between(patch, -steepest, steepest, False, dilation)
    some = patches[:: math.ceil(len(patches) / SURVEYED_PATCHES)]
    scans = np.array(
        [moveout.semblances(each, wide.slopes, wide.curvatures, wide.length)[0] for each in some]
    )
    peaks = scans.max(axis=1)
    found = wide.slopes[scans.argmax(axis=1)][peaks >= min(np.median(peaks), COHERENT)]
    least, greatest = np.quantile(found, [0.01, 0.99])
    margin = 0.1 * (greatest - least) + 3 * dilation / patch[0]
    return float(least - margin), float(greatest + margin)


def learn_slope_atoms(
    patches: Array,
    candidates: Candidates,
    *,
    count: int,
    sparsity: int,
    iterations: int,
    threshold: float = 0.0,
    seed: int = 0,
) -> tuple[SlopeAtoms, list[float]]:
    """Algorithm 1: K-SVD in which every updated atom is replaced by the one event that fits it best.

    Returns the atoms, most used first, and the objective after each iteration.
    """
    patch, rows = candidates.patch, patches.reshape(len(patches), -1)
    waveforms = np.zeros((count, candidates.length), np.float32)
    slopes, curvatures = np.zeros((2, count), np.float32)

    def one_event(index: int, direction: Array) -> Array:
        atom, one = np.zeros((1, *patch), np.float32), slice(index, index + 1)
        slopes[index], curvatures[index] = moveout.best_event(
            direction.reshape(patch), candidates.slopes, candidates.curvatures, waveforms[index]
        )
        moveout.lay_out(waveforms[one], slopes[one], curvatures[one], atom)
        norm = np.sqrt(np.vdot(atom, atom)) or np.float32(1)
        waveforms[index] /= norm
        return atom.ravel() / norm

    start = sampled_atoms(rows, count, np.random.default_rng(seed), one_event)
    atoms, objective = ksvd(
        rows, start, sparsity=sparsity, iterations=iterations, threshold=threshold, constraint=one_event
    )
    codes = Pursuit(atoms).code(rows, sparsity, threshold=threshold)
    order = np.argsort(-np.bincount(codes.chosen.ravel(), codes.values.ravel() ** 2, count), kind="stable")
    return SlopeAtoms(patch, waveforms[order], slopes[order], curvatures[order]), objective
