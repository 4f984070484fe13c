"""Several orthogonal dictionaries, one for each cluster of patches, in the subspace that holds the signal."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.base.kernels import kernel
from seisdict.base.products import CACHED_ROWS, product_at, row_offsets
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.base.vectors import LANES, load, repeat, store
from seisdict.methods.ddtf.subspace import Subspace, projected
from seisdict.patches.rows import Patches
from seisdict.sparse.dictionary import Dictionary

KIND = "clustered"
SHOWN_ATOMS = 16  # of each cluster, in a saved dictionary's picture
DECIDING_FEATURES = 32  # the leading ones, by which a patch is assigned: all of them gain 0.01 dB
DECIDING_ATOMS = 16  # of each cluster, in those features: the others hold little of its energy
SPREAD = 0.1  # share of a patch's energy that may lie anywhere, whatever its cluster
PATCHES_A_CLUSTER = 200  # at least: more than it has atoms, or their covariance means little
LABELS_A_TASK = 1536  # of one thread: about half a millisecond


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
        atoms = (self.bases[:, :SHOWN_ATOMS] @ space.synthesis).reshape(-1, *space.patch)
        arrays = {"analysis": space.analysis, "synthesis": space.synthesis}
        return Dictionary(KIND, atoms, {**arrays, "bases": self.bases, "shares": self.shares})

    @cached_property
    def classifier(self) -> "Classifier":
        leading = self.bases[:, :, :DECIDING_FEATURES]
        covariances = leading.swapaxes(1, 2) @ (self.shares[:, :, None] * leading)
        return Classifier.of(*_components(covariances), self.shares.shape[1])


@dataclass(frozen=True, eq=False)
class Classifier:
    """Finds the cluster under whose Gaussian a patch's shape, whatever its amplitude, is likeliest."""

    directions: Array  # (feature, atom and cluster)
    volumes: Array  # the log determinant of each cluster's covariance

    @classmethod
    def of(cls, bases: Array, shares: Array, rank: int) -> "Classifier":
        ratios = shares[:, :DECIDING_ATOMS] * np.float32(rank / SPREAD)
        scales = np.sqrt(ratios / (1 + ratios) * np.float32(rank / SPREAD))
        directions = (bases[:, :DECIDING_ATOMS] * scales[:, :, None]).T
        return cls(
            np.ascontiguousarray(directions).reshape(len(directions), -1), np.log1p(ratios).sum(axis=1)
        )

    def labels(self, features: Array) -> Array:
        return _likeliest(np.ascontiguousarray(features, np.float32), self.directions, self.volumes)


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
    """Sort the `pilot` patches by shape, then fit each cluster's atoms to the same `noisy` patches.

    Notes
    -----
    Assignment and principal components alternate, as in k-means. The last fit is to the noisy patches,
    less the noise's covariance, because they still hold what the pilot lost.
    """
    leading = projected(pilot, subspace.columns[:, :DECIDING_FEATURES])
    shapes = leading / np.sqrt(np.vecdot(leading, leading) + np.float32(1e-20))[:, None]
    count = max(1, min(count, len(shapes) // PATCHES_A_CLUSTER))
    seeds = shapes[np.random.default_rng(seed).choice(len(shapes), count, replace=False)]
    labels = np.argmax(np.abs(shapes @ seeds.T), axis=1)
    blocks = [shapes[first : first + LABELS_A_TASK] for first in range(0, len(shapes), LABELS_A_TASK)]
    for _ in steps(range(iterations)):
        classifier = Classifier.of(*_components(_covariances(shapes, labels)), len(subspace.analysis))
        labels = np.concatenate(list(in_parallel(classifier.labels, blocks)))
    signal = _covariances(projected(noisy, subspace.columns), labels) - subspace.noise(covariance)
    bases, shares = zip(*in_parallel(_components, signal), strict=True)
    return Clustered(subspace, np.array(bases, np.float32), np.array(shares, np.float32))


def _covariances(rows: Array, labels: Array) -> Array:
    """One for each cluster that has rows."""
    members = (rows[labels == label] for label in np.flatnonzero(np.bincount(labels)))
    return np.array([own.T @ own / len(own) for own in members])


def _components(covariances: Array) -> tuple[Array, Array]:
    """Atoms as rows, strongest first, and each one's share of the energy."""
    variances, atoms = np.linalg.eigh(covariances)
    variances = np.maximum(variances[..., ::-1], 1e-20)
    return atoms.swapaxes(-1, -2)[..., ::-1, :], variances / variances.sum(axis=-1, keepdims=True)


@kernel
def _likeliest(features: Array, directions: Array, volumes: Array) -> Array:
    """For each row f, the k with the largest Σₐ (f · directions[:, a, k])² / ‖f‖² − volumes[k]."""
    (depth, width), clusters = directions.shape, len(volumes)
    labels = np.empty(len(features), np.int64)
    rows, columns = row_offsets(len(features), features.shape[1]), row_offsets(depth, 1)
    starts, flat = row_offsets(depth, width), features.ravel()
    along = np.zeros(
        (CACHED_ROWS + 1 + LANES // width, width), np.float32
    )  # with room to read past its last row
    fits = np.empty(clusters + LANES, np.float32)
    for top in range(0, len(features), CACHED_ROWS):
        some = rows[top : top + CACHED_ROWS]
        product_at(flat, some, columns, directions.ravel(), starts, along[: len(some)])
        for row in range(len(some)):
            for first in range(0, clusters, LANES):
                total = repeat(0)
                for offset in range(row * width + first, (row + 1) * width + first, clusters):
                    total += load(along, offset) * load(along, offset)
                store(fits, first, total)
            energy, best, label = np.float32(1e-20), np.float32(-np.inf), 0
            for feature in range(depth):
                energy += features[top + row, feature] ** 2
            for cluster in range(clusters):
                likelihood = fits[cluster] - energy * volumes[cluster]
                label = cluster if likelihood > best else label
                best = max(best, likelihood)
            labels[top + row] = label
    return labels
