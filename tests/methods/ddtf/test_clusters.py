"""The subspace, the classifier and the cluster pass against plain statements of them."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.methods.ddtf import cluster_pass as clusters
from seisdict.methods.ddtf.clustered import DECIDING_ATOMS, SPREAD, Classifier, learn_clusters
from seisdict.methods.ddtf.subspace import Rank, Subspace, principal_components
from seisdict.noise.model import Noise
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from synthetic import blended, events, noisy

CLEAN = events((20, 44))
DATA = noisy(CLEAN, 3)
SIGMA = float((DATA - CLEAN).std())


def every_patch(data, patch):
    return Patches(data, patch, Grid.regular(data.shape, patch, (1, 1)).origins)


def test_principal_components_are_those_of_the_svd():
    patches = every_patch(events((40, 90)), (12, 20))
    variances, atoms = principal_components(patches, 32)
    expected = np.linalg.svd(patches.rows(), compute_uv=False)[:32] ** 2 / len(patches)
    np.testing.assert_allclose(variances, expected, rtol=0.01, atol=1e-5 * expected[0])
    np.testing.assert_allclose(np.mean((patches.rows() @ atoms.T) ** 2, axis=0), variances, 0.01, 1e-5)


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("shape", [(12, 20), (30, 40)])
def test_atoms_are_orthonormal_where_the_patches_span_nothing(shape, value):
    _, atoms = principal_components(every_patch(np.full(shape, value, "f4"), (12, 20)), 128)
    np.testing.assert_allclose(atoms @ atoms.T, np.eye(128), atol=1e-3)


def test_the_rank_grows_as_the_noise_falls():
    patches, rank = every_patch(DATA, (8, 16)), Rank(32, 96, 0.01)
    ranks = [len(Subspace.of(patches, Noise(sigma).covariance(16), rank).analysis) for sigma in (100, 0.01)]
    assert ranks == [32, 96]


@given(st.integers(1, 40), st.integers(1, 32), st.integers(1, 200))
def test_a_patch_goes_to_the_gaussian_under_which_its_shape_is_likeliest(count, rank, patches):
    random = np.random.default_rng(0)
    bases = np.linalg.qr(random.standard_normal((count, rank, rank), "f4"))[0]
    shares = np.sort(random.dirichlet(np.ones(rank), count))[:, ::-1].astype("f4")
    features = random.standard_normal((patches, rank), "f4")
    shapes = features / np.linalg.norm(features, axis=1, keepdims=True)
    variances = shares * (np.arange(rank) < DECIDING_ATOMS) + SPREAD / rank
    costs = np.sum((shapes @ bases.swapaxes(1, 2)) ** 2 / variances[:, None] + np.log(variances)[:, None], 2)
    labels = Classifier.of(bases, shares, rank).labels(features)
    np.testing.assert_allclose(costs[labels, np.arange(patches)], costs.min(axis=0), atol=1e-2)


@pytest.mark.parametrize("staggered", [False, True])
@pytest.mark.parametrize("rank", [9, 40])
def test_the_cluster_pass_is_a_wiener_filter_in_each_patchs_own_basis(rank, staggered):
    grid, noise, size = Grid.regular(DATA.shape, (6, 8), (1, 1)), Noise(SIGMA), 48
    used = grid.staggered() if staggered else np.ones(grid.counts, bool)
    noisy_patches, clean_patches = (Patches(x, grid.patch, grid.origins) for x in (DATA, CLEAN))
    space = Subspace.of(clean_patches, noise.covariance(8), Rank(rank, rank, 0))
    model = learn_clusters(
        space, noisy_patches, clean_patches, noise.covariance(8), count=2, iterations=2, seed=0
    )

    def filtered(box):
        patch, pilot = DATA[box].ravel(), CLEAN[box].ravel()
        if not used[box[0].start, box[1].start]:
            return patch, 0
        if pilot @ pilot <= clusters.EMPTY * SIGMA**2 * size**0.5:
            return 0 * patch, 1
        label = model.classifier.labels(pilot[None] @ space.columns)[0]
        atoms = model.bases[label] @ space.analysis
        own = (atoms @ pilot) ** 2
        power = own + clusters.CLUSTER_SHARE * (own.sum() * model.shares[label] - own)
        gains, outside = power / (power + SIGMA**2), pilot - atoms.T @ (atoms @ pilot)
        kept = outside @ outside / (outside @ outside + clusters.ARTEFACTS * SIGMA**2 * size)
        return atoms.T @ (gains * (atoms @ patch)) + kept * outside, 1 / (1 + gains @ gains)

    expected = blended(grid, reduce(np.outer, kaiser(grid.patch, clusters.TAPER)), filtered)
    found = clusters.cluster_pass(DATA, CLEAN, grid.energies(CLEAN), model, grid, used, noise)
    np.testing.assert_allclose(found, expected, atol=1e-3)
