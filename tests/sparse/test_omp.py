import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.threads import using_threads
from seisdict.sparse.omp import Pursuit


def problem(seed, signals=20, atoms=50, length=24):
    random = np.random.default_rng(seed)
    return random.standard_normal((signals, length), "f4"), random.standard_normal((atoms, length), "f4")


def plain_omp(signal, atoms, sparsity, bound):
    units = atoms / np.linalg.norm(atoms, axis=1, keepdims=True)
    chosen, values, residual = [], [], signal.astype("f8")
    while len(chosen) < sparsity and np.linalg.norm(residual) > bound:
        chosen.append(int(np.argmax(abs(units @ residual))))
        values = np.linalg.lstsq(atoms[chosen].T.astype("f8"), signal)[0]
        residual = signal - values @ atoms[chosen]
    return chosen, values, residual @ residual


@given(st.integers(0, 1000), st.integers(1, 10), st.sampled_from([0.0, 3.0, 4.5]))
def test_kernel_is_the_textbook_pursuit(seed, sparsity, bound):
    signals, atoms = problem(seed)
    codes = Pursuit(atoms).code(signals, sparsity, bound)
    for row, signal in enumerate(signals):
        chosen, values, error = plain_omp(signal, atoms, sparsity, bound)
        assert list(codes.chosen[row, : codes.counts[row]]) == chosen
        np.testing.assert_allclose(codes.values[row, : len(chosen)], values, atol=1e-4)
        assert codes.errors[row] == pytest.approx(error, abs=1e-3)


def test_each_signal_may_have_its_own_bound():
    signals, atoms = problem(1)
    bounds = np.linspace(0.5, 4, len(signals))
    codes = Pursuit(atoms).code(signals, 24, bounds)
    left = np.linalg.norm(signals - codes.synthesize(atoms), axis=1)
    assert np.all((left <= bounds * 1.001) & (left > bounds / 2))


def test_repeated_and_empty_atoms_and_empty_signals_are_harmless():
    signals, atoms = problem(2, atoms=3)
    signals[0] = 0
    padded = np.vstack([np.zeros_like(atoms), atoms, -atoms])
    codes = Pursuit(padded).code(signals, 9)
    assert list(codes.counts) == [0] + 19 * [3]
    np.testing.assert_allclose(codes.synthesize(padded), signals @ np.linalg.pinv(atoms) @ atoms, atol=1e-4)


def test_threads_do_not_change_the_codes():
    signals, atoms = problem(3, signals=1500)
    values = []
    for threads in (1, 3):
        with using_threads(threads):
            values.append(Pursuit(atoms).code(signals, 5).values)
    np.testing.assert_array_equal(*values)
