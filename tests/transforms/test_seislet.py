import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.transforms.planewaves import Predictor, taps
from seisdict.transforms.seislet import WAVELETS, Seislet, seislet_bands
from seisdict.transforms.slopes import local_slopes, smooth_quotient
from seisdict.transforms.warping import Warper
from synthetic import events, noisy, trace_mask

EXAMPLES = [("sigmoid", 1), ("conflict", 2)]


def native(shared, name):
    body = (shared / "data" / "native" / f"{name}.rsf").read_bytes().split(b"\f\f\4", 1)[1]
    return np.frombuffer(body, "<f4").reshape(256, -1)


def slopes_on_events(data, **settings):
    """The slopes found where one event, the only one, is strong."""
    return local_slopes(data, **settings)[:-1][abs(data[:-1]) > 0.5]


def test_first_order_taps_are_the_published_ones():
    p = np.linspace(-3, 3, 13)
    expected = np.array([(1 - p) * (2 - p), 2 * (2 + p) * (2 - p), (1 + p) * (2 + p)]) / 12
    np.testing.assert_allclose(taps(p, 1), expected, atol=1e-6)


@pytest.mark.parametrize("distance", [1, 4, -3])
def test_warping_delays_a_trace_by_the_sum_of_the_slopes_it_crosses(distance):
    slopes, times = np.random.default_rng(0).uniform(-3, 3, 9), np.arange(80)

    def wave(t):
        return np.cos(2 * np.pi * 0.2 * t) * np.exp(-(((t - 40) / 10) ** 2))

    moved = Warper(np.outer(slopes, np.ones(80))).moved(wave(times)[None], np.array([4]), distance)
    delay = np.sign(distance) * slopes[slice(*sorted([4, 4 + distance]))].sum()
    np.testing.assert_allclose(moved[0], wave(times - delay), atol=0.02)


def test_warping_follows_slopes_that_change_with_time():
    times = np.arange(200.0)
    moved = Warper(np.tile(0.01 * times, (5, 1))).moved(np.sin(times / 3)[None], np.array([0]), 4)
    np.testing.assert_allclose(moved[0, 5:], np.sin(times * np.exp(-0.04) / 3)[5:], atol=0.02)


def test_coarse_slopes_are_nearly_the_fine_ones():
    data = events((45, 130), slopes=[0.6, -0.4, 1.0])
    np.testing.assert_allclose(slopes_on_events(data, coarse=True), slopes_on_events(data), atol=0.05)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("distance", [2, -2])
def test_prediction_solves_its_least_squares_problem(order, distance):
    rng = np.random.default_rng(0)
    n, eps = 20, 0.3
    slopes, trace = rng.uniform(-1, 1, (5, n)), rng.standard_normal(n)
    curvature, ends = eps * np.diff(np.eye(n), 2, axis=0), eps * np.eye(n)[[0, 1, -2, -1]]
    expected = trace
    for interval in (2, 3) if distance > 0 else (1, 0):
        b = taps(np.sign(distance) * slopes[interval], order)
        ahead = sum(b[k, :, None] * np.eye(n, k=k - order) for k in range(len(b)))[order:-order]
        behind = sum(b[k, :, None] * np.eye(n, k=order - k) for k in range(len(b)))[order:-order]
        wanted = np.concatenate([behind @ expected, np.zeros(n - 2), ends @ expected])
        expected = np.linalg.lstsq(np.vstack([ahead, curvature, ends]), wanted)[0]
    moved = Predictor(slopes, order, eps).moved(trace[None], np.array([2]), distance)
    np.testing.assert_allclose(moved[0], expected, atol=1e-4)


@given(
    traces=st.integers(1, 70),
    samples=st.integers(1, 40),
    wavelet=st.sampled_from(list(WAVELETS)),
    order=st.integers(1, 2),
    levels=st.none() | st.integers(0, 4),
    eps=st.sampled_from([0.1, None]),
)
def test_round_trip_for_any_size(traces, samples, wavelet, order, levels, eps):
    data = np.random.default_rng(0).standard_normal((traces, samples)).astype("f4")
    slopes = np.add.outer(np.linspace(-1, 1, traces), np.linspace(0, 0.5, samples))
    seislet = Seislet(slopes, wavelet=wavelet, order=order, levels=levels, eps=eps)
    assert snr(data, seislet.inverse(seislet.forward(data))) > 80


def test_bands_run_from_coarse_to_fine():
    assert [(b.start, b.stop) for b in seislet_bands(8)] == [(0, 1), (1, 2), (2, 4), (4, 8)]
    assert [(b.start, b.stop) for b in seislet_bands(13, levels=2)] == [(0, 4), (4, 7), (7, 13)]


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_a_plane_wave_leaves_no_detail(wavelet):
    data = events((27, 96), slopes=[0.8], frequency=0.04)
    along, across = (Seislet(np.full(data.shape, p), wavelet=wavelet).forward(data) for p in (0.8, -0.8))
    assert np.sum(along[1:] ** 2) < 1e-4 * np.sum(across[1:] ** 2)


@pytest.mark.parametrize(("order", "slope"), [(1, 0.7), (1, -1.2), (2, 2.0)])
def test_planted_slopes_are_found(order, slope):
    found = slopes_on_events(events((30, 128), slopes=[slope]), order=order)
    np.testing.assert_allclose(found, slope, atol=0.03)


def test_slopes_follow_a_curved_event_through_noise():
    clean = events((80, 128), slopes=[0], curvature=0.012)
    planted = np.broadcast_to(0.024 * (np.arange(80)[:, None] - 39), clean.shape)
    error = (local_slopes(noisy(clean, 10)) - planted)[abs(clean) > 0.5]
    assert np.sqrt(np.mean(error**2)) < 0.08


def test_a_mask_keeps_gaps_out_of_the_slopes():
    known = trace_mask((40, 128), kept=0.6)[:, None]
    gappy = events((40, 128), slopes=[0.7]) * known
    np.testing.assert_allclose(slopes_on_events(gappy, known=known), 0.7, atol=0.03)
    assert abs(slopes_on_events(gappy) - 0.7).max() > 0.1


def test_a_start_reaches_an_aliased_slope():
    data = events((12, 128), slopes=[4.0], frequency=0.16)
    np.testing.assert_allclose(slopes_on_events(data, order=2, start=3.5), 4, atol=0.05)
    assert abs(slopes_on_events(data, order=2) - 4).min() > 1


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_slopes_do_not_depend_on_amplitude(scale):
    data = noisy(events((20, 64)), 10)
    np.testing.assert_allclose(local_slopes(data * np.float32(scale)), local_slopes(data), atol=1e-2)


def test_smooth_quotient_bridges_zeros_of_the_denominator():
    denominator = np.random.default_rng(0).standard_normal((30, 40)).astype("f4")
    denominator[12:18] = 0
    np.testing.assert_allclose(smooth_quotient(2 * denominator, denominator, (5, 5)), 2, atol=0.1)


@pytest.mark.parametrize(("name", "order"), EXAMPLES)
def test_coefficients_and_slopes_match_madagascar(shared, name, order):
    data, dip, coefficients = (native(shared, f"{name}-{part}") for part in ("noisy", "dip", "seislet"))
    assert snr(coefficients, Seislet(dip, order=order).forward(data)) > 80
    assert snr(dip, local_slopes(data, order=order)) > 35


@pytest.mark.parametrize(("name", "order"), EXAMPLES)
def test_our_slopes_denoise_as_well_as_madagascars(shared, name, order):
    clean, data, dip = (native(shared, name + part) for part in ("", "-noisy", "-dip"))

    def denoised(slopes):
        seislet = Seislet(slopes, order=order)
        coefficients = seislet.forward(data)
        cut = np.percentile(abs(coefficients), 90)
        return snr(clean, seislet.inverse(coefficients - coefficients.clip(-cut, cut)))

    assert denoised(local_slopes(data, order=order)) > denoised(dip) - 0.3
