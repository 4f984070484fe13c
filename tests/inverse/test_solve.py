from types import SimpleNamespace

import numpy as np
import pylops
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import aslinearoperator
from seisdict.base.measures import snr
from seisdict.inverse.operators import conjugate_gradients
from synthetic import events, noisy

pytestmark = pytest.mark.filterwarnings("error::seisdict.SeisdictWarning")
CLEAN = events((40, 80), curvature=0.01)
HALF = pylops.Restriction(CLEAN.shape, np.random.default_rng(1).permutation(40)[:22], axis=0)
RECORDED = noisy(HALF @ CLEAN.ravel(), 15)
SIGMA = np.std(RECORDED - HALF @ CLEAN.ravel())


@given(st.integers(0, 1000))
def test_conjugate_gradients_solve_a_complex_system(seed):
    rng = np.random.default_rng(seed)
    root, wanted = rng.standard_normal((6, 6, 2)) @ [1, 1j], rng.standard_normal(6) + 0j
    matrix = root @ root.conj().T + np.eye(6)
    found = conjugate_gradients(matrix.dot, wanted, matrix.diagonal().real, 1e-10, 20)
    np.testing.assert_allclose(found, np.linalg.solve(matrix, wanted), atol=1e-7)


def test_it_finds_the_noise_and_stops_there(capsys):
    solution = seisdict.solve(HALF, RECORDED, CLEAN.shape, verb=True)
    assert snr(CLEAN, solution.data) > 18
    assert solution.sigma == pytest.approx(SIGMA, rel=0.15)
    assert solution.misfits[0] > 3 * SIGMA
    assert solution.misfits[-1] == pytest.approx(SIGMA, rel=0.2)
    assert capsys.readouterr().err.count("misfit") == len(solution.misfits)
    assert solution.dictionary.kind == "clustered"


@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_the_scale_of_the_operator_does_not_matter(gain):
    solution = seisdict.solve(gain * HALF, gain * RECORDED, CLEAN.shape, sigma=gain * SIGMA)
    assert snr(CLEAN, solution.data) > 18


def test_random_measurements_that_look_like_noise():
    clean = CLEAN[:24, :60]
    matrix = np.random.default_rng(0).standard_normal((600, clean.size), "f4")
    assert snr(clean, seisdict.solve(aslinearoperator(matrix), matrix @ clean.ravel(), clean.shape).data) > 25


@pytest.mark.parametrize("real", [True, False])
def test_complex_data(real):
    clean = CLEAN if real else CLEAN + 1j * CLEAN[::-1]
    plain = SimpleNamespace(
        matvec=lambda x: np.fft.fft(HALF @ x, norm="ortho"),
        rmatvec=lambda y: (np.real if real else np.asarray)(back(np.fft.ifft(y, norm="ortho"))),
    )

    def back(values):
        return HALF.H @ values.real + 1j * (HALF.H @ values.imag)

    found = seisdict.solve(plain, plain.matvec(clean.ravel()), clean.shape).data
    assert np.iscomplexobj(found) != real
    assert np.linalg.norm(found - clean) < 0.1 * np.linalg.norm(clean)


@pytest.mark.parametrize("shape", [(300,), (10, 1, 60), (8, 8, 40), (5, 5, 5, 30)])
def test_any_number_of_axes(shape):
    clean = events(shape)
    assert snr(clean, seisdict.solve(pylops.Identity(clean.size), noisy(clean, 3), shape).data) > 6


def test_the_start_supplies_what_the_data_cannot():
    derivative = pylops.FirstDerivative(CLEAN.shape, kind="forward")
    found = seisdict.solve(derivative, derivative @ CLEAN.ravel(), CLEAN.shape, start=np.full(CLEAN.shape, 7))
    assert snr(CLEAN, found.data - 7) > 12


def test_zeros_give_zeros():
    assert not seisdict.solve(HALF, 0 * RECORDED, CLEAN.shape).data.any()


def test_a_wrong_adjoint_is_named_and_its_divergence_stopped():
    rolled = SimpleNamespace(matvec=lambda x: np.roll(x, 4), rmatvec=lambda y: np.roll(y, 4))
    with pytest.warns(seisdict.SeisdictWarning) as caught:
        found = seisdict.solve(rolled, CLEAN, CLEAN.shape)
    assert ["dot test" in str(each.message) for each in caught] == [True, False]
    assert "misfit grew" in str(caught[1].message)
    assert np.linalg.norm(rolled.matvec(found.data.ravel()) - CLEAN.ravel()) <= np.linalg.norm(CLEAN)


@pytest.mark.parametrize(
    ("operator", "data", "shape", "cause"),
    [
        (np.eye(4), np.ones(4), (2, 2), "matvec"),
        (HALF, RECORDED[1:], CLEAN.shape, "operator's shape"),
        (HALF, RECORDED * np.nan, CLEAN.shape, "NaN"),
        (HALF, RECORDED, (40.5, 80), "whole numbers"),
        (0 * HALF, RECORDED, CLEAN.shape, "only zeros"),
    ],
)
def test_bad_input_is_refused(operator, data, shape, cause):
    with pytest.raises(seisdict.SeisdictError, match=cause):
        seisdict.solve(operator, data, shape)
