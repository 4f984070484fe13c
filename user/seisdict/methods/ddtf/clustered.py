"""Several orthogonal dictionaries, one for each cluster of patches, in the subspace that holds the signal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.patches.rows import Patches
from seisdict.sparse.dictionary import Dictionary

KIND = "clustered"
FAINTEST_ATOM = 0.01  # signal variance, against the noise's, below which an atom is dropped
MOST_ATOMS = 100
SUBSPACE_PATCHES = 4000
DECIDING_ATOMS = 16  # of each cluster: the ones by which a patch is assigned
SPREAD = 0.1  # share of a patch's energy that may lie anywhere, whatever its cluster
PATCHES_A_CLUSTER = 200
BLOCK = 1024
WHITENING_FLOOR = 0.05  # of the noise's mean power: fainter noise is not raised to the common level


@dataclass(frozen=True, eq=False)
class Subspace:
    """The leading principal components of the signal, scaled so that noise in them is white.

    Most of a patch's dimensions hold only noise; leaving them out is what makes the rest affordable.
    """

    analysis: Array  # (rank, samples)
    synthesis: Array  # the same shape; analysis @ synthesis.T is the identity
    patch: Shape

    @classmethod
    def of(cls, pilot: Patches, covariance: Array) -> "Subspace":
        """For patches of a `pilot` estimate, and noise with this `covariance` in time."""
        some = Patches(pilot.data, pilot.patch, pilot.origins[:: -(-len(pilot) // SUBSPACE_PATCHES)])
        variances, atoms = _principal_components(some)
        level = np.trace(covariance) / len(covariance)
        atoms = atoms[: max(2, np.count_nonzero(variances > FAINTEST_ATOM * level))]
        noise, turn = np.linalg.eigh(_noise_in(atoms, covariance) / level)
        deviations = np.sqrt(np.maximum(noise, WHITENING_FLOOR))
        whiten, colour = (turn / deviations) @ turn.T, (turn * deviations) @ turn.T
        return cls((whiten @ atoms).astype(np.float32), (colour @ atoms).astype(np.float32), pilot.patch)

    @cached_property
    def _columns(self) -> Array:
        return np.ascontiguousarray(self.analysis.T)

    def features(self, rows: Array) -> Array:
        return rows @ self._columns

    def noise(self, covariance: Array) -> Array:
        """The covariance of the features, for noise with this `covariance` in time."""
        return _noise_in(self.analysis, covariance)


@dataclass(frozen=True, eq=False)
class Clustered:
    """`bases[k]` holds, as rows, the atoms of cluster k; `shares[k]` is each one's part of its energy."""

    subspace: Subspace
    bases: Array
    shares: Array

    @classmethod
    def from_dictionary(cls, dictionary: Dictionary) -> "Clustered":
        try:
            analysis, synthesis, bases, shares = (
                np.ascontiguousarray(dictionary.arrays[name], np.float32)
                for name in ("analysis", "synthesis", "bases", "shares")
            )
        except KeyError as missing:
            raise SeisdictError(f"dict= lacks its array {missing}; learn anew") from None
        return cls(Subspace(analysis, synthesis, dictionary.atoms.shape[1:]), bases, shares)

    def to_dictionary(self) -> Dictionary:
        """The leading atoms of each cluster are spelled out for the user to look at."""
        space = self.subspace
        atoms = (self.bases[:, :16] @ space.synthesis).reshape(-1, *space.patch)
        arrays = {"analysis": space.analysis, "synthesis": space.synthesis}
        return Dictionary(KIND, atoms, {**arrays, "bases": self.bases, "shares": self.shares})

    @cached_property
    def _likelihood(self) -> tuple[Array, Array]:
        rank = self.shares.shape[1]
        ratios = self.shares[:, :DECIDING_ATOMS] * np.float32(rank / SPREAD)
        scales = np.sqrt(ratios / (1 + ratios) * np.float32(rank / SPREAD))
        scaled = self.bases[:, :DECIDING_ATOMS] * scales[:, :, None]
        return np.ascontiguousarray(scaled.reshape(-1, rank).T), np.log1p(ratios).sum(axis=1)

    def labels(self, features: Array) -> Array:
        """The cluster under whose Gaussian each patch's shape, whatever its amplitude, is likeliest."""
        scaled, volumes = self._likelihood
        along = (_shapes(features) @ scaled).reshape(len(features), len(volumes), -1)
        return np.argmax(np.einsum("nka,nka->nk", along, along) - volumes, axis=1)


def learn_clusters(
    subspace: Subspace,
    noisy: Patches,
    pilot: Patches,
    covariance: Array,
    *,
    count: int,
    iterations: int,
    seed: int,
) -> Clustered:
    """Group the `pilot` patches by shape, then fit each group's atoms to the same `noisy` patches.

    Notes
    -----
    Assignment and principal components alternate, as in k-means. The last fit is to the noisy patches,
    less the noise's covariance, because they still hold what the pilot lost.
    """
    guide, features = (np.concatenate(list(each.map(subspace.features))) for each in (pilot, noisy))
    shapes = _shapes(guide)
    count = max(1, min(count, len(shapes) // PATCHES_A_CLUSTER))
    seeds = shapes[np.random.default_rng(seed).choice(len(shapes), count, replace=False)]
    labels = np.argmax(np.abs(shapes @ seeds.T), axis=1)
    blocks = [shapes[first : first + BLOCK] for first in range(0, len(shapes), BLOCK)]
    for _ in steps(range(iterations)):
        labels = np.concatenate(list(in_parallel(_fitted(subspace, shapes, labels, 0).labels, blocks)))
    return _fitted(subspace, features, labels, subspace.noise(covariance))


def _fitted(subspace: Subspace, rows: Array, labels: Array, noise: Array | float) -> Clustered:
    """The principal components of each cluster's `rows`, less the covariance of their `noise`."""

    def components(label: int) -> tuple[Array, Array]:
        own = rows[labels == label]
        variances, atoms = np.linalg.eigh(own.T @ own / len(own) - noise)
        variances = np.maximum(variances[::-1], 1e-20)
        return atoms.T[::-1], variances / variances.sum()

    bases, shares = zip(*in_parallel(components, np.unique(labels)), strict=True)
    return Clustered(subspace, np.array(bases, np.float32), np.array(shares, np.float32))


def _shapes(features: Array) -> Array:
    return features / np.sqrt(np.einsum("nr,nr->n", features, features) + np.float32(1e-20))[:, None]


def _noise_in(atoms: Array, covariance: Array) -> Array:
    return (atoms.reshape(-1, len(covariance)) @ covariance).reshape(atoms.shape) @ atoms.T


def _principal_components(patches: Patches) -> tuple[Array, Array]:
    """At most MOST_ATOMS variances and unit atoms, strongest first, by subspace iteration."""
    size = math.prod(patches.patch)
    span = np.random.default_rng(0).standard_normal((size, min(size, MOST_ATOMS + 28)), np.float32)

    def moments(rows: Array) -> Array:
        return rows.T @ (rows @ span)

    def projected(rows: Array) -> Array:
        features = rows @ span
        return features.T @ features

    for _ in range(2):
        span = np.linalg.qr(np.sum(list(patches.map(moments, 512)), axis=0))[0]
    variances, turn = np.linalg.eigh(np.sum(list(patches.map(projected, 512)), axis=0) / len(patches))
    return variances[::-1][:MOST_ATOMS], (span @ turn).T[::-1][:MOST_ATOMS]
