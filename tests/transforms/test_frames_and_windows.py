import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.transforms.frames import FRAMES, spline, tensor_frame
from seisdict.transforms.short_time import ShortTime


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
