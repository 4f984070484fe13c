"""Each step of the default does its own part, which the steps after it would partly hide."""

import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather
from seisdict.pipeline.pilot import with_pilot
from seisdict.pipeline.residual import with_leak_returned, within_the_noise
from synthetic import events, noisy

CLEAN = events((64, 128), curvature=0.004)
CLEAN /= CLEAN.std()
NOISY = noisy(CLEAN, 3)


def test_the_best_pilot_is_better_than_the_fast_one():
    gather = Gather(NOISY, np.ones(NOISY.shape, bool))
    best, fast = (snr(CLEAN, with_pilot(gather, Options(preset=each)).pilot) for each in ("best", "fast"))
    assert best > fast + 0.1


def test_what_shrinkage_took_from_an_event_is_partly_returned():
    assert np.vdot(with_leak_returned(CLEAN, 0.8 * CLEAN, 0.1), CLEAN) > 0.88 * np.vdot(CLEAN, CLEAN)


def test_an_event_is_not_carried_onto_a_trace_that_was_almost_silent():
    data = CLEAN.copy()
    data[30] *= 0.01
    kept = within_the_noise(data, np.ones(data.shape, bool), CLEAN, np.full(1, 1e-3, "f4"))
    assert np.abs(kept[30]).max() < 0.02 * np.abs(CLEAN[30]).max()
    np.testing.assert_array_equal(kept[:30], CLEAN[:30])


def test_a_record_of_noise_says_what_is_noise():
    """Blind, a waveform that is the same on four neighbouring channels could as well be signal."""
    random = np.random.default_rng(0)
    noise, record = (np.repeat(random.standard_normal((16, n)), 4, axis=0).astype("f4") for n in (128, 512))
    blind, told = (seisdict.mcddtf(CLEAN + noise, preset="fast", noise=each).data for each in (None, record))
    assert snr(CLEAN, told) > snr(CLEAN, blind) + 1


@pytest.mark.parametrize("method", ["mcddtf", "otdl", "seislet_dsd", "slope_dl"])
def test_each_learner_improves_on_the_pilot(method):
    options = Options(
        preset="best" if method == "mcddtf" else "fast"
    )  # its few patches suit no small dictionary
    pilot = with_pilot(Gather(NOISY, np.ones(NOISY.shape, bool)), options).pilot
    pilot = with_leak_returned(NOISY, pilot, float(np.std(NOISY - CLEAN)))
    gain = snr(CLEAN, getattr(seisdict, method)(NOISY, preset=options.preset).data) - snr(CLEAN, pilot)
    assert gain > 0.1
