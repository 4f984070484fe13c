import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.filling import hermitian
from seisdict.filling.gaps import places_of
from seisdict.filling.geometry import Recorded, nodes_of
from seisdict.filling.kriging import by_kriging
from seisdict.filling.slope_spectrum import PlaneWaves
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from synthetic import events, trace_mask

SLOPES = np.array([[0.4, -1], [2, 0.3], [-1.5, 1]])


@given(st.integers(0, 99), st.integers(1, 3), st.integers(1, 4))
def test_the_table_holds_the_covariances_of_blurred_plane_waves(seed, bands, each):
    random = np.random.default_rng(seed)
    frequencies = (np.arange(bands * each).reshape(bands, each) + 0.5) / 32
    blurs, lags = random.uniform(0, 0.3, (3, 2)), random.uniform(-5, 5, (9, 2))
    table = PlaneWaves(frequencies, SLOPES, blurs, np.ones(3)).covariances(lags).reshape(bands, 4, each, 2, 9)
    phases = np.exp(-2j * np.pi * frequencies[:, None, :, None] * (SLOPES @ lags.T)[:, None])
    expected = np.exp(-(blurs**2) @ (lags**2).T)[:, None] * phases
    np.testing.assert_allclose(table[:, :3, :, 0] + 1j * table[:, :3, :, 1], expected, atol=1e-4)


@given(st.integers(0, 99), st.integers(1, 40))
def test_the_solver_is_the_gaussian_conditional_mean(seed, count):
    random, nodes = np.random.default_rng(seed), nodes_of((3, 4))
    waves = PlaneWaves(np.array([[0.13]]), SLOPES, np.zeros((3, 2)), np.ones(3))
    table = waves.covariances((nodes_of((5, 7)) - (2, 3))[17:])[0]
    power, numbers = random.random((count, 4), "f4"), (nodes @ (7, 1)).astype(int)
    known = np.flatnonzero(trace_mask((12, 1), 0.6, seed))
    data = random.standard_normal((count, 2 * len(known)), "f4").view("c8")
    covariances, lags = power @ table, np.subtract.outer(numbers, numbers[known])
    weights, values = np.zeros_like(data), np.zeros((count, 12), "c8")
    sums, rows = np.zeros((2, *covariances.shape), "f4"), np.arange(count)
    hermitian.solve(rows, covariances, np.full(count, 0.1, "f4"), lags[known], data, weights, sums)
    hermitian.predict(rows, covariances, lags, weights, values)

    steering = np.exp(-2j * np.pi * 0.13 * nodes @ SLOPES.T)
    full = steering * power[-1, :3] @ steering.conj().T + power[-1, 3] * np.eye(12)
    inverse = np.linalg.inv(full[np.ix_(known, known)] + 0.1 * np.eye(len(known)))
    np.testing.assert_allclose(values[-1], full[:, known] @ inverse @ data[-1], atol=1e-3)
    seen, expected = sums[:, -1] @ table[:3].T
    np.testing.assert_allclose(seen, abs(steering[known].conj().T @ inverse @ data[-1]) ** 2, atol=2e-2)
    along = np.einsum("ip,ij,jp->p", steering[known].conj(), inverse, steering[known])
    np.testing.assert_allclose(expected, along.real, atol=1e-3)


def test_flat_events_without_noise_do_not_make_the_fit_diverge():
    clean = events((12, 12, 6, 64), slopes=(0,), frequency=0.05)
    known = trace_mask(clean.shape, 0.35)
    recorded = Recorded(clean[known] / clean.std(), places_of(known))
    kriged = by_kriging(recorded, places_of(~known), Noise(0), SignalBand.of(recorded.traces, Noise(0)), True)
    assert snr(clean[~known] / clean.std(), kriged.traces) > 28
