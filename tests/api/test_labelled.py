"""The coordinates of xarray, DASCore and ObsPy objects; and grid=."""

import numpy as np
import pytest
import seisdict
import xarray
from seisdict import SeisdictError, SeisdictWarning
from synthetic import events, noisy

DATA = noisy(events((16, 64)), 5)
QUICK = {"preset": "paper", "niter": 1}
TIMES, DISTANCES = 0.004 * np.arange(64), 10.0 * np.arange(16)


def ddtf(data, **options):
    return np.asarray(seisdict.ddtf(data, **QUICK | options).data)


def labelled(times=TIMES, distances=DISTANCES, names=("x", "time")):
    return xarray.DataArray(DATA, dict(zip(names, (distances, times), strict=True)), names)


def test_a_jump_in_time_does_not_change_the_sample_interval():
    jumping = labelled(TIMES + 60 * (TIMES > 0.1))
    expected = seisdict.ddtf(DATA, preset="fast", steepest=1.25).data
    np.testing.assert_allclose(seisdict.ddtf(jumping, preset="fast", slowest=2000).data, expected, atol=1e-5)
    with pytest.raises(SeisdictError, match="jumps"):
        ddtf(jumping, tmin=0.05)


def test_the_band_and_the_window_follow_the_coordinate_and_its_unit():
    result = ddtf(labelled(1000 + 1000 * TIMES, names=("x", "time_ms")), fmax=50, tmin=1040)
    np.testing.assert_allclose(result, ddtf(DATA, d1=0.004, fmax=50, tmin=0.04), atol=1e-6)


def test_uneven_distances_and_channel_numbers_are_not_taken_for_a_spacing():
    with pytest.raises(SeisdictError, match="unevenly spaced in 'x'"):
        ddtf(labelled(distances=DISTANCES + 200 * (DISTANCES > 70)), factor=2)
    with pytest.raises(SeisdictError, match="only their numbers"):
        seisdict.ddtf(labelled(distances=np.arange(16), names=("channel", "time")), slowest=1500)


def test_a_patch_with_time_first_is_read_by_its_names():
    dascore = pytest.importorskip("dascore")
    dates = np.datetime64("2020-01-01", "ns") + np.arange(64) * np.timedelta64(4, "ms")
    patch = dascore.Patch(
        data=DATA.T, coords={"time": dates, "distance": DISTANCES}, dims=("time", "distance")
    )
    np.testing.assert_allclose(ddtf(patch, fmax=50), ddtf(DATA, d1=0.004, fmax=50).T, atol=1e-6)


@pytest.fixture
def stream():
    obspy = pytest.importorskip("obspy")
    traces = [obspy.Trace(row.copy(), {"delta": 0.004, "station": f"S{n}"}) for n, row in enumerate(DATA)]
    return obspy.Stream(traces)


def test_the_gaps_of_a_stream_are_filled_merged_or_not(stream):
    start = stream[3].stats.starttime
    stream.append(stream[3].slice(start + 0.12))
    stream[3] = stream[3].slice(None, start + 0.076)
    known = np.ones(DATA.shape, bool)
    known[3, 20:30] = False
    merged = stream.copy().merge()
    merged.traces.sort(key=lambda trace: int(trace.stats.station[1:]))
    for given in (stream, merged):
        with pytest.warns(SeisdictWarning, match="gaps of the Stream are filled"):
            np.testing.assert_array_equal(ddtf(given, cycles=1), ddtf(DATA, mask=known, cycles=1))


def test_the_traces_of_a_stream_are_lined_up_in_time(stream):
    stream[5].trim(stream[5].stats.starttime + 0.04)
    expected = DATA.copy()
    expected[5, :10] = 0
    with pytest.warns(SeisdictWarning, match="start at different times"):
        np.testing.assert_array_equal(ddtf(stream), ddtf(expected))


def test_grid_is_the_older_keywords_in_one():
    where = np.stack([np.arange(16) % 4 * 10.0, np.arange(16) // 4 * 20.0], axis=1) + 1
    brief = {"coords": where, "cycles": 1, "passes": 2}
    result = ddtf(DATA, grid=[(4, 0, 10), (None, 0, 20)], **brief)
    np.testing.assert_array_equal(result, ddtf(DATA, n2=4, o2=0, d2=10, o3=0, d3=20, **brief))
    assert result.shape == (4, 4, 64)
    for wrong in ({"grid": (4, 0)}, {"grid": [(4, 0, 10), (4, 0)]}, {"grid": (4, 0, 10), "n3": 4}):
        with pytest.raises(SeisdictError, match="grid="):
            ddtf(DATA, **brief, **wrong)
