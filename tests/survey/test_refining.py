import numpy as np
import pytest
import seisdict
from processes import embedded, sfddtf
from seisdict import SeisdictError
from seisdict.base.measures import snr
from seisdict.files.rsf.reading import read_rsf
from synthetic import events

CLEAN = events((7, 17, 48), slopes=(0.4, -0.3))
COARSE = CLEAN[::3, ::2]


@pytest.mark.parametrize("name", ["ddtf", "mcddtf", "otdl"])
def test_each_axis_has_its_own_factor(name):
    result = getattr(seisdict, name)(COARSE, factor=(2, 3), preset="fast").data
    np.testing.assert_array_equal(result[::3, ::2], COARSE)
    assert snr(CLEAN, result) > 12


def test_tiles_lay_the_recorded_traces_on_one_lattice(calls):
    data = np.random.default_rng(0).uniform(1, 2, (40, 50, 30)).astype("f4")
    expected = np.zeros((118, 99, 30), "f4")
    expected[::3, ::2] = data
    result = seisdict.mcddtf(data, factor=(2, 3), steepest=4, denoise=True, memsize=10)
    np.testing.assert_array_equal(result.data, expected)
    assert len(calls) > 2
    for call in calls:
        np.testing.assert_array_equal(call["known"], call["data"][..., :1] > 0)
        assert call["options"].steepest == 2


def test_a_factor_for_an_axis_that_is_not_there_is_refused():
    with pytest.raises(SeisdictError, match="its 3 is for axis 3"):
        seisdict.mcddtf(COARSE[0], factor=(2, 3))


def test_a_program_divides_each_interval_and_writes_the_error_by_trace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.rsf").write_bytes(embedded(COARSE, "d2=25 d3=75 o3=7"))
    assert sfddtf(tmp_path, "factor=2,3", "preset=fast", "error=e.rsf", stdout="out.rsf").returncode == 0
    (result, header), (error, _) = read_rsf("out.rsf"), read_rsf("e.rsf")
    assert (result.shape, header.axis(2).d, header.axis(3).d, header.axis(3).o) == (CLEAN.shape, 12.5, 25, 7)
    assert error.shape == (7, 17, 1)
    assert not error[::3, ::2].any()
