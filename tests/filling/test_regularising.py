"""What a user gets from traces at their true coords, through holes and past aliases."""

import warnings

import numpy as np
import pytest
import seisdict
from hypothesis import given, settings
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.filling.geometry import nodes_of


def waves(coords, samples=96):
    """Three curved events of 30 Hz at 4 ms. The coords are in nodes, in array order."""
    time, total = np.arange(samples), 0
    for index, (start, slope, size) in enumerate([(20, 0.7, 1), (45, 0.2, -0.7), (75, -0.5, 0.6)]):
        slopes = slope * np.cos(index + 2 * np.arange(coords.shape[1])) if coords.shape[1] > 1 else [slope]
        phase = (
            0.12 * np.pi * (time - (start + coords @ slopes + 0.004 * np.sum(coords**2, 1))[:, None])
        ) ** 2
        total = total + size * (1 - 2 * phase) * np.exp(-phase)
    return np.float32(total)


def on_nodes(nodes):
    return waves(nodes_of(nodes)).reshape(*nodes, -1)


def regularised(traces, coords, nodes, **options):
    for axis, n in enumerate(nodes[::-1], 2):
        options |= {f"n{axis}": n, f"o{axis}": 0, f"d{axis}": 1}
    return seisdict.mcddtf(traces, coords=coords[:, ::-1], **options)


def scattered(nodes, count, seed=0):
    return np.random.default_rng(seed).uniform(-0.5, np.subtract(nodes, 0.5), (count, len(nodes)))


def with_noise(traces, sigma):
    return traces + sigma * np.random.default_rng(1).standard_normal(traces.shape, "f4")


GEOMETRIES = [((40,), 36), ((16, 20), 120), ((8, 10, 10), 250), ((5, 5, 8, 8), 500)]


@pytest.mark.parametrize(("nodes", "count"), GEOMETRIES)
def test_traces_are_fitted_where_they_lie(nodes, count):
    coords = scattered(nodes, count)
    assert snr(on_nodes(nodes), regularised(waves(coords), coords, nodes).data) > 27


@pytest.mark.parametrize(("nodes", "count"), GEOMETRIES)
def test_they_are_denoised_in_the_same_run_and_the_error_is_foreseen(nodes, count):
    coords = scattered(nodes, count)
    result = regularised(with_noise(waves(coords), 0.1), coords, nodes, denoise=True)
    error = np.sqrt(np.mean((result.data - on_nodes(nodes)) ** 2))
    assert error < 0.035
    assert result.sigma == pytest.approx(0.1, rel=0.15)
    assert 0.4 < np.sqrt(np.mean(result.error**2)) / error < 2.5


def test_traces_that_share_a_place_all_count():
    def error(fold):
        coords = np.repeat(scattered((24,), 24), fold, axis=0)
        result = regularised(with_noise(waves(coords), 0.3), coords, (24,), denoise=True)
        return np.std(result.data - on_nodes((24,)))

    assert error(16) < 0.45 * error(1)


@pytest.mark.parametrize("options", [{}, {"denoise": True, "strength": 0}, {"denoise": True, "sigma": 0}])
def test_a_trace_on_a_node_is_kept_unless_it_is_denoised(options):
    coords = np.vstack([scattered((24,), 20), [[7.0]]])
    traces = with_noise(waves(coords), 0.1)
    result = regularised(traces, coords, (24,), **options)
    np.testing.assert_array_equal(result.data[7], traces[-1])
    assert result.error[7] == 0 < result.error[8]


def test_a_steep_decay_and_a_wild_value_do_no_harm():
    coords, fade = scattered((16, 20), 120), np.float32(10 ** np.linspace(0, -3, 96))
    traces = waves(coords) * fade
    traces[5, 3] = 1e30
    with pytest.warns(seisdict.SeisdictWarning, match="too large"):
        assert snr(on_nodes((16, 20)), regularised(traces, coords, (16, 20)).data / fade) > 20


@settings(max_examples=12)
@given(st.lists(st.integers(1, 6), min_size=1, max_size=4), st.integers(1, 30), st.sampled_from([2, 9, 70]))
def test_any_geometry_gives_bounded_traces_in_any_units(nodes, count, samples):
    coords = scattered(nodes, count)
    traces = 1e20 * with_noise(waves(coords, samples), 0.05)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", seisdict.SeisdictWarning)
        result = regularised(traces, coords, nodes)
    assert np.abs(result.data).max() < 3 * np.abs(traces).max()
    assert np.isfinite(result.error).all()


@pytest.mark.parametrize("gap", [slice(0, 9), slice(20, 36)])
def test_events_cross_a_hole_at_full_strength_and_are_trusted_less_deep_in_it(gap):
    clean, known = on_nodes((56,)), np.ones(56, bool)
    known[gap] = False
    result = seisdict.mcddtf(clean, mask=known)
    assert np.std(result.data[gap]) == pytest.approx(np.std(clean[gap]), rel=0.1)
    assert snr(clean[gap], result.data[gap]) > 15
    assert result.error[gap.stop - 8] > 1.2 * result.error[gap.stop - 1] > 0 == result.error[known].max()


def test_nodes_far_from_every_trace_stay_empty_and_say_so():
    coords = scattered((20,), 20)
    result = regularised(waves(coords), coords, (120,))
    assert np.abs(result.data[-1]).max() < 1e-3
    assert result.error[-1] == pytest.approx(np.std(waves(coords)), rel=0.3)


def ringing(envelope):
    """A quarter of a period for each of four nodes, less a little: aliased when one trace in four is kept."""
    delay = np.arange(400) - 30 - 3.3 * np.arange(65)[:, None]
    return np.float32(envelope(delay) * np.sin(2 * np.pi * delay / 16))


def test_an_onset_decides_the_alias_of_the_ringing_that_follows_it():
    clean = ringing(lambda delay: (delay > 0) * np.exp(-np.abs(delay) / 100))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert snr(clean, seisdict.mcddtf(clean[::4], factor=4).data) > 18


def test_a_band_too_narrow_to_decide_is_named_and_not_trusted():
    clean = ringing(np.ones_like)
    with pytest.warns(seisdict.SeisdictWarning, match="aliases"):
        result = seisdict.slope_dl(clean[::4], factor=4)
    assert result.error[1] > 0.5 * np.std(clean)


def test_the_holdout_does_not_flatter_a_wrong_alias():
    clean = ringing(np.ones_like) * np.float32(1 + 0.1 * np.sin(np.arange(400) / 9))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", seisdict.SeisdictWarning)
        result = seisdict.slope_dl(clean[::4], factor=4, holdout=0.2)
    assert result.holdout_snr < snr(clean[1::4], result.data[1::4]) + 6


def test_threads_change_no_byte():
    coords = scattered((30, 30), 400)
    traces = with_noise(waves(coords), 0.1)
    one, three = (regularised(traces, coords, (30, 30), denoise=True, threads=n) for n in (1, 3))
    np.testing.assert_array_equal(one.data, three.data)
    np.testing.assert_array_equal(one.error, three.error)


@pytest.mark.parametrize("nodes", [(60,), (16, 16), (4, 4, 6, 6)])
@pytest.mark.parametrize("kept", [0.5, 0.95])
@pytest.mark.parametrize("sigma", [0, 0.001])
def test_denoising_does_not_spoil_the_fill_of_clean_data(nodes, kept, sigma):
    clean, known = on_nodes(nodes), np.random.default_rng(0).random(nodes) < kept
    assert snr(clean, seisdict.mcddtf(with_noise(clean, sigma), mask=known, denoise=True).data) > 30


@pytest.mark.parametrize("slope", [3.3, 2.5])
def test_a_long_wave_train_in_noise_is_right_or_named(slope):
    delay = np.arange(400) - 100 - slope * np.arange(65)[:, None]
    clean = np.float32(np.exp(-((delay / 160) ** 2)) * np.sin(2 * np.pi * delay / 16))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        filled = seisdict.mcddtf(with_noise(clean, 0.1)[::4], factor=4).data
    assert snr(clean[2::4], filled[2::4]) > 15 or any("aliases" in str(each.message) for each in said)
