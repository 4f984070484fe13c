"""The shapes of the slopes' smoother and of the windows' taper."""

import numpy as np
from seisdict.transforms.slopes import smooth_quotient
from seisdict.transforms.windows import Windows


def test_a_spike_is_smoothed_by_two_triangles_of_each_radius():
    spike = np.zeros((31, 61), "f4")
    spike[15, 30] = 1
    triangles = ((radius - np.abs(np.arange(1 - radius, radius))) / radius**2 for radius in (3, 6))
    expected = np.outer(*(np.convolve(each, each) for each in triangles))
    smooth = smooth_quotient(spike, np.ones_like(spike), (3, 6))
    np.testing.assert_allclose(smooth[11:20, 20:41], expected, atol=1e-5)


def test_a_loud_tone_leaks_little_from_a_window():
    windows = Windows.of_size(256, 32, 2)
    frame = windows.frames(np.cos(0.5 * np.arange(256)))[5] * windows.taper
    spectrum = np.abs(np.fft.rfft(frame, 256))
    assert spectrum[80:].max() < 0.01 * spectrum.max()
