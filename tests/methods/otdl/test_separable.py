from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.methods.otdl.paper import orthogonal_update, tensor_update
from seisdict.methods.otdl.separable import Separable, learn_factors
from seisdict.methods.seisletdsd.banded import Banded, learn_bands
from seisdict.sparse.orthogonal import Orthogonal
from synthetic import as_patches, events, matched, noisy, objective, sparse_codes, turned

patches = st.lists(st.integers(1, 4), min_size=2, max_size=5).map(tuple)


def falls(values):
    return values[-1] < values[0] and all(b <= a * (1 + 1e-5) for a, b in pairwise(values))


@given(patches)
def test_mode_products_are_the_kronecker_matrix(patch):
    basis = Separable(tuple(turned(np.eye(n), 1, axis) for axis, n in enumerate(patch)))
    rows, matrix = sparse_codes(5, np.prod(patch), 1), reduce(np.kron, basis.factors)
    np.testing.assert_allclose(basis.analyse(rows), rows @ matrix.T, atol=1e-4)
    np.testing.assert_allclose(basis.synthesise(rows), rows @ matrix, atol=1e-4)


@given(patches)
def test_complex_factors_are_orthogonal_too_and_survive_saving(patch):
    patch = (*patch[:-1], 2 * patch[-1])
    rows = sparse_codes(5, np.prod(patch), 1)
    basis = Separable.from_dictionary(Separable.fourier(patch).to_dictionary(as_patches(rows, patch)))
    coefficients = basis.analyse(rows)
    np.testing.assert_allclose(basis.synthesise(coefficients), rows, atol=1e-4)
    pairs = np.mean(coefficients.reshape(5, -1, 2) ** 2, axis=2).repeat(2, axis=1)
    np.testing.assert_allclose(basis.power(coefficients), pairs, rtol=1e-5)
    np.testing.assert_allclose(pairs.sum(axis=1), np.sum(rows**2, axis=1), rtol=1e-4)


@pytest.mark.parametrize("published", [False, True])
def test_planted_factors_are_recovered_as_the_objective_falls(published):
    basis = Separable.from_frame("dct", (3, 4, 5))
    planted = Separable(tuple(turned(factor, 0.3, axis) for axis, factor in enumerate(basis.factors)))
    rows, values = planted.synthesise(sparse_codes(1500, 60, 0.1)), []
    for _ in range(15):
        values.append(objective(basis, rows, 0.6))
        patches = as_patches(rows, basis.patch)
        basis = tensor_update(basis, rows, 0.6) if published else learn_factors(basis, patches, 0.6, 1)
    assert falls(values)
    assert min(map(matched, basis.factors, planted.factors)) > 0.999


def test_the_orthogonal_baseline_learns_all_but_its_fixed_atoms():
    basis = start = Orthogonal.from_frame("dct", (4, 4))
    rows, values = sparse_codes(2000, 16, 0.15) @ turned(start.atoms, 0.2), []
    for _ in range(5):
        values.append(objective(basis, rows, 0.6))
        basis = orthogonal_update(basis, rows, 0.6, fixed=3)
    assert falls(values)
    np.testing.assert_array_equal(basis.atoms[:3], start.atoms[:3])
    np.testing.assert_allclose(basis.atoms @ basis.atoms.T, np.eye(16), atol=1e-4)


def test_the_objective_falls_in_every_seislet_band():
    coefficients = noisy(events((32, 80)), 10)
    banded, values = Banded.from_frame("spline", (4, 4), 32, 4), []
    for _ in range(4):
        bands = banded.bands(coefficients.shape, (1, 1))
        values.append([objective(b.basis, b.sample(coefficients, 1, 0).rows(), 0.3) for b in bands])
        banded = learn_bands(bands, coefficients, [0.3] * len(bands), 1)
    assert len(bands) == 3
    assert all(map(falls, np.transpose(values)))
