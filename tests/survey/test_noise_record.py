"""What the user knows of the noise reaches every tile."""

import numpy as np
import pytest
import seisdict
from processes import embedded, refusal, sfddtf
from seisdict import SeisdictError, SeisdictWarning
from seisdict.files.rsf.header import Header
from seisdict.programs.header_axes import window_of


def numbered(*shape):
    """Each sample tells its trace, from 1, and in its fraction its time."""
    traces = np.arange(1, np.prod(shape[:-1]) + 1).reshape(*shape[:-1], 1)
    return (traces + np.arange(shape[-1]) / 1024).astype("f4")


@pytest.mark.parametrize("name", ["ddtf", "mcddtf", "otdl", "seislet_dsd", "slope_dl"])
def test_each_tile_gets_the_noise_of_its_own_channels(name, calls):
    getattr(seisdict, name)(numbered(600, 300), noise=numbered(600, 50), memsize=8, threads=1)
    own = [call for call in calls if len(call["noise"]) == len(call["data"]) and call["data"].all()]
    assert len(own) >= max(2, len(calls) - 1)  # one may be the collage that a shared dictionary is learned on
    for call in own:
        assert call["noise"].shape[-1] == 50
        np.testing.assert_array_equal(call["noise"][:, 0], np.floor(call["data"][:, 0]))


def test_a_window_of_the_input_serves_tiles_at_other_times_too(calls):
    data = numbered(40, 1000)
    seisdict.mcddtf(data, noise=slice(10, 60), memsize=2, threads=1)
    assert len(calls) > 1
    for call in calls:
        first = int(call["data"][0, 0]) - 1
        np.testing.assert_array_equal(call["noise"], data[first : first + len(call["data"]), 10:60])


def test_one_spread_serves_every_gather(calls):
    noise = numbered(12, 20)
    seisdict.mcddtf(numbered(3, 12, 40), noise=noise, ndim=2)
    assert [np.array_equal(call["noise"], noise) for call in calls] == [True] * 3


@pytest.mark.parametrize("shape", [(50,), (7, 50), (2, 3, 4, 50)])
def test_other_channels_are_never_taken_for_the_datas_own(shape, calls):
    seisdict.mcddtf(numbered(4, 5, 40), noise=numbered(*shape))
    (call,) = calls
    assert call["noise"].ndim == 3
    assert call["noise"].shape[:-1] != (4, 5)
    np.testing.assert_array_equal(call["noise"].ravel(), numbered(*shape).ravel())


def test_a_long_record_costs_a_tile_no_more_than_a_short_one(calls):
    seisdict.mcddtf(numbered(30, 40), noise=np.broadcast_to(numbered(100_000), (30, 100_000)))
    assert 500_000 < calls[0]["noise"].size < 1_100_000


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (np.zeros((6, 30)), "only dead traces"),
        (np.ones((6, 3)), "3 samples a trace"),
        (slice(50, 90), "0 samples a trace"),
        (slice(0, 10), "muted on every trace"),
        (slice(0.1, 0.4), "whole samples"),
        (np.full((6, 30), np.nan), "noise= holds NaN at i1=0, i2=0, counting from 0; remove it$"),
    ],
)
def test_noise_that_tells_nothing_is_refused(noise, message):
    with pytest.raises(SeisdictError, match=message):
        seisdict.mcddtf(numbered(6, 40) * (np.arange(40) >= 10), noise=noise)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1.2:1.4", (50, 101)), (":1.1", (0, 26)), ("1.9:", (225, 250)), ("1,1.1", (0, 26))],
)
def test_a_window_is_in_the_units_of_the_header(text, expected):
    assert window_of(text, Header("n1=250 o1=1 d1=0.004")) == slice(*expected)


def test_a_program_refuses_a_window_in_samples_and_a_record_at_another_rate(tmp_path):
    (tmp_path / "in.rsf").write_bytes(embedded(numbered(6, 40), "d1=0.004"))
    (tmp_path / "n.rsf").write_bytes(embedded(numbered(6, 40), "d1=0.002"))
    assert "run from 0 to 0.156" in refusal(sfddtf(tmp_path, "noise=0:20"))
    assert "has d1=0.002 but the input has d1=0.004" in refusal(sfddtf(tmp_path, "noise=n.rsf"))


def test_a_velocity_becomes_samples_a_trace_along_the_widest_axis(calls):
    seisdict.mcddtf(numbered(4, 5, 40), slowest=1250, d1=0.004, d2=-10, d3=25)
    assert calls[0]["options"].steepest == pytest.approx(5)
    with pytest.raises(SeisdictError, match="needs d3"):
        seisdict.mcddtf(numbered(4, 5, 40), slowest=1250, d1=0.004, d2=10)
    with pytest.warns(SeisdictWarning, match="units agree"):
        seisdict.mcddtf(numbered(5, 40), slowest=1250, d1=0.004, d2=0.025)
