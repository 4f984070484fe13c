import warnings

import numpy as np
import pytest
import seisdict
from recordings import Recording, coloured
from seisdict.base.measures import snr
from seisdict.noise.traces import delayed
from synthetic import events, noisy, trace_mask

CLEAN = events((96, 320), slopes=(0.6, -0.9, 0.1, 1.2, -0.3))
CLEAN /= CLEAN.std()
WHITE = coloured(CLEAN.shape, "white")
OFFSETS = np.abs(np.arange(96) - 47.5)[:, None]
USUAL = 0.3  # the noise's RMS


def gain_on(clean, data, **options):
    return snr(clean, seisdict.mcddtf(data, **options).data) - snr(clean, data)


def warned(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seisdict.mcddtf(data, preset="fast", **options)
    return " ".join(str(each.message) for each in caught)


def stripes():
    return 2 * np.linspace(0.6, 1.4, 96)[:, None] * coloured((1, 320), "band", 1)


def ground_roll():
    lag = np.arange(320) - 10 - 6 * OFFSETS
    return 30 * np.exp(-((lag / 25) ** 2)) * np.cos(0.3 * lag) / np.sqrt(OFFSETS + 3)


@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.otdl, seisdict.seislet_dsd, seisdict.slope_dl])
def test_noise_that_neighbours_share_is_removed(method):
    assert snr(CLEAN, method(CLEAN + 0.6 * coloured(CLEAN.shape, "shared")).data) > 12


def test_true_amplitudes_come_back():
    fade = np.geomspace(1, 1e-4, 320)
    data = CLEAN + USUAL * WHITE
    assert snr(CLEAN, seisdict.mcddtf(data * fade).data / fade) > snr(CLEAN, seisdict.mcddtf(data).data) - 1


def test_statics_come_back():
    random = np.random.default_rng(0)
    clean = delayed(Recording(96, 30).made()[0], random.normal(0, 1.5, (96, 1)))
    assert gain_on(clean, clean + USUAL * WHITE) > 7


def test_scales_and_a_reversed_trace_come_back():
    scales = np.exp(np.random.default_rng(0).normal(0, 0.3, (96, 1)))
    scales[40] *= -1
    clean = scales * Recording(96, 30).made()[0]
    assert gain_on(clean, clean + USUAL * WHITE) > 8


def test_offsets_of_single_traces_go_and_a_common_one_stays():
    offsets = np.random.default_rng(0).normal(0, 3, (96, 1))
    result = seisdict.mcddtf(CLEAN + USUAL * WHITE + 50 + offsets - offsets.mean()).data
    assert snr(CLEAN, result - 50) > 20


def test_a_cone_of_loud_noise_is_followed():
    cone = np.where(0.06 * np.arange(320) > OFFSETS, 5, 1)
    assert gain_on(CLEAN, CLEAN + 0.2 * cone * coloured(CLEAN.shape, "band")) > 9


@pytest.mark.parametrize(
    ("coherent", "options", "advice"),
    [(stripes, {"reject": "common"}, "reject=common"), (ground_roll, {"steepest": 2}, "steepest=")],
)
def test_coherent_noise_goes_only_on_request(coherent, options, advice):
    data = CLEAN + USUAL * WHITE + coherent()
    assert snr(CLEAN, seisdict.mcddtf(data, **options).data) > 12
    assert advice not in warned(data, **options)


def test_ground_roll_stays_unasked_and_is_named():
    data = CLEAN + USUAL * WHITE + ground_roll()
    with pytest.warns(seisdict.SeisdictWarning, match="steepest="):
        assert snr(CLEAN + ground_roll(), seisdict.mcddtf(data).data) > 20


def test_stripes_are_named():
    assert "reject=common" in warned(CLEAN + USUAL * WHITE + stripes())


def test_plain_data_bring_no_advice():
    assert warned(noisy(CLEAN, 5)) == ""


def test_noise_that_cannot_be_told_from_signal_is_left_and_named():
    clean, data, _ = Recording(traces=2, colour="band", db=5).made()
    assert "noise= or sigma=" in warned(data)
    sample = coloured((2, 2000), "band", 5) * (data - clean).std()
    assert gain_on(clean, data, noise=sample) > 4


def test_a_sample_of_whole_counts_shows_shared_noise_despite_its_zeros():
    shared = np.rint(3 * coloured((96, 640), "shared"))
    assert gain_on(5 * CLEAN, 5 * CLEAN + shared[:, :320], noise=shared[:, 320:]) > 7


@pytest.mark.parametrize("kept", [0.85, 0.6])
def test_noise_that_traces_share_goes_across_gaps_too(kept):
    clean = Recording(96).made()[0]
    known = trace_mask(clean.shape, kept)
    data = (clean + 0.7 * coloured(clean.shape, "shared")) * known[:, None]
    assert snr(clean, seisdict.mcddtf(data, mask=known, denoise=True).data) > 9
