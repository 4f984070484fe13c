import numpy as np
import pytest
import seisdict
from recordings import COLOURS, Recording, coloured, least_gain
from seisdict.base.measures import snr
from synthetic import events, noisy, trace_mask

pytestmark = pytest.mark.filterwarnings("ignore::seisdict.SeisdictWarning")
CHOICES = (
    [1, 2, 3, 5, 8, 12, 24, 48, 96],
    [4, 12, 60],
    [0, 0, 30, 70],
    [0, 0, 0.5, 2],
    [False, True],
    COLOURS,
)
ONCE_HARMED = [
    Recording(96, 12, 70, 0, True, "white", 30, 1),  # the level followed the events
    Recording(8, 60, 0, 0, False, "band", 40, 175),  # dense events on few traces
    pytest.param(
        Recording(96, 4, 30, 2, False, "shared", 35, 304),
        marks=pytest.mark.xfail(
            strict=True, reason="the level follows events with statics, and one window loses"
        ),
    ),
    Recording(3, 4, 30, 0, True, "red", 38, 766),  # the level followed the events on few traces
    Recording(24, 12, 0, 2, True, "band", 28, 396),  # statics scattered most on the band's upper flank
]


def drawn(seed):
    """Hypothesis mixes the package's own constants into its draws, so they would change with every edit."""
    random = np.random.default_rng(1000 + seed)
    return Recording(
        *(each[random.integers(len(each))] for each in CHOICES), int(random.integers(-5, 41)), seed
    )


def least_gain_of(method, recording):
    clean, data, fade = recording.made()
    return least_gain(clean, data, method((data * fade).astype("f4")).data / fade)


@pytest.mark.parametrize("recording", [*map(drawn, range(80)), *ONCE_HARMED])
def test_no_large_window_comes_out_worse(recording):
    assert least_gain_of(seisdict.mcddtf, recording) > -0.2


@pytest.mark.parametrize("method", [seisdict.otdl, seisdict.seislet_dsd, seisdict.slope_dl])
@pytest.mark.parametrize("recording", [*map(drawn, range(8))])
def test_nor_with_the_other_methods(method, recording):
    assert least_gain_of(method, recording) > -0.2


@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.slope_dl])
@pytest.mark.parametrize(
    ("recording", "kept"),
    [
        (Recording(48, 60, 0, 0.5, False, "band", 39, 166), 0.6),
        (Recording(48, 4, 30, 0.5, True, "white", 31, 26), 0.6),
        (Recording(96, 4, 0, 2, False, "white", 37, 71), 0.6),
        (Recording(96, 12, 30, 2, True, "shared", 34, 149), 0.96),
    ],
)
def test_nor_among_gaps_and_no_interpolated_trace_is_louder_than_the_truth(method, recording, kept):
    clean, data, fade = recording.made()
    known = np.random.default_rng(recording.seed).random(len(clean)) < kept
    result = method((data * fade * known[:, None]).astype("f4"), mask=known, denoise=True).data / fade
    assert snr(clean[known], result[known]) > snr(clean[known], data[known]) - 0.2
    assert result[~known].std() < 1.5 * clean[~known].std()


def test_nor_at_true_coordinates_with_statics():
    clean, data, fade = Recording(96, 60, 70, 2, False, "red", 31, 31).made()
    known = np.flatnonzero(np.random.default_rng(31).random(96) < 0.7)
    grid = {"coords": known[:, None].astype(float), "n2": 96, "o2": 0, "d2": 1}
    result = seisdict.mcddtf((data * fade)[known].astype("f4"), denoise=True, **grid).data / fade
    assert snr(clean[known], result[known]) > snr(clean[known], data[known]) - 0.2


def test_nor_with_statics_and_uneven_offsets_under_shared_noise():
    assert least_gain_of(seisdict.otdl, Recording(96, 4, 0, 2, True, "shared", 5, 8)) > -0.2


@pytest.mark.parametrize("size", [1e3, 1e6, 1e30])
def test_a_spike_does_not_reach_far(size):
    clean = events((96, 400), slopes=(0.6, -0.9, 0.1, 1.5, -0.3))
    data = noisy(clean, 6)
    usual, far = seisdict.mcddtf(data).data, np.s_[40:]
    data[5, 50] = size
    assert snr(clean[far], seisdict.mcddtf(data).data[far]) > snr(clean[far], usual[far]) - 0.5


def test_a_reflectivity_model_keeps_its_spikes():
    spikes = np.zeros((40, 300), "f4")
    spikes[np.arange(40), 50 + 2 * np.arange(40)] = 1
    assert snr(spikes, seisdict.mcddtf(spikes + 1e-5 * coloured(spikes.shape, "white")).data) > 40


def test_nothing_is_made_up_before_the_first_break():
    _, data, _ = Recording(traces=24, statics=2, db=5).made()
    early = np.arange(320) < np.where(np.arange(24) < 12, 40, 160)[:, None]
    data = np.where(early, 1e-4 * coloured(data.shape, "white"), data)
    assert np.abs(seisdict.mcddtf(data).data[12:, :96]).max() < 1e-3


def test_a_weak_reflection_keeps_its_amplitude():
    noise = coloured((96, 400), "band")
    event = 2 * events(noise.shape, slopes=(0.5,), frequency=0.1)
    survivor = seisdict.mcddtf(noise + event).data
    assert np.vdot(survivor, event) / np.vdot(event, event) > 0.85


@pytest.mark.parametrize("kept", [1, 0.95])
def test_a_very_clean_cube_is_not_harmed_at_its_edges_or_beside_dead_traces(kept):
    clean = events((32, 32, 128), curvature=0.06)
    alive = trace_mask(clean.shape, kept)
    assert snr(clean[alive], seisdict.mcddtf(noisy(clean, 45) * alive[..., None]).data[alive]) > 44.8


def test_even_noise_stays_even_among_gaps_under_a_fading_signal():
    clean = Recording(96, 40).made()[0] * np.geomspace(1, 0.01, 320)
    known = trace_mask(clean.shape, 0.8)
    result = seisdict.mcddtf(noisy(clean, 20) * known[:, None], mask=known, denoise=True)
    assert snr(clean[known], result.data[known]) > 24
