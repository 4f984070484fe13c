import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from synthetic import events, noisy, trace_mask

BASE = events((96, 160), slopes=(0.2, -0.3, 0.1, 0.0, -0.1, 0.3, 0.15), curvature=0.002)
RESERVOIR = np.zeros(BASE.shape, bool)
RESERVOIR[30:66, 70:90] = True
PAIR = np.stack([BASE, BASE * (1 + 0.3 * RESERVOIR)]).astype("f4")
OUTSIDE = np.s_[:, :55], np.s_[:, 105:]
SMALL = noisy(PAIR, 10)[:, :40, :64]


def false_nrms(pair):
    base, monitor = (np.hstack([each[part] for part in OUTSIDE]) for each in pair)
    return 2 * np.std(monitor - base) / (np.std(base) + np.std(monitor))


def kept(pair):
    anomaly = PAIR[1] - PAIR[0]
    return np.vdot(pair[1] - pair[0], anomaly) / np.vdot(anomaly, anomaly)


def test_what_differs_survives_and_nothing_else_does():
    found = seisdict.mcddtf(noisy(PAIR, 10), joint=3).data
    assert false_nrms(found) < 0.03
    assert 0.9 < kept(found) < 1.15


def test_noise_that_is_left_in_a_difference_is_not_restored_as_signal():
    clean = np.stack([events((40, 80)), 0.8 * events((40, 80))])
    data = noisy(clean, 5, seed=1)
    joint, apart = (seisdict.mcddtf(data, **way).data for way in ({"joint": 3}, {"ndim": 2}))
    assert snr(clean, joint) > snr(clean, apart) + 1


def test_masks_and_noise_that_differ():
    data = np.stack([noisy(PAIR[0], 6), noisy(PAIR[1], 16, seed=1)])
    mask = trace_mask(data.shape, 0.65)
    data = np.where(mask[..., None], data, np.nan)
    joint, apart = (
        seisdict.mcddtf(data, mask=mask, denoise=True, **way).data for way in ({"joint": 3}, {"ndim": 2})
    )
    assert false_nrms(joint) < false_nrms(apart) / 2
    assert kept(joint) > 0.7
    assert snr(PAIR, joint) > snr(PAIR, apart) + 2


def test_a_weak_component_keeps_its_direction():
    azimuth = np.radians(18)
    direction = np.array([1, 0.15 * np.cos(azimuth), 0.15 * np.sin(azimuth)])
    found = seisdict.mcddtf(noisy(direction[:, None, None] * BASE, 5), joint=3).data
    _, east, north = gains = np.tensordot(found, BASE) / np.vdot(BASE, BASE)
    assert np.degrees(np.arctan2(north, east)) == pytest.approx(18, abs=2)
    np.testing.assert_allclose(gains, direction, rtol=0.12)


def test_recorded_traces_and_mutes_are_kept():
    data, mask = SMALL.copy(), trace_mask(SMALL.shape, 0.7)
    data[0, :, :20] = 0
    result = seisdict.mcddtf(data, mask=mask, joint=3)
    assert np.array_equal(result.data[mask], data[mask])
    assert result.error.shape == mask.shape
    assert np.array_equal(result.error > 0, ~mask)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("seislet_dsd", {}),
        ("slope_dl", {"factor": 2}),
        ("otdl", {"factor": 2}),
        ("ddtf", {"preset": "paper", "niter": 2}),
    ],
)
def test_every_method_on_either_axis(name, options):
    options = {"preset": "fast", "denoise": "factor" in options} | options
    found = getattr(seisdict, name)(SMALL, joint=3, **options).data
    assert snr(PAIR[:, :40, :64], found[:, :: options.get("factor", 1)]) > snr(PAIR[:, :40, :64], SMALL) + 2
    turned = getattr(seisdict, name)(SMALL.swapaxes(0, 1), joint=2, **options).data
    np.testing.assert_allclose(turned.swapaxes(0, 1), found, atol=0.02)


def test_axes_of_length_one_change_nothing():
    found = seisdict.mcddtf(SMALL[:, None], joint=4, preset="fast").data
    assert np.array_equal(found[:, 0], seisdict.mcddtf(SMALL, joint=3, preset="fast").data)


def test_one_dictionary_serves_separate_gathers(tmp_path):
    data = np.stack([SMALL, SMALL])
    found = seisdict.mcddtf(data, joint=3, ndim=2, preset="fast", dictout=tmp_path / "d.rsf").data
    again = seisdict.mcddtf(SMALL, joint=3, preset="fast", dict=tmp_path / "d.rsf").data
    assert np.array_equal(found[1], again)


def test_identical_and_silent_channels():
    found = seisdict.mcddtf(np.stack([SMALL[0], SMALL[0], 0 * SMALL[0]]), joint=3, preset="fast").data
    np.testing.assert_allclose(found[0], found[1], atol=1e-4)
    assert not found[2].any()


@pytest.mark.parametrize(("data", "cause"), [(SMALL, "two or more"), (np.stack([SMALL] * 2), "transpose")])
def test_an_axis_that_cannot_be_joint_is_refused(data, cause):
    with pytest.raises(seisdict.SeisdictError, match=cause):
        seisdict.slope_dl(data, joint=4)
