"""Swell, crosstalk, hum, broken traces and gaps are cases of one model, which has no cliffs."""

import warnings

import numpy as np
import pytest
import seisdict
from recordings import Recording, coloured
from scipy import ndimage
from seisdict.base.measures import snr
from synthetic import events, noisy, trace_mask

pytestmark = pytest.mark.filterwarnings("ignore::seisdict.SeisdictWarning")
METHODS = [seisdict.mcddtf, seisdict.otdl, seisdict.seislet_dsd, seisdict.slope_dl]
FOUR = events((64, 200), slopes=(0.6, -0.9, 0.1, 1.2))
FOUR /= FOUR.std()
GATHER = Recording(96, 30).made()[0].astype("f4")
BACKGROUND = 0.15 * coloured(GATHER.shape, "band")


def swell(shape=GATHER.shape):
    waves = ndimage.gaussian_filter1d(coloured(shape, "white", 1), 6)
    blobs = ndimage.gaussian_filter(coloured(shape, "white", 2), (1.5, 80))
    noise = waves * np.maximum(blobs / blobs.std() - 0.8, 0)
    return 3 * noise / noise.std()


def crosstalk():
    random, noise = np.random.default_rng(1), np.zeros_like(GATHER)
    for trace in range(0, 96, 2):
        start = random.integers(280)
        noise[trace, start:] = (GATHER[random.integers(96), ::-1] * np.exp(-np.arange(320) / 40))[
            : 320 - start
        ]
    return 1.5 * noise / noise.std()


def hum():
    random = np.random.default_rng(2)
    phase = 2 * np.pi * (0.1213 * np.arange(320) + random.random((96, 1)))
    return (2 * np.cos(phase) + 0.5 * np.cos(3 * phase)) * np.exp(0.4 * random.standard_normal((96, 1)))


def alike(clean, db):
    """With noise of the signal's own spectrum."""
    amplitudes = np.sqrt(ndimage.gaussian_filter1d(np.mean(np.abs(np.fft.rfft(clean)) ** 2, axis=0), 3))
    noise = np.fft.irfft(np.fft.rfft(coloured((64, 200), "white")[: len(clean)]) * amplitudes)
    return (clean + noise * clean.std() / noise.std() / 10 ** (db / 20)).astype("f4")


def hints(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seisdict.mcddtf(data, preset="fast", **options)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise", [swell, crosstalk, hum])
def test_the_noises_of_raw_data_go(noise, method):
    assert snr(GATHER, method(GATHER + BACKGROUND + noise()).data) > 14


@pytest.mark.parametrize("noise", [swell, crosstalk, hum])
@pytest.mark.parametrize("scattered", [False, True])
def test_and_among_gaps_and_at_true_coordinates(noise, scattered):
    data, known = GATHER + BACKGROUND + noise(), trace_mask(GATHER.shape, 0.8)
    if scattered:
        result = seisdict.mcddtf(
            data[known], coords=np.argwhere(known) * 1.0, grid=[(96, 0, 1)], denoise=True
        )
    else:
        result = seisdict.mcddtf(data * known[:, None], mask=known, denoise=True)
    assert snr(GATHER, result.data) > 10


def test_the_result_is_the_same_at_any_thread_count():
    data = np.tile(GATHER + BACKGROUND + swell(), (3, 1))
    np.testing.assert_array_equal(*(seisdict.mcddtf(data, threads=count).data for count in (1, 3)))


def test_the_level_shows_where_the_swell_is():
    noise = BACKGROUND + swell()
    level = seisdict.mcddtf(GATHER + noise, noiseout=True).noise_level
    true = np.sqrt(ndimage.uniform_filter1d(noise**2, 48))
    assert np.median(np.abs(np.log(level / true))) < 0.35
    assert np.corrcoef(np.log(level).ravel(), np.log(true).ravel())[0, 1] > 0.9


@pytest.mark.parametrize("dead", [0, 6, 7, 20])
@pytest.mark.parametrize("holds_signal", [False, True])
def test_a_trace_far_too_loud_spoils_no_other(dead, holds_signal):
    data, known = noisy(FOUR, 20), trace_mask(FOUR.shape, 1 - dead / 64, 1)
    loud = np.flatnonzero(known)[20]
    data[loud] = 300 * (data[loud] if holds_signal else coloured((200,), "band"))
    result, others = (
        seisdict.mcddtf(data * known[:, None], mask=known, denoise=True).data,
        np.arange(64) != loud,
    )
    assert snr(FOUR[others], result[others]) > 28
    assert snr(FOUR[loud] * (300 if holds_signal else 1), result[loud]) > 15


@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.slope_dl])
@pytest.mark.parametrize("scattered", [False, True])
@pytest.mark.parametrize("holds_signal", [False, True])
def test_without_denoising_it_is_kept_but_does_not_spread(method, scattered, holds_signal):
    data, known = FOUR.copy(), trace_mask(FOUR.shape, 0.7, 1)
    loud = np.flatnonzero(known)[20]
    data[loud] = 30 * (data[loud] if holds_signal else coloured((200,), "band"))
    if scattered:
        result = method(data[known], coords=np.argwhere(known) * 1.0, grid=[(64, 0, 1)]).data
    else:
        result = method(data * known[:, None], mask=known).data
    np.testing.assert_array_equal(result[known], data[known])
    without = method(FOUR * (known & (np.arange(64) != loud))[:, None], mask="auto").data
    assert snr(FOUR[~known], result[~known]) > min(snr(FOUR[~known], without[~known]), 30) - 3


def test_the_gain_has_no_jump_with_the_noise_level():
    gains = [snr(FOUR, seisdict.mcddtf(alike(FOUR, db)).data) - db for db in range(-5, 41)]
    assert np.abs(np.diff(gains)).max() < 2
    assert min(gains[:25]) > 6
    assert min(gains) > -0.2


def test_nor_with_the_number_of_traces():
    gains = [snr(FOUR[:n], seisdict.mcddtf(alike(FOUR[:n], 6)).data) - 6 for n in range(8, 65)]
    assert np.abs(np.diff(gains)).max() < 2
    assert min(gains) > 3


@pytest.mark.parametrize("told", [False, True])
def test_a_real_shot_with_little_noise_keeps_its_near_offsets(shared, told):
    shot = np.load(shared / "data" / "pool" / "elf-gather.npy")[:, :320]
    noise = coloured((len(shot), 640), "band") * shot.std() / 10**1.5
    assert snr(shot, seisdict.mcddtf(shot + noise[:, :320], noise=noise[:, 320:] if told else None).data) > 25


@pytest.mark.parametrize(("offset", "least"), [(0, 38), (1, 34)])
def test_what_varies_smoothly_from_trace_to_trace_is_signal_at_zero_frequency_too(offset, least):
    smooth = ndimage.gaussian_filter(coloured((24, 64, 100), "white"), (6, 6, 18))
    volume = (smooth / smooth.std() + offset * (30 + np.arange(100) / 10)).astype("f4")
    known = trace_mask(volume.shape, 0.4)
    result = seisdict.mcddtf(volume * known[..., None], mask=known).data
    assert snr(volume - volume.mean(), result - volume.mean()) > least


@pytest.mark.parametrize(("slopes", "db"), [((0.6, -0.9, 0.1, 1.2), 10), ((0.6, -0.9), -3), ((1,), 40)])
def test_a_slope_limit_costs_nothing_where_nothing_is_steep(slopes, db):
    clean = events((64, 200), slopes=slopes)
    without, limited = (
        snr(clean, seisdict.mcddtf(noisy(clean, db), steepest=each).data) for each in (None, 3)
    )
    assert limited > without - 0.5


def test_a_lower_strength_tends_to_the_input_and_never_amplifies():
    event, noise = 2 * events((96, 200), slopes=(0.5,)), coloured((96, 200), "band")
    removed = []
    for strength in (1, 0.8, 0.6, 0.4, 0.2, 0.05):
        plus, minus = (seisdict.mcddtf(sign * event + noise, strength=strength).data for sign in (1, -1))
        assert np.vdot(plus - minus, event) / 2 < 1.02 * np.vdot(event, event)
        removed.append(np.std(event + noise - plus))
    assert np.all(np.diff(removed) < 0)
    assert removed[-1] < 0.05


def test_a_sample_of_noise_acts_on_a_fill_that_keeps_its_traces():
    known, sample = trace_mask(FOUR.shape, 0.6), 0.5 * coloured((64, 400), "white")
    result = seisdict.mcddtf(noisy(FOUR, 20) * known[:, None], mask=known, noise=sample)
    assert result.sigma == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(
    "data",
    [
        GATHER + BACKGROUND + swell(),
        noisy(events((96, 320), slopes=(0, 0, 0), curvature=0.06), 15),
        noisy(np.tile(GATHER[:1], (96, 1)), 10),
    ],
    ids=["swell", "hyperbolas", "flat"],
)
def test_ground_roll_and_stripes_are_not_seen_where_there_are_none(data):
    assert not any(word in hints(data) for word in ("steepest=", "reject="))
