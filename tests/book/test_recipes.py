"""The comparison methods really work, and the helpers do what the experiments assume."""

import numpy as np
import pytest
from Recipes import baselines, degrade, fx, models, search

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
