import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from seisdict.transforms.frames import FRAMES, spline, tensor_frame
from seisdict.transforms.short_time import ShortTime
from seisdict.transforms.windowed_fourier import analysed, synthesised
from seisdict.transforms.windows import Windows


@given(st.sampled_from(list(FRAMES)), st.lists(st.integers(1, 9), min_size=1, max_size=3))
def test_frames_are_orthogonal_in_any_shape(name, patch):
    frame = tensor_frame(name, tuple(patch))
    np.testing.assert_allclose(frame.T @ frame, np.eye(np.prod(patch)), atol=1e-5)


def test_the_spline_frame_starts_from_the_linear_framelet():
    masks = np.array([[1, 2, 1], [1, 0, -1]])
    np.testing.assert_allclose(spline(3).T[:2], masks / np.linalg.norm(masks, axis=1)[:, None], atol=1e-12)


@given(st.integers(1, 150), st.integers(1, 70), st.sampled_from([2, 4]))
def test_short_time_spectra_give_the_traces_back(length, size, overlap):
    data = np.random.default_rng(0).standard_normal((2, 3, length), "f4")
    transform = ShortTime.of_size(length, size, overlap)
    np.testing.assert_allclose(transform.inverse(transform.forward(data)), data, atol=1e-4)


def test_white_noise_has_its_variance_at_every_frequency():
    noise = 3 * np.random.default_rng(0).standard_normal((300, 400), "f4")
    power = np.abs(ShortTime.of_size(400, 32, 2).forward(noise)[:, 2:-2]) ** 2
    assert power.mean(axis=(0, 1)) == pytest.approx(9, rel=0.08)


@given(st.integers(1, 40), st.integers(1, 20), st.sampled_from([1, 2, 4]), st.integers(1, 40))
def test_windowed_spectra_are_those_of_the_fft_and_have_an_adjoint(length, size, overlap, depth):
    across, random = (
        [Windows.of_size(length, size, overlap), Windows.of_size(5, 3, 1)],
        np.random.default_rng(0),
    )
    field = random.standard_normal((*(each.padded for each in across), 2 * depth), "f4").view("c8")
    frames = sliding_window_view(field, [each.size for each in across], (0, 1))[:: across[0].hop, ::3]
    expected = np.fft.fft2(frames * np.outer(*(each.taper for each in across)), norm="ortho")
    spectra = analysed(field, across)
    np.testing.assert_allclose(spectra, expected.transpose(0, 3, 1, 4, 2), atol=1e-4)
    other = random.standard_normal(spectra.view("f4").shape, "f4").view("c8")
    back = synthesised(other.copy(), across)
    np.testing.assert_allclose(np.vdot(back, field), np.vdot(other, spectra), rtol=1e-3, atol=1e-2)


@given(st.integers(1, 90), st.integers(2, 70), st.sampled_from([2, 4]), st.sampled_from([0.2, 0.5]))
def test_short_time_spectra_are_sums_of_waves_under_the_taper(length, size, overlap, highest):
    transform, data = (
        ShortTime.of_size(length, size, overlap, highest),
        np.random.default_rng(0).random((3, length)),
    )
    windows = transform.windows
    waves = np.exp(-2j * np.pi * np.outer(np.arange(windows.size), transform.frequencies))
    expected = windows.frames(data) * windows.taper @ waves / windows.size**0.5
    np.testing.assert_allclose(transform.forward(data), expected, atol=1e-4)
