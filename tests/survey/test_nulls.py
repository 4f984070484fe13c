import numpy as np
import pytest
import seisdict
from seisdict import SeisdictError, SeisdictWarning
from synthetic import events, noisy

DATA = noisy(events((20, 48)), 5)
LOST = [3, 11]


def holding(value):
    data = DATA.copy()
    data[LOST] = value
    return data


@pytest.mark.parametrize("value", [1e30, -3.4e38, -999.25, 1e6])
def test_null_traces_are_named_and_treated_as_dead(value, calls):
    with pytest.warns(SeisdictWarning, match=r"2 null trace.*first at i2=3.*mask=auto") as caught:
        result = seisdict.mcddtf(holding(value))
    assert f"{value:g}" in str(caught[0].message)
    np.testing.assert_array_equal(result.data, holding(0))
    assert calls[0]["known"] is None


@pytest.mark.parametrize("value", [1e30, np.nan, np.inf])
def test_they_are_gaps_under_mask_auto(value, calls):
    with pytest.warns(SeisdictWarning, match="taken as gaps"):
        seisdict.mcddtf(holding(value), mask="auto")
    np.testing.assert_array_equal(calls[0]["data"], holding(0))
    assert np.flatnonzero(~calls[0]["known"]).tolist() == LOST


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1, 1e30])
def test_a_channel_stuck_at_an_ordinary_value_is_no_null(scale, calls):
    data = holding(0.5) * np.float32(scale)
    np.testing.assert_array_equal(seisdict.mcddtf(data).data, data)


def test_a_trace_that_is_constant_in_one_tile_only_is_no_gap(calls):
    data = np.tile(DATA, 30)
    data[3, :1000] = 0
    seisdict.mcddtf(data, mask="auto", memsize=1)
    assert len(calls) > 2
    assert all(call["known"].all() for call in calls)


def test_a_lone_nan_is_still_refused():
    data = DATA.copy()
    data[3, 0] = np.nan
    with pytest.raises(SeisdictError, match="NaN at i1=0, i2=3"):
        seisdict.mcddtf(data, mask="auto")
