"""The kernels of the pursuit, each against its equation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.filling import stacking
from seisdict.filling.beams import CURVATURES, SLOPE_STEP, SLOPES, Beams
from seisdict.filling.geometry import Blend, Recorded, nodes_of, rising, windows_of
from seisdict.filling.pursuit import Pursuit
from seisdict.transforms.short_time import ShortTime

X = np.linspace(-1, 1, 15)
BASIS = np.float32([X**0, X, X**2 - np.mean(X**2)])
LIVE = np.ones(160, "f4")


def ricker(t, frequency=0.1):
    return ((1 - 2 * (np.pi * frequency * t) ** 2) * np.exp(-((np.pi * frequency * t) ** 2))).astype("f4")


WAVEFORM = ricker(np.arange(56) - 28.0)


def random_shape(random):
    return np.float32([[50, 0, 0], [1, 0, 0]] + random.uniform(-1, 1, (2, 3)) * [[5, 20, 8], [0, 0.4, 0.3]])


def laid_out(shape):
    delays, amplitudes = shape @ BASIS
    return amplitudes[:, None] * ricker(np.arange(160) - 28 - delays[:, None])


@given(st.integers(0, 999))
def test_an_event_is_its_waveform_delayed_and_scaled(seed):
    shape, traces = random_shape(np.random.default_rng(seed)), np.zeros((15, 160), "f4")
    stacking.add_event(traces, LIVE, BASIS, shape, WAVEFORM, -2.0)
    np.testing.assert_allclose(traces, -2 * laid_out(shape), atol=0.05)


@given(st.integers(0, 999))
def test_the_stack_is_the_adjoint_and_counts_what_it_sums(seed):
    random = np.random.default_rng(seed)
    shape, laid = random_shape(random), np.zeros((15, 160), "f4")
    waveform, traces = random.standard_normal(56, "f4"), random.standard_normal((15, 160), "f4")
    stacking.add_event(laid, LIVE, BASIS, shape, waveform, 1.0)
    values, folds, squares, counts = stacking.stack(traces, LIVE, BASIS, shape, 56)
    delays, amplitudes = shape @ BASIS
    nearest = np.floor(delays + 0.5 + 0.5 / stacking.PHASES).astype(int)[:, None] + np.arange(56)
    assert values @ waveform == pytest.approx(np.vdot(laid, traces), abs=1e-2)
    np.testing.assert_allclose(folds, amplitudes @ amplitudes, rtol=0.01)
    np.testing.assert_allclose(
        squares, np.sum(np.take_along_axis(traces, nearest, 1) ** 2, axis=0), rtol=1e-4
    )
    np.testing.assert_array_equal(counts, 15)


@given(st.integers(0, 999), st.sampled_from([0.0, 2.0]))
def test_a_stack_is_trusted_as_far_as_it_exceeds_the_incoherent_part(seed, noise):
    traces = WAVEFORM + np.random.default_rng(seed).normal(0, 0.5, (12, 56))
    sums = np.float32([traces.sum(axis=0), np.full(56, 12), np.sum(traces**2, axis=0), np.full(56, 12)])
    waveform, explained, variance = stacking.trusted(sums, noise, 2)

    def smooth(values):
        return np.convolve(values, np.array([1, 2, 3, 2, 1]) / 9, "same")

    mean = traces.mean(axis=0)
    incoherent = np.maximum(smooth(traces.var(axis=0, ddof=1)) / smooth(np.ones(56)), noise)
    ramp = np.minimum(1, (np.minimum(np.arange(56), np.arange(56)[::-1]) + 1) / stacking.TAPS)
    gain = ramp * np.maximum(0, 1 - (stacking.SURPRISE * incoherent / smooth(12 * mean**2)) ** 2)
    np.testing.assert_allclose(variance, incoherent, rtol=1e-3)
    np.testing.assert_allclose(waveform, gain * mean, atol=1e-3)
    np.testing.assert_allclose(explained, np.sum(traces**2 - (traces - waveform) ** 2, axis=0), atol=1e-3)


@given(st.integers(0, 999))
def test_refitting_finds_the_moveout_and_the_amplitudes(seed):
    random = np.random.default_rng(seed)
    truth, waveform = random_shape(random), np.zeros(56, "f4")
    shape = np.float32([truth[0] + random.uniform(-1, 1, 3), [1, 0, 0]])
    traces = laid_out(truth)
    energy, *_ = stacking.refit(traces, LIVE, BASIS, waveform, shape, np.zeros((2, 3), "f4"), 0.0, 4, 6)
    np.testing.assert_allclose(shape[:, 1:], truth[:, 1:], atol=0.03)
    assert energy == pytest.approx(np.sum(traces**2), rel=0.01)


@pytest.mark.parametrize("nodes", [(9,), (5, 4), (3, 3, 3), (3, 2, 3, 2)])
def test_beams_are_stacks_along_every_slope_and_curvature(nodes):
    random, axes, frequencies = np.random.default_rng(0), len(nodes), np.array([0.05, 0.13])
    coords, bend = 2 * nodes_of(nodes) / np.subtract(nodes, 1) - 1, np.linspace(1, 0.5, axes)
    spectra = random.standard_normal((len(coords), 3, 4), "f4").view("c8")
    power = Beams(coords, bend, frequencies, 8).power(spectra)
    for slot, curvature, *index in random.integers(power.shape, size=(20, axes + 2)):
        delays = (
            coords @ (8 * SLOPE_STEP * (np.array(index) - SLOPES[axes]))
            + 4 * CURVATURES[axes][curvature] * coords**2 @ bend
        )
        stacks = np.sum(spectra[:, slot] * np.exp(2j * np.pi * np.outer(delays, frequencies)), axis=0)
        assert power[slot, curvature, *index] == pytest.approx(np.sum(np.abs(stacks) ** 2), rel=1e-3)


def test_the_strongest_beams_are_distinct_events():
    coords, frequencies, slopes = X[:, None], np.linspace(0.04, 0.2, 9), 8 * SLOPE_STEP * np.array([5, -3])
    spectra = np.exp(-2j * np.pi * (X[:, None] * frequencies)[..., None] * slopes) @ [1, 0.6]
    moveouts = Beams(coords, np.ones(1), frequencies, 8).strongest(spectra.astype("c8")[:, None])
    np.testing.assert_allclose(moveouts[0, :2], [[0, slopes[0]], [0, slopes[1]]])


def pursued(traces):
    pursuit = Pursuit(Recorded(traces, 7 * X[:, None]), 7 * X[:, None], 9.0, 0.0)
    pursuit.run(ShortTime.of_size(160, 64, 2, 0.17), slice(2, None))
    return pursuit


def test_what_the_pursuit_leaves_is_the_traces_less_its_events():
    traces = laid_out(np.float32([[50, 15, 4], [1, 0.2, 0]])) - laid_out(np.float32([[55, -9, 0], [1, 0, 0]]))
    pursuit = pursued(traces)
    np.testing.assert_allclose(pursuit.predicted() + pursuit.left, traces, atol=1e-4)
    assert np.sum(pursuit.left**2) < 1e-3 * np.sum(traces**2)


def test_no_event_is_found_in_noise():
    assert not len(pursued(np.random.default_rng(0).standard_normal((15, 160), "f4")).events.energies)


@given(st.lists(st.integers(1, 14), min_size=1, max_size=3), st.integers(0, 99))
def test_windows_that_all_predict_the_same_blend_to_it(nodes, seed):
    targets = nodes_of(tuple(nodes))
    coords = np.random.default_rng(seed).uniform(
        -0.5, np.subtract(nodes, 0.5), (len(targets) + 5, len(nodes))
    )
    blend, truth = Blend(len(targets), 2), np.float32(targets.sum(axis=1)[:, None] + [1, 2])
    for window in windows_of(Recorded(coords[:, :1], coords[rising(coords)]), targets, 12, 2):
        blend.add(window, truth[window.reached], 1.0)
    mean, spread = blend.mean_and_spread()
    np.testing.assert_allclose(mean, truth, rtol=1e-5)
    np.testing.assert_allclose(spread, 0, atol=0.01)
