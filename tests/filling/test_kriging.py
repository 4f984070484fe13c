import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.filling import hermitian
from seisdict.filling.gaps import first_fill
from seisdict.filling.slope_spectrum import PlaneWaves
from seisdict.methods.slopedl.cross_validation import best_blend
from seisdict.noise.model import Noise
from synthetic import events, noisy, trace_mask


def filled(clean, known):
    known = np.broadcast_to(known, clean.shape)
    return np.where(known, clean, first_fill(clean * known, known, ~known, Noise(0), False)[0])


@given(st.integers(0, 99), st.integers(1, 40))
def test_the_solver_is_the_gaussian_conditional_mean(seed, count):
    random, slopes = np.random.default_rng(seed), np.array([[0.4, -1], [2, 0.3], [-1.5, 1]])
    waves = PlaneWaves((3, 4), np.array([0.13]), slopes, np.zeros(3), np.ones(3))
    power = random.random((count, 4), "f4")
    known = np.flatnonzero(trace_mask((12, 1), 0.6, seed))
    data = random.standard_normal((count, 2 * len(known)), "f4").view("c8")
    covariances, lags = power @ waves.covariances[0], np.subtract.outer(waves.places, waves.places[known])
    weights, values = np.zeros_like(data), np.zeros((count, 12), "c8")
    sums, rows = np.zeros((2, *covariances.shape), "f4"), np.arange(count)
    hermitian.solve(rows, covariances, np.full(count, 0.1, "f4"), lags[known], data, weights, sums)
    hermitian.predict(rows, covariances, lags, weights, values)

    steering = np.exp(-2j * np.pi * 0.13 * np.array(list(np.ndindex(3, 4))) @ slopes.T)
    full = steering * power[-1, :3] @ steering.conj().T + power[-1, 3] * np.eye(12)
    inverse = np.linalg.inv(full[np.ix_(known, known)] + 0.1 * np.eye(len(known)))
    np.testing.assert_allclose(values[-1], full[:, known] @ inverse @ data[-1], atol=1e-3)
    seen, expected = sums[:, -1] @ waves.covariances[0, :3].T
    np.testing.assert_allclose(seen, abs(steering[known].conj().T @ inverse @ data[-1]) ** 2, atol=2e-2)
    along = np.einsum("ip,ij,jp->p", steering[known].conj(), inverse, steering[known])
    np.testing.assert_allclose(expected, along.real, atol=1e-3)


TRACES = np.arange(64)
PATTERNS = {
    "random": trace_mask((64, 1)),
    "regular": TRACES % 2 == 0,
    "jittered": np.random.default_rng(0).integers(2, size=32).repeat(2) == TRACES % 2,
    "hole": abs(TRACES - 30) > 5,
}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_steep_aliased_events_are_filled(pattern):
    clean, known = events((64, 400), slopes=(2.8, 3.1, 2.5), frequency=0.12), PATTERNS[pattern]
    assert snr(clean[~known], filled(clean, known[:, None])[~known]) > 14


def test_every_other_line_of_a_cube_is_filled():
    clean = events((15, 12, 96), slopes=(2, -1.5))
    assert snr(clean, filled(clean, (np.arange(15) % 2 == 0)[:, None, None])) > 17


def test_holes_in_time_and_scattered_samples_are_filled():
    clean = events((48, 200))
    block, scattered = np.ones(clean.shape, bool), np.random.default_rng(0).random(clean.shape) < 0.6
    block[20:26, 80:120] = False
    for known in (block, scattered):
        assert snr(clean[~known], filled(clean, known)[~known]) > 17


def test_the_blend_follows_whichever_predictor_is_right_in_each_part():
    clean = events((160, 100), slopes=(0.1, -0.1))
    left, wrong = np.arange(160)[:, None] < 80, noisy(clean, 0)
    predictors = lambda _: np.where(left, clean, wrong), lambda _: np.where(left, wrong, clean)
    assert snr(clean, best_blend(clean, np.ones(160, bool), 1, *predictors)) > 13
