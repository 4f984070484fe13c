"""What every method promises, with every preset, whatever it is given."""

from functools import partial

import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from synthetic import events, noisy, trace_mask

CLEAN = events((37, 67))
NOISY = noisy(CLEAN, 3)
KNOWN = trace_mask(CLEAN.shape, 0.7)
LIGHTER = {"slope_dl": {"atoms": 60, "training": 600, "niter": 3}}


@pytest.fixture(params=["best", "fast", "paper"])
def preset(request):
    return request.param


@pytest.fixture(params=["ddtf", "mcddtf", "seislet_dsd", "slope_dl", "otdl"])
def method(request, preset):
    return partial(getattr(seisdict, request.param), preset=preset, **LIGHTER.get(request.param, {}))


def test_the_result_scales_with_the_input_and_keeps_an_offset(method):
    plain = method(NOISY)
    assert snr(CLEAN, plain.data) > 7
    for scale in (2.0**-67, 2.0**67):
        scaled = method(NOISY * np.float32(scale))
        np.testing.assert_array_equal(scaled.data / np.float32(scale), plain.data)
        assert scaled.sigma / scale == pytest.approx(plain.sigma)
    assert snr(plain.data, method(NOISY + 50).data - 50) > 22


def test_threads_change_no_byte_and_a_saved_dictionary_none_either(method, tmp_path):
    first = method(NOISY, threads=1, dictout=tmp_path / "atoms.rsf")
    np.testing.assert_array_equal(method(NOISY, threads=3).data, first.data)
    np.testing.assert_allclose(method(NOISY, dict=tmp_path / "atoms.rsf").data, first.data, atol=1e-4)


def test_zeros_constants_and_clean_data_come_back(method):
    for data in (0 * CLEAN, 0 * CLEAN + 7):
        np.testing.assert_array_equal(method(data).data, data)
    assert snr(CLEAN, method(CLEAN).data) > 25


@pytest.mark.parametrize(
    "shape", [(1,), (41,), (2, 2), (3, 53), (29, 3), (2, 3, 5), (2, 2, 3, 2, 7)], ids=str
)
def test_axes_shorter_than_a_patch_work(method, shape):
    data = np.random.default_rng(0).standard_normal(shape, "f4")
    known = np.arange(data.size).reshape(shape) // shape[-1] != 1
    for result in (method(data), method(data, mask=known, denoise=True), method(data, mask=known)):
        assert result.data.shape == shape
        assert np.abs(result.data).max() < 5 * np.abs(data).max()


def test_edges_are_cleaned_too(method):
    error = (method(NOISY).data - CLEAN) ** 2
    for edge in (error[0], error[-1], error[:, 0], error[:, -1]):
        assert edge.mean() < 0.8 * np.mean((NOISY - CLEAN) ** 2)


def test_mutes_and_dead_traces_stay_zero(method):
    data = NOISY * KNOWN[:, None] * (np.arange(67) > np.arange(37)[:, None] / 2)
    result = method(data)
    assert not result.data[data == 0].any()
    assert result.sigma == pytest.approx((NOISY - CLEAN).std(), rel=0.25)


def test_filling_keeps_recorded_traces_and_ignores_what_the_gaps_hold(method):
    result = method(np.where(KNOWN[:, None], CLEAN, np.nan), mask=KNOWN).data
    np.testing.assert_array_equal(result[KNOWN], CLEAN[KNOWN])
    assert snr(CLEAN[~KNOWN], result[~KNOWN]) > 7


def test_filling_and_denoising_at_once(method):
    assert snr(CLEAN, method(NOISY * KNOWN[:, None], mask="auto", denoise=True).data) > snr(CLEAN, NOISY) + 1


def test_no_strength_and_no_noise_are_allowed(method):
    assert snr(NOISY, method(NOISY, strength=0).data) > 6
    assert np.isfinite(method(NOISY, sigma=1e6).data).all()
