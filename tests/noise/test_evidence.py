"""The statistics that the networks are shown, against plain statements of them."""

import numpy as np
import pytest
from estimator import generate
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import coloured
from scipy import ndimage
from seisdict.noise.evidence import BANDS, cell_powers, in_time
from seisdict.noise.levels import Levels, cell_transform, in_line, scaled_by_cell
from seisdict.noise.lines import hum
from seisdict.noise.model import hann
from seisdict.noise.neighbours import median_of_five, mismatch, power_of, predicted_by_neighbours
from seisdict.noise.network import fitted
from seisdict.noise.spectrum import estimate_noise
from seisdict.noise.traces import delayed
from synthetic import events

QUICK = settings(max_examples=15, deadline=None, derandomize=True)
CLEAN = 3 * events((64, 256), slopes=(0.6, -0.9, 0.1, 1.5))
ALL, SHORT = np.ones(CLEAN.shape, bool), cell_transform(256)


@QUICK
@given(st.integers(1, 32), st.integers(4, 64))
def test_cells_are_the_tapered_periodogram(width, length):
    windows = coloured((3, width, length), "white")
    spectra = np.fft.fftshift(np.fft.rfft2(windows * np.outer(hann(width), hann(length)), (32, 64)), 1)
    np.testing.assert_allclose(cell_powers(in_time(windows)), np.abs(spectra) ** 2, atol=1e-4)


@QUICK
@given(st.integers(3, 30))
def test_the_median_of_five(count):
    values = coloured((count, 4), "white")
    np.testing.assert_array_equal(
        median_of_five(values), ndimage.median_filter(values, (5, 1), mode="mirror")
    )


@QUICK
@given(st.integers(1, 5), st.integers(2, 200))
def test_cells_under_gains_of_one_are_the_data(traces, samples):
    data = coloured((traces, samples), "white")
    gains = np.ones((traces, cell_transform(samples).windows.count, len(BANDS)), "f4")
    np.testing.assert_allclose(scaled_by_cell(data, gains), data, atol=1e-4)


def test_the_path_through_a_volume_takes_each_recorded_trace_once_and_never_jumps():
    path = np.array(in_line(np.ones((5, 20, 8), bool)))
    assert len({*map(tuple, path.T)}) == 100
    assert np.abs(np.diff(path)).sum(axis=0).max() == 1


def test_neighbours_predict_events_but_not_a_traces_own_noise():
    clean, noise = SHORT.forward(CLEAN), SHORT.forward(0.3 * coloured(CLEAN.shape, "white"))
    assert power_of(clean - predicted_by_neighbours(clean))[2:-2].sum() < 0.01 * power_of(clean).sum()
    assert abs(np.vdot(predicted_by_neighbours(noise), noise)) < 0.4 * power_of(noise).sum()


def test_a_delay_and_a_gain_are_no_mismatch_and_noise_is():
    flat = np.tile(coloured((1, 256), "band"), (64, 1))
    rough = delayed(flat, coloured((64, 1), "white")) * np.exp(coloured((64, 1), "white", 1))
    same, other = (
        mismatch(SHORT.forward(each), SHORT.frequencies) for each in (rough, coloured((64, 256), "band"))
    )
    assert np.median(same.sum(axis=-1)) < 0.1 < 0.7 < np.median(other.sum(axis=-1))


@QUICK
@given(st.floats(-3, 3))
def test_the_estimates_follow_the_scale_of_the_data(decades):
    data, scale = CLEAN + 0.3 * coloured(CLEAN.shape, "band"), np.float32(10**decades)
    assert estimate_noise(scale * data, ALL).sigma == pytest.approx(
        scale * estimate_noise(data, ALL).sigma, rel=1e-2
    )
    change = Levels.of(scale * data, ALL).noise - Levels.of(data, ALL).noise
    assert np.mean(np.abs(change - 2 * np.log(scale))) < 0.01


def test_flat_beds_with_statics_hold_no_hum():
    for seed in range(20):
        beds = delayed(
            np.tile(coloured((1, 256), "band", seed), (64, 1)), 1.5 * coloured((64, 1), "white", seed)
        )
        assert hum((beds + 0.02 * coloured(beds.shape, "white")).astype("f4"), ALL) is None


@pytest.mark.parametrize(("name", "most"), [("levels", 0.7), ("spectrum", 0.7)])
def test_the_weights_fit_the_generator_on_records_that_they_have_not_seen(name, most):
    errors = []
    for number in range(10**6, 10**6 + 6):
        batch = {key: values.astype("f4") for key, values in generate.batch(name, number).items()}
        logs = 3 * getattr(fitted(name), name)(batch["features"])
        errors.append(np.median(np.abs(logs[..., 0] - batch["truth"][..., 0])))
    assert np.median(errors) < most
