"""fmin=, fmax=, tmin=, tmax= and addback=."""

import numpy as np
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from processes import QUICK, embedded, samples_of, sfddtf
from seisdict import SeisdictError, SeisdictWarning
from seisdict.options.common import Options
from seisdict.survey.controls import limited
from synthetic import events, noisy, trace_mask

DATA = noisy(events((24, 250)), 3)
KNOWN = trace_mask(DATA.shape, 0.7).reshape(-1)
PAPER = {"preset": "paper", "niter": 1}
LIMITS = {"fmin": 15, "fmax": 60, "tmin": 0.2, "tmax": 0.8, "addback": 0.25}
IN_SAMPLES = Options(fmin=0.06, fmax=0.24, tmin=50, tmax=200, addback=0.25)


def run(data=DATA, **more):
    return seisdict.ddtf(data, **PAPER, **more).data


def spectrum(traces):
    return (np.abs(np.fft.rfft(traces * np.hanning(traces.shape[-1]))) ** 2).sum(axis=0)


def test_only_the_band_is_denoised():
    whole, band = (spectrum(DATA - run(**more)) for more in ({}, {"fmin": 15, "fmax": 60, "d1": 0.004}))
    kept = band / whole  # at 1 Hz apart
    assert max(kept[:14].max(), kept[62:].max()) < 1e-4
    np.testing.assert_allclose(kept[21:50], 1, atol=0.02)
    assert 0.1 < kept[55] < 0.6


def test_only_the_window_is_denoised_and_it_counts_from_o1():
    whole, part = run(), run(tmin=1.2, tmax=1.8, d1=0.004, o1=1)
    np.testing.assert_array_equal(part[:, np.r_[:51, 200:250]], DATA[:, np.r_[:51, 200:250]])
    np.testing.assert_allclose(part[:, 75:176], whole[:, 75:176], atol=1e-5)


@given(st.floats(0, 1), st.floats(1e-6, 1e6))
def test_addback_is_a_share_of_what_was_removed(share, scale):
    before = DATA * np.float32(scale)
    result = limited(before, before / 2, Options(addback=share))
    np.testing.assert_allclose(result, before * (1 + share) / 2, rtol=1e-5)


def test_a_mute_stays_zero():
    muted = DATA * (np.arange(250) > 40)
    assert not run(muted, fmax=40, d1=0.004)[:, :41].any()


def test_tiles_cut_in_time_leave_no_seam(capsys):
    long = noisy(events((24, 9000)), 3)
    tiled = {"memsize": 1, "step": 4, "verb": True}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("seisdict.survey.tiles.OVERDRAFT", 1 << 20)
        whole, band = run(long, **tiled), run(long, fmin=2, d1=0.004, **tiled)
    assert " 1 tile" not in capsys.readouterr().err
    np.testing.assert_allclose(band, limited(long, whole, Options(fmin=0.008)), atol=1e-5)


def test_interpolated_traces_are_whole_and_recorded_ones_are_limited():
    filling = {"mask": KNOWN, "denoise": True, "cycles": 1, "passes": 3}
    whole, part = run(**filling), run(**filling, **LIMITS, d1=0.004)
    np.testing.assert_array_equal(part[~KNOWN], whole[~KNOWN])
    np.testing.assert_allclose(part[KNOWN], limited(DATA, whole, IN_SAMPLES)[KNOWN], atol=1e-5)
    refining = {"factor": 2, "denoise": True, "cycles": 1, "passes": 3}
    whole, part = run(**refining), run(**refining, **LIMITS, d1=0.004)
    np.testing.assert_array_equal(part[1::2], whole[1::2])
    np.testing.assert_allclose(part[::2], limited(DATA, whole[::2], IN_SAMPLES), atol=1e-5)


def test_with_coordinates_the_protected_part_is_regularised_but_not_denoised():
    where = np.arange(24) + np.random.default_rng(0).uniform(-0.2, 0.2, 24)
    grid = {"coords": where, "n2": 24, "o2": 0, "d2": 1, "cycles": 1, "passes": 3}
    kept, whole = run(**grid), run(**grid, denoise=True)
    assert np.std(kept - whole) > 0.03 * np.std(kept)
    part = run(**grid, denoise=True, **LIMITS, d1=0.004)
    np.testing.assert_allclose(part, limited(kept, whole, IN_SAMPLES), atol=1e-5)


def test_a_program_takes_hertz_whatever_the_unit_of_time_and_its_residual_agrees(tmp_path):
    arguments = (*QUICK, "fmax=60", "tmin=1200")
    done = sfddtf(tmp_path, *arguments, "residual=r.rsf", stdin=embedded(DATA, 'd1=4 o1=1000 unit1="ms"'))
    result = samples_of(done.stdout).reshape(DATA.shape)
    np.testing.assert_allclose(result, run(fmax=60, tmin=0.2, d1=0.004), atol=1e-5)
    np.testing.assert_allclose(np.fromfile(tmp_path / "r.rsf@", "f4"), (DATA - result).ravel(), atol=1e-6)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"fmax": 60, "d1": None}, "sample interval"),
        ({"fmin": 130}, "Nyquist frequency is 125"),
        ({"tmin": 200}, "run from 0 to 0.996"),
        ({"fmin": 60, "fmax": 10}, "must be less than fmax"),
    ],
)
def test_limits_that_leave_nothing_are_refused(limits, cause):
    with pytest.raises(SeisdictError, match=cause):
        run(**{"d1": 0.004} | limits)


@pytest.mark.parametrize("idle", [{"fmax": 300}, {"tmax": 800}, {"tmin": -1}])
def test_a_limit_beyond_the_data_is_said_to_be_idle(idle):
    with pytest.warns(SeisdictWarning, match=f"{next(iter(idle))}= has no effect"):
        np.testing.assert_allclose(run(**idle, d1=0.004), run(), atol=1e-5)
