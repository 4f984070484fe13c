import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from seisdict.qc import planting
from seisdict.qc.comparison import Comparison
from seisdict.qc.planting import Reflections, spaced_times
from seisdict.survey.volumes import ArrayVolume

FADE = 10 ** np.linspace(0, -4, 600)
DATA = (np.random.default_rng(0).standard_normal((48, 600)) * FADE).astype("f4")
FLAT = Reflections(np.array([[100.0], [300], [500]]) + np.zeros(48), 0.1, 2)


def planted(data, reflections=FLAT):
    target = np.empty_like(data)
    reflections.plant(ArrayVolume(data), ArrayVolume(target))
    return target


def kept(method, data=DATA, reflections=FLAT):
    pairs = (
        Comparison(ArrayVolume(each), ArrayVolume(method(each)))
        for each in (data, planted(data, reflections))
    )
    return reflections.kept(*pairs)


def test_the_event_has_the_asked_peak_and_frequency_at_every_depth():
    events = (planted(DATA) - DATA).mean(axis=0)
    np.testing.assert_allclose(events[[100, 300, 500]] / FADE[[100, 300, 500]], 2, rtol=0.12)
    assert abs(np.fft.rfft(events[250:350])).argmax() == 10


def test_mutes_and_gaps_get_nothing_and_a_noisy_trace_no_more_than_its_neighbours():
    data = DATA.copy()
    data[:12, :200] = data[20:40:2] = 0
    data[43] *= 1000
    events = planted(data) - data
    assert not events[data == 0].any()
    np.testing.assert_allclose(events[[29, 43], 300], 2 * FADE[300], rtol=0.2)
    assert np.argwhere(np.isnan(kept(lambda x: x, data))).tolist() == [[0, 0]]


@given(st.floats(0, 1.5), st.floats(-2, 2), st.sampled_from([1e-20, 1, 1e20]))
def test_a_plain_scaling_keeps_that_share(share, slope, scale):
    dipping = Reflections(FLAT.arrivals + slope * (np.arange(48) - 24), 0.1, 2)
    np.testing.assert_allclose(kept(lambda x: share * x, DATA * scale, dipping), share, atol=1e-5)


def test_a_loss_is_found_where_it_happens():
    weights, expected = np.ones(DATA.shape), np.ones((3, 4))
    weights[36:, 400:] = expected[2, 3] = 0.2
    np.testing.assert_allclose(kept(lambda x: x * weights), expected, atol=1e-5)


def test_a_refined_result_is_measured_on_the_recorded_traces():
    np.testing.assert_allclose(kept(lambda x: 0.5 * np.repeat(x, 2, axis=0)[:-1]), 0.5, atol=1e-5)


def test_nothing_depends_on_how_much_is_held(monkeypatch):
    cube = np.stack([DATA, 100 * DATA[::-1]])
    at_once, shares = planted(cube), kept(np.tanh, cube)
    monkeypatch.setattr(planting, "BOX_SAMPLES", 3000)
    np.testing.assert_array_equal(planted(cube), at_once)
    np.testing.assert_allclose(kept(np.tanh, cube), shares)


@given(st.integers(1, 3000), st.integers(1, 100), st.floats(0, 0.25))
def test_wavelets_never_overlap(samples, count, frequency):
    times = spaced_times(samples, count, frequency)
    assert len(times) <= count
    assert (np.diff(times) * frequency >= 2 * planting.WAVELET_REACH - 1e-9).all()
