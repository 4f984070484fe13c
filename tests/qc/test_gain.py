import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.qc import comparison, measures
from seisdict.qc.comparison import Comparison
from seisdict.qc.measures import energies, leakage
from seisdict.survey.gain import local_rms
from seisdict.survey.volumes import ArrayVolume, whole
from synthetic import events, noisy

FADE = 10 ** np.linspace(0, -4, 600)


def compared(before, after, truth=None, **more):
    truth = None if truth is None else ArrayVolume(truth)
    return Comparison(ArrayVolume(before), ArrayVolume(after), None, truth, **more)


def white(*shape):
    return np.random.default_rng(0).standard_normal(shape).astype("f4")


@given(st.integers(2, 60), st.integers(1, 40))
def test_the_local_rms_is_a_tapered_mean_over_live_samples(window, samples):
    trace = white(samples).astype("f8") * (np.arange(samples) % 7 != 3)
    lags = np.subtract.outer(np.arange(samples), np.arange(samples))
    weights = np.cos(np.pi / 2 * lags / (window // 2 + 1)) ** 2 * (abs(lags) <= window // 2) * (trace != 0)
    np.testing.assert_allclose(local_rms(trace, window), np.sqrt(weights @ trace**2 / weights.sum(1)))


def test_a_spike_changes_the_gain_only_near_itself():
    data = white(3, 400)
    spiked = data.copy()
    spiked[1, 20] = 1e30
    np.testing.assert_array_equal(local_rms(spiked, 100)[:, 71:], local_rms(data, 100)[:, 71:])


def test_erasing_the_weak_half_of_a_record_counts_under_the_gain_only():
    data = white(20, 600) * FADE
    found = energies(compared(data, data * (np.arange(600) < 300), truth=data))
    assert found.plain.removed < 2e-4
    assert found.gained.removed == pytest.approx(0.5, abs=0.04)
    assert found.plain.snrs[1] > 35
    assert found.gained.snrs[1] == pytest.approx(3, abs=0.3)


def test_leakage_in_late_weak_events_shows_under_the_gain_only():
    clean = np.tile(events((40, 120), slopes=(0.3, -0.3)), 5)
    before, after = noisy(clean, 6) * FADE, clean * FADE * np.where(np.arange(600) < 200, 1, 0.6)
    assert leakage(compared(before, after, window=0), 10)[0] < 0.15
    assert leakage(compared(before, after), 10)[0] > 0.35


def test_all_panels_share_the_gain_and_a_weak_fill_looks_weak():
    data = np.tile(white(600) * FADE, (9, 1))
    before, after = data * (np.arange(9) % 2 == 0)[:, None], 0.25 * data
    piece = compared(before, after).piece(whole(data.shape)).gained()
    assert piece.before[0, 400:].std() == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(piece.after, np.tile(0.25 * piece.before[0], (9, 1)), rtol=1e-5)


def test_slices_and_sums_do_not_depend_on_how_much_is_held(monkeypatch):
    before = white(6, 7, 600) * FADE
    pair = compared(before, np.roll(before, 1, axis=0), truth=0.5 * before)
    gained, sums = pair.piece(whole(before.shape)).gained(), energies(pair)
    for module in (comparison, measures):
        monkeypatch.setattr(module, "BOX_SAMPLES", 1500)
    monkeypatch.setattr(comparison, "SLICE_SAMPLES", 200)
    np.testing.assert_allclose(pair.through((2, 3, 300), (0, 1)).after, gained.after[..., 300])
    np.testing.assert_allclose(pair.through((2, 3, 300), (1, 2)).after, gained.after[2, :, 200:400])
    assert energies(pair).gained.snrs == pytest.approx(sums.gained.snrs)


def test_traces_added_on_two_axes_count_as_filled():
    fine = white(7, 5, 50)
    pair = compared(fine[::3, ::2], fine)
    assert energies(pair).gained.removed == 0
    assert energies(pair).filled == pytest.approx(1 - 9 / 35)
    assert not pair.through((1, 2, 25), (1, 2)).recorded.any()
