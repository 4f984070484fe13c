import numpy as np
import pytest
from seisdict.sparse.ksvd import ksvd, sampled_atoms
from seisdict.sparse.omp import Pursuit


def planted(count=30, length=20, signals=1500, sparsity=3):
    random = np.random.default_rng(0)
    atoms = random.standard_normal((count, length))
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    used = random.random((signals, count)).argsort(axis=1) < sparsity
    data = (used * random.standard_normal(used.shape)) @ atoms
    return atoms, (data + 0.01 * random.standard_normal(data.shape)).astype("f4"), random


def test_planted_dictionary_is_recovered_as_the_objective_falls():
    truth, signals, random = planted()
    atoms, objective = ksvd(signals, sampled_atoms(signals, 30, random), sparsity=3, iterations=40)
    assert np.mean(abs(truth @ atoms.T).max(axis=1) > 0.99) >= 0.9
    assert np.all(np.diff(objective[:8]) < 0)
    assert objective[-1] < 0.25 * objective[0]


def test_one_iteration_is_the_published_update():
    _, signals, random = planted(signals=400)
    start = sampled_atoms(signals, 12, random)
    codes = Pursuit(start).code(signals, 3).synthesize(np.eye(12)).astype("f8")
    expected = start.astype("f8")
    for j in range(12):
        users = np.flatnonzero(codes[:, j])
        own = signals[users] - codes[users] @ expected + np.outer(codes[users, j], expected[j])
        expected[j] = codes[users, j] @ own / np.linalg.norm(codes[users, j] @ own)
        codes[users, j] = own @ expected[j]
    atoms, objective = ksvd(signals, start, sparsity=3, iterations=1)
    np.testing.assert_allclose(atoms, expected, atol=1e-4)
    assert objective[0] == pytest.approx(np.sum((signals - codes @ expected) ** 2), rel=1e-4)


def test_unused_atom_restarts_from_what_is_worst_represented():
    signals = np.diag(np.float32([3, 2, 0, 0]))
    atoms, objective = ksvd(signals, np.eye(4)[[0, 3]], sparsity=1, iterations=2)
    np.testing.assert_allclose(abs(atoms), np.eye(4)[:2])
    assert objective == [4, 0]


def test_fewer_signals_than_atoms_still_give_unit_atoms():
    signals = np.float32([[1, 2, 3], [0, 0, 0]])
    start = sampled_atoms(signals, 5, np.random.default_rng(0))
    atoms, _ = ksvd(signals, start, sparsity=2, iterations=2)
    np.testing.assert_allclose(np.linalg.norm(atoms, axis=1), 1, rtol=1e-5)
