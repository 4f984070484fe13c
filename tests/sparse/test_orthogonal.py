from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.methods.ddtf.clustered import Clustered, learn_clusters
from seisdict.methods.ddtf.subspace import Rank, Subspace
from seisdict.noise.model import Noise
from seisdict.sparse import shrinkage
from seisdict.sparse.orthogonal import Orthogonal, learn, polar_factor
from synthetic import as_patches, matched, objective, sparse_codes, turned


@given(st.integers(0, 99))
def test_shrinkage_kernels_are_their_equations(seed):
    random = np.random.default_rng(seed)
    c, signal = random.standard_normal((2, 7, 19), "f4")
    cuts, variances = random.uniform(0.2, 1, (2, 19)).astype("f4")
    above, gains = abs(c) > cuts, signal**2 / (signal**2 + variances)
    for rule, guide, expected, passing in (
        (shrinkage.hard, cuts, c * above, above),
        (shrinkage.soft, cuts, np.sign(c) * np.maximum(abs(c) - cuts, 0), above),
        (shrinkage.wiener, signal**2, c * gains, gains**2),
    ):
        shrunk = c.copy()
        np.testing.assert_allclose(rule(shrunk, guide, variances), passing @ variances, rtol=1e-5)
        np.testing.assert_allclose(shrunk, expected, atol=1e-6)


@pytest.mark.parametrize("density", [0.03, 0.5])
def test_an_iteration_is_the_polar_factor_whether_or_not_zeros_are_skipped(density):
    start = Orthogonal.from_frame("dct", (4, 4))
    codes = sparse_codes(3000, 16, density)
    rows = start.synthesise(codes)
    np.testing.assert_allclose(rows, codes @ start.atoms, atol=1e-5)
    rows += np.random.default_rng(1).normal(0, 0.1, rows.shape).astype("f4")
    coefficients = rows @ start.atoms.T
    left, _, right = np.linalg.svd((coefficients * (abs(coefficients) > 0.5)).T @ rows)
    np.testing.assert_allclose(learn(start, as_patches(rows, (4, 4)), 0.5, 1).atoms, left @ right, atol=1e-4)


def test_a_planted_dictionary_is_recovered_as_the_objective_falls():
    basis = Orthogonal.from_frame("haar", (4, 4))
    planted = turned(basis.atoms, 0.25)
    rows = sparse_codes(4000, 16, 0.15) @ planted
    assert matched(basis.atoms, planted) < 0.8
    values = []
    for _ in range(30):
        values.append(objective(basis, rows, 0.6))
        basis = learn(basis, as_patches(rows, (4, 4)), 0.6, 1)
    assert all(later <= earlier * (1 + 1e-5) for earlier, later in pairwise(values))
    assert matched(basis.atoms, planted) > 0.999


def test_atoms_that_the_data_never_use_stay_orthogonal_and_in_place():
    previous = Orthogonal.from_frame("dct", (2, 3)).atoms
    cross = np.diag([5.0, 2, 0, 0, 0, 0]) @ previous
    np.testing.assert_allclose(polar_factor(cross, previous), previous, atol=1e-5)


def test_each_atom_knows_its_share_of_coloured_noise():
    covariance = Noise(2.0, np.array([2.0, 1, 0])).covariance(8)
    basis = Orthogonal(turned(np.eye(16), 1), (2, 8))
    expected = np.diag(basis.atoms @ np.kron(np.eye(2), covariance) @ basis.atoms.T)
    np.testing.assert_allclose(basis.noise_variances(covariance), expected, rtol=1e-4)


def test_clusters_find_planted_subspaces_through_noise_and_survive_saving():
    random = np.random.default_rng(0)
    planes, truth = turned(np.eye(24), 3)[:6].reshape(3, 2, 24), random.integers(3, size=3000)
    clean = np.einsum("na,nas->ns", 3 * random.standard_normal((3000, 2)), planes[truth]).astype("f4")
    pilot, noisy = (as_patches(x, (4, 6)) for x in (clean, clean + random.standard_normal(clean.shape, "f4")))
    space = Subspace.of(pilot, np.eye(6, dtype="f4"), Rank(6, 6, 0))
    model = learn_clusters(space, noisy, pilot, np.eye(6, dtype="f4"), count=6, iterations=5, seed=0)
    model = Clustered.from_dictionary(model.to_dictionary())
    features = clean @ space.columns
    for basis in model.bases:
        np.testing.assert_allclose(basis @ basis.T, np.eye(6), atol=1e-4)
    held = np.einsum("nar,nr->na", model.bases[model.classifier.labels(features), :2], features)
    assert np.sum(held**2) > 0.99 * np.sum(clean**2)
