"""The comparison methods really work, and the helpers do what the experiments assume."""

import numpy as np
import pytest
from Recipes import baselines, degrade, fx, models, search
from seisdict.filling.solvers import nearest_start

CLEAN = models.events(n=(96, 64), d=(0.004, 0.01), frequency=25, t0=(0.12, 0.26), slope=(0.1, -0.05))
NOISY = degrade.noise(CLEAN, snr=3, seed=1)
GAPPY = degrade.gaps(CLEAN, keep=0.5, pattern="jittered")
SIGMA = float(np.std(NOISY.data - CLEAN.data))
TRANSFORMS = [baselines.fourier, baselines.wavelet, baselines.curvelet]


def test_noise_has_the_snr_asked_for():
    assert degrade.noise(CLEAN, snr=-7.31, seed=1, band=(0.1, 0.5)).snr(CLEAN) == pytest.approx(-7.31, 1e-4)


def test_jitter_keeps_one_trace_of_each_pair():
    assert (GAPPY.data.any(axis=1).reshape(-1, 2).sum(axis=1) == 1).all()


def test_an_snr_counts_only_the_crop_or_the_withheld_traces():
    assert degrade.crop(CLEAN.holding(0.9 * CLEAN.data), n=(50, 20)).snr(CLEAN) == pytest.approx(20, 1e-4)
    assert GAPPY.snr(degrade.withheld(CLEAN, gaps=GAPPY)) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("method", TRANSFORMS)
def test_a_transform_is_exact_without_a_threshold_and_denoises_with_one(method):
    assert method(NOISY, level=1e-9).snr(NOISY) > 60
    assert method(NOISY, level=3 * SIGMA).snr(CLEAN) > 7


@pytest.mark.parametrize("method", [baselines.fourier, baselines.curvelet])
def test_a_transform_fills_gaps(method):
    assert method(GAPPY, passes=20, start=0.5, level=0.02).snr(CLEAN) > 15


def test_the_frequency_methods_recover_linear_events():
    assert fx.mssa(GAPPY, rank=2, window=(96, 32)).snr(CLEAN) > 20
    assert fx.decon(NOISY, length=4, window=32).snr(CLEAN) > 8


@pytest.mark.parametrize("start", ["0.1", "40"])
def test_the_climb_reaches_a_peak_from_either_side(start):
    found = search.climb(
        lambda each: -10 * np.log(float(each["level"]) / 3) ** 2, {"level": start}, ["level"]
    )
    assert float(found["level"]) == pytest.approx(3, 0.12)


def test_the_search_climbs_under_each_threshold_rule_before_it_chooses():
    def score(each):
        peak, height = {"soft": (1, 10), "hard": (3, 11)}[each["shrink"]]
        return height - 10 * np.log(float(each["level"]) / peak) ** 2

    found = search.best_setting(
        score, {"level": "1", "shrink": "soft"}, ["level"], {"shrink": ["soft", "hard"]}
    )
    assert found["shrink"] == "hard"
    assert float(found["level"]) == pytest.approx(3, 0.12)


@pytest.mark.parametrize(("solver", "weights"), [("ist", (1, 0.5, 0)), ("pocs", (1, 1, 0))])
def test_ist_lets_go_of_noisy_traces_by_degrees_and_pocs_at_the_end(solver, weights):
    gappy = degrade.gaps(NOISY, keep=0.5, pattern="jittered")
    known = np.broadcast_to(gappy.data.any(axis=-1, keepdims=True), gappy.data.shape)
    estimate = nearest_start(gappy.data, known)
    for weight in weights:
        shrunk = baselines.fourier(gappy.holding(estimate), level=2 * SIGMA).data
        estimate = shrunk + weight * known * (gappy.data - shrunk)
    found = baselines.fourier(gappy, level=2 * SIGMA, passes=3, denoise=True, solver=solver)
    assert found.snr(gappy.holding(estimate)) > 60
