import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import coloured
from scipy import ndimage
from seisdict.noise.model import Noise
from seisdict.noise.rough import from_neighbours
from seisdict.noise.smoothing import block_sums, blurred
from seisdict.noise.spectrum import estimate_noise, noise_of_sample
from seisdict.noise.traces import delayed
from seisdict.options.common import Options
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.gather import Gather
from seisdict.transforms.wavenumbers import WholeSpectrum
from synthetic import events

SHAPE = (128, 400)
ALL = np.ones(SHAPE, bool)
CLEAN = 3 * events(SHAPE, slopes=(0.6, -0.9, 0.1, 1.5))
QUICK = settings(max_examples=20, deadline=None, derandomize=True)
SHAPES = st.lists(st.integers(3, 40), min_size=2, max_size=3).map(tuple)


def level_and_noise(data, live):
    gather, balance = balanced(Gather(data, live), Options(), True)
    return balance.gain, gather.noise


@pytest.mark.parametrize("length", [50, 300])
def test_blurring_is_a_gaussian_sum(length):
    values, bell = np.random.default_rng(0).random((length, 4)), np.exp(-0.5 * (np.arange(-6, 7) / 2) ** 2)
    expected = ndimage.convolve1d(values, bell, 0, mode="constant").sum(axis=1, keepdims=True)
    np.testing.assert_allclose(blurred(values, (2, np.inf)), expected)


@QUICK
@given(SHAPES, st.integers(1, 9))
def test_block_sums_cover_every_sample(shape, size):
    data = coloured(shape, "white")
    expected = np.add.reduceat(data**2, np.arange(0, shape[-1], size), -1)
    np.testing.assert_allclose(block_sums(data, size, data), expected, rtol=1e-5)


@QUICK
@given(SHAPES)
def test_the_whole_spectrum_and_delays_are_undone_exactly(shape):
    data, whole = coloured(shape, "white"), WholeSpectrum(shape, (0,))
    np.testing.assert_allclose(whole.inverse(whole.forward(data)), data, atol=1e-5)
    statics = 3 * coloured((*shape[:-1], 1), "white")
    np.testing.assert_allclose(delayed(delayed(data, statics), -statics), data, atol=1e-4)


def test_neighbours_predict_events_but_not_a_traces_own_noise():
    noise = coloured(SHAPE, "white") * np.where(np.arange(128) == 60, 10, 0.1).astype("f4")[:, None]
    predicted = from_neighbours(CLEAN + noise, Noise(0.1), 1)
    assert np.vdot(predicted, CLEAN) > 0.7 * np.vdot(CLEAN, CLEAN)
    assert abs(np.vdot(predicted[60], noise[60])) < 0.05 * np.vdot(noise[60], noise[60])


@pytest.mark.parametrize("blind", [True, False])
def test_the_shape_across_traces_is_found(blind):
    shared = coloured(SHAPE, "shared")
    noise = estimate_noise(CLEAN + shared, ALL) if blind else noise_of_sample(shared, ALL)
    assert noise.sigma == pytest.approx(1, rel=0.1)
    mix = np.cos(np.pi * np.fft.fftfreq(32)) ** 4  # the power of (1, 2, 1)
    np.testing.assert_allclose(noise.correlation[0][:, 8:24].mean(axis=1), mix / mix.mean(), atol=0.4)


@pytest.mark.parametrize("colour", ["white", "band", "red"])
def test_each_traces_own_noise_is_even_and_unshared(colour):
    level, noise = level_and_noise(CLEAN + 0.3 * coloured(SHAPE, colour), ALL)
    assert (level.size, noise.correlation) == (1, {})


def test_the_level_follows_a_decay_and_not_the_events():
    fade = np.geomspace(1, 1e-3, 400, dtype="f4")
    level, noise = level_and_noise((CLEAN + 0.1 * coloured(SHAPE, "white")) * fade, ALL)
    assert np.abs(np.log(level * noise.sigma / (0.1 * fade))).max() < 0.4


def test_spikes_do_not_pass_for_shared_noise():
    spikes = 1 + 40 * (np.random.default_rng(1).random(SHAPE) < 0.002)
    level, noise = level_and_noise((CLEAN + 0.3 * spikes * coloured(SHAPE, "white")).astype("f4"), ALL)
    assert not noise.correlation
    assert np.median(level) * noise.sigma == pytest.approx(0.3, rel=0.2)
