"""Each tuned pass against a plain statement of what it computes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.filling.solvers import ist, nearest_start
from seisdict.methods.otdl.paper import admm
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.local_tensor import tensor_pass
from seisdict.noise.model import Noise
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.sparse.thresholding import percentile_threshold, threshold_pass
from seisdict.transforms.windows import Windows
from synthetic import blended, events, noisy

CLEAN = events((20, 44))
DATA = noisy(CLEAN, 3)
SIGMA = float((DATA - CLEAN).std())
shapes = st.lists(st.integers(1, 14), min_size=2, max_size=4).map(tuple)


def test_the_threshold_pass_is_equation_5():
    basis, grid = Orthogonal.from_frame("spline", (4, 5)), Grid.regular(DATA.shape, (4, 5), (1, 2))
    cut = percentile_threshold(DATA, basis, grid, 10)
    sizes = abs(basis.analyse(Patches(DATA, grid.patch, grid.origins).rows()))
    assert np.mean(sizes > cut) == pytest.approx(0.1, abs=0.001)

    def soft(box):
        c = basis.atoms @ DATA[box].ravel()
        return basis.atoms.T @ (np.sign(c) * np.maximum(abs(c) - cut, 0)), 1

    np.testing.assert_allclose(
        threshold_pass(DATA, basis, grid, cut, "soft"), blended(grid, 1, soft), atol=1e-5
    )


@pytest.mark.parametrize("pilot", [None, CLEAN], ids=["hard", "wiener"])
def test_the_fourier_pass_shrinks_the_spectrum_of_every_window(pilot):
    windows = [Windows.of_size(n, size, 2) for n, size in zip(DATA.shape, (8, 16), strict=True)]
    padding, taper = [w.padding for w in windows], np.outer(*(w.taper for w in windows))
    data, guide, inside = (np.pad(x, padding) for x in (DATA, DATA if pilot is None else pilot, DATA * 0 + 1))
    half = np.exp(-1j * np.pi * np.arange(16) / 16)

    def shrunk(box):
        spectrum, power = (np.fft.fft2(x[box] * taper * half, norm="ortho") for x in (data, guide))
        power, variance = abs(power) ** 2, SIGMA**2 * np.mean(inside[box] * taper**2)
        gains = power > 4 * variance if pilot is None else power / (power + variance)
        patch = np.real(np.fft.ifft2(gains * spectrum, norm="ortho") / half) / taper
        return patch, (1 + np.sum(gains**2) / 2) ** -0.5

    expected = blended(Grid(data.shape, (8, 16), tuple(w.starts for w in windows)), taper**2, shrunk)
    found = fourier_pass(DATA, Noise(SIGMA), (8, 16), 2, deviations=2.0 * (pilot is None), pilot=pilot)
    np.testing.assert_allclose(found, expected[tuple(w.inside for w in windows)], atol=1e-4)


@given(shapes)
def test_without_noise_the_windowed_passes_change_nothing(shape):
    data = np.random.default_rng(0).standard_normal(shape, "f4")
    assert snr(data, fourier_pass(data, Noise(0), (6,) * len(shape), 2, deviations=1.0)) > 70
    assert snr(data, tensor_pass(data, Noise(0), 8, 1.0)) > 70


def test_ist_feeds_back_its_share_of_the_misfit():
    known = np.arange(20)[:, None] % 3 > np.zeros(44)
    start = nearest_start(DATA * known, known)
    np.testing.assert_array_equal(start[0], DATA[1])
    found = ist(start, DATA, known, lambda estimate, _: estimate / 2, [0.25])
    np.testing.assert_allclose(found, start / 2 + 0.25 * known * (DATA - start / 2), atol=1e-6)


def test_admm_on_means_gives_the_iterates_of_admm_on_every_patch():
    data, known = DATA[:6, :9].ravel().astype("f8"), np.repeat(np.arange(6) != 2, 9)
    grid, atoms = Grid.regular((6, 9), (3, 3), (1, 1)), Orthogonal.from_frame("dct", (3, 3)).atoms
    places = Patches(np.arange(54, dtype="f4").reshape(6, 9), (3, 3), grid.origins).rows().astype(int)
    cover, lambda1, beta = np.bincount(places.ravel()), 0.3, 0.2

    def coded(u):
        coefficients = u[places] @ atoms.T
        return (coefficients * (abs(coefficients) > 0.3)) @ atoms

    def summed(rows):
        return np.bincount(places.ravel(), rows.ravel())

    u, h = data * known, np.zeros(places.shape)
    for _ in range(4):
        model = coded(u)
        c = (beta * (u[places] - model) + h) / (lambda1 + beta)
        u = (summed(beta * (model + c) - h) + known * data) / (beta * cover + known)
        h += beta * (u[places] - model - c)
    weights = {"lambda1": lambda1, "beta": beta, "passes": 4}
    found = admm(data * known, data, known, lambda x, _: summed(coded(x)) / cover, cover, **weights)
    np.testing.assert_allclose(found, u, atol=1e-8)
