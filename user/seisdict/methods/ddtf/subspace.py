"""The few directions, among all that a patch has, that hold the signal."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.forking import cached_property
from seisdict.base.products import product
from seisdict.base.threads import in_parallel
from seisdict.patches.rows import Patches

RANK_STEP = 32  # atoms: products work on this many at a time, so that fewer would cost the same
SPARE_ATOMS = 32  # sought beyond those wanted, so that the last of those are accurate too
WHITENING_FLOOR = 0.05  # of the noise's mean power: fainter noise is not raised to the common level
SPARE_SHARE = 1e-5  # of a basis's largest entry: above float32's rounding, and far below any signal
PATCHES_A_TASK = 384  # of one thread: a few milliseconds


class Rank(NamedTuple):
    """How many atoms a subspace has."""

    least: int
    most: int
    faintest: float  # variance of an atom that is worth having, as a share of a patch's noise energy


@dataclass(frozen=True, eq=False)
class Subspace:
    """The leading principal components of the signal, scaled so that noise in them is white.

    Most of a patch's dimensions hold only noise; leaving them out is what makes the rest affordable.
    """

    analysis: Array  # (rank, samples)
    synthesis: Array  # the same shape; analysis @ synthesis.T is the identity
    patch: Shape

    @classmethod
    def of(cls, pilot: Patches, covariance: Array, rank: Rank) -> "Subspace":
        """For patches of a `pilot` estimate, and noise with this `covariance` in time."""
        variances, atoms = principal_components(pilot, rank.most)
        level = np.trace(covariance) / len(covariance)
        needed = np.count_nonzero(variances > rank.faintest * level * atoms.shape[1])
        atoms = atoms[: max(rank.least, RANK_STEP * math.ceil(needed / RANK_STEP))]
        noise, turn = np.linalg.eigh(_noise_in(atoms, covariance) / level)
        deviations = np.sqrt(np.maximum(noise, WHITENING_FLOOR))
        whiten, colour = (turn / deviations) @ turn.T, (turn * deviations) @ turn.T
        return cls((whiten @ atoms).astype(np.float32), (colour @ atoms).astype(np.float32), pilot.patch)

    @cached_property
    def columns(self) -> Array:
        """Patches times these are their features."""
        return np.ascontiguousarray(self.analysis.T)

    def patches(self, features: Array) -> Array:
        return product(features, self.synthesis)

    def noise(self, covariance: Array) -> Array:
        """The covariance of the features, for noise with this `covariance` in time."""
        return _noise_in(self.analysis, covariance)


def _noise_in(atoms: Array, covariance: Array) -> Array:
    return (atoms.reshape(-1, len(covariance)) @ covariance).reshape(atoms.shape) @ atoms.T


def projected(patches: Patches, columns: Array) -> Array:
    """`patches.times(columns)`, on all threads."""
    columns, blocks = np.ascontiguousarray(columns), patches.blocks(PATCHES_A_TASK)
    return np.concatenate(list(in_parallel(lambda block: patches.times(columns, block), blocks)))


def principal_components(patches: Patches, count: int) -> tuple[Array, Array]:
    """At most `count` variances and unit atoms, strongest first.

    Notes
    -----
    They are sought in the span of some of the patches, after one step of subspace iteration.
    """
    size, width = math.prod(patches.patch), count + SPARE_ATOMS
    span = np.eye(size, dtype=np.float32) if size <= width + SPARE_ATOMS else _leading_span(patches, width)
    features = projected(patches, span)
    variances, turn = np.linalg.eigh(features.T @ features / len(patches))
    return variances[::-1][:count], np.ascontiguousarray(turn.T[::-1][:count]) @ span.T


def _leading_span(patches: Patches, width: int) -> Array:
    some = patches.rows(np.linspace(0, len(patches) - 1, width).astype(int)).T
    span = _orthonormal(some, np.random.default_rng(0).random(some.shape, np.float32) - np.float32(0.5))

    def moments(block: slice) -> Array:
        return patches.transposed_times(patches.times(span, block), block)

    return _orthonormal(np.asarray(sum(in_parallel(moments, patches.blocks(PATCHES_A_TASK)))), span)


def _orthonormal(columns: Array, spare: Array) -> Array:
    """A basis for the `columns`. Where they span too little, a trace of `spare` gives the rest."""
    scale = SPARE_SHARE * (np.abs(columns).max() or 1) / np.abs(spare).max()
    columns = columns + np.float64(scale) * spare
    try:
        return (columns @ np.linalg.inv(np.linalg.cholesky(columns.T @ columns)).T).astype(np.float32)
    except np.linalg.LinAlgError:  # too nearly dependent for the quick way
        return np.linalg.qr(columns)[0].astype(np.float32)
