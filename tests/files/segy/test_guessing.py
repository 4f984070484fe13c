"""Without keys=, no traces are merged and no bins are made up in silence."""

import numpy as np
import pytest
from segy_files import BIN, LINE, STACK, TRACES, exported, imported, segy, wavelets
from seisdict import SeisdictError
from surveys import read_segy

SHOT, CHANNEL = (each.ravel() for each in np.indices((8, 12)))
GATHERS = wavelets(SHOT.size)
SKIDS = np.random.default_rng(0).uniform(-10, 10, SHOT.size)
COUNT = np.arange(SHOT.size)


def shots(numbers, **more):
    return {"fldr": np.array(numbers)[SHOT], "tracf": 1 + CHANNEL} | more


CASES = {
    "shots": (shots(range(101, 109)), (8, 12), ""),
    "every tenth shot": (shots(range(100, 180, 10)), (8, 12), ""),
    "shots with cdp numbers": (shots(range(1, 9), cdp=1 + 2 * SHOT + CHANNEL), (8, 12), ""),
    "shot numbers repeat": (shots([1, 2, 3, 4, 5, 6, 1, 2]), (8, 12), "repeated tracf,fldr"),
    "a shot is repeated at once": (shots([1, 2, 3, 3, 4, 5, 6, 7]), (8, 12), "repeated tracf,fldr"),
    "all shots have one number": (shots([7] * 8), (8, 12), "repeated tracf,fldr"),
    "shot numbers jump": (shots([101, 102, 103, 104, 201, 202, 203, 204]), (8, 12), "from 104 to 201"),
    "shot numbers jump by a million": (shots([1, 2, 3, 4, 5, 6, 7, 10**6]), (8, 12), "from 7 to 1000000"),
    "shot numbers jump and the source does not": (
        shots([1, 2, 3, 4, 9, 10, 11, 12], sx=50 * SHOT),
        (8, 12),
        "from 4 to 9",
    ),
    "channel numbers jump": (
        shots(range(1, 9), tracf=1 + CHANNEL + 994 * (CHANNEL > 5)),
        (8, 12),
        "tracf jumps",
    ),
    "channels count on through the file": (shots(range(1, 9), tracf=1 + COUNT), (96,), ""),
    "shots with offsets for channels": (
        {"fldr": 1 + SHOT, "offset": 100 + 25 * CHANNEL},
        (8, 12),
        "keys=offset,fldr",
    ),
    "uneven offsets": ({"cdp": 500 + SHOT, "offset": 100 + 50 * CHANNEL + SKIDS}, (8, 12), ""),
    "random offsets": ({"cdp": 500 + SHOT, "offset": 900 + 80 * SKIDS}, (96,), "offset"),
    "a line on a diagonal": ({"cdp": 1 + COUNT, "iline": 1 + COUNT // 2, "xline": 1 + COUNT}, (96,), ""),
    "a diagonal without cdp": ({"iline": 1 + COUNT // 2, "xline": 1 + COUNT}, (96,), ""),
    "coordinates at 189": (
        {"iline": 500_000 + 12.5 * CHANNEL + 3 * SHOT, "xline": 6_000_000 + 25 * SHOT - 2 * CHANNEL},
        (96,),
        "",
    ),
    "two stacks in one file": ({"cdp": 1 + COUNT % 48}, (96,), ""),
    "no keys at all": ({}, (96,), ""),
}


@pytest.mark.parametrize(("words", "shape", "warning"), CASES.values(), ids=CASES)
def test_every_trace_has_a_bin_of_its_own_and_no_bin_is_made_up(words, shape, warning):
    content = segy(GATHERS, words)
    result = imported(content)
    assert result.data.shape[:-1] == shape
    np.testing.assert_array_equal(result.traces, GATHERS)
    assert warning in result.said
    assert exported(result.data + 1) == segy(GATHERS + 1, words)


def test_shots_that_are_missing_on_the_ground_are_gaps():
    numbers = np.array([1, 2, 3, 4, 7, 8, 9, 10])
    result = imported(segy(GATHERS, shots(numbers, sx=50 * numbers[SHOT])))
    assert (result.data.shape, result.said) == ((10, 12, 50), "")


def test_stated_keys_that_merge_or_scatter_traces_are_obeyed_with_a_warning():
    repeated = imported(segy(GATHERS, CASES["shot numbers repeat"][0]), "keys=tracf,fldr")
    assert (len(repeated.data), "24 traces of in.sgy share" in repeated.said) == (6, True)
    jumping = imported(segy(GATHERS, CASES["shot numbers jump"][0]), "keys=tracf,fldr")
    assert (len(jumping.data), "rank:fldr" in jumping.said) == (104, True)


@pytest.mark.parametrize("blank", [0, 16, 43])
def test_a_blank_header_is_left_out_and_comes_back_untouched(blank):
    kept = np.arange(LINE.size) != blank
    result = imported(segy(words={name: each * kept for name, each in STACK.items()}))
    np.testing.assert_array_equal(result.traces, TRACES * kept[:, None])
    assert f"trace {blank + 1}," in result.said
    exported(2 * result.data)
    np.testing.assert_array_equal(read_segy("out.sgy")[0], TRACES * (1 + kept[:, None]))


def test_line_numbers_may_start_at_zero():
    result = imported(segy(words={"iline": LINE, "xline": BIN}))
    np.testing.assert_array_equal(result.data, TRACES.reshape(4, 11, -1))
    assert not result.said


def test_midpoints_come_from_the_bin_centres_where_there_are_no_stations():
    centres = 100 * (450_000 + 6_700_000j + (12.5 * BIN + 25j * LINE) * np.exp(1j * np.radians(30)))
    arguments = ("keys=mx,my", "bin=12.5,25", "angle=30")
    result = imported(segy(words={"cdpx": centres.real, "cdpy": centres.imag, "scalco": -100}), *arguments)
    np.testing.assert_array_equal(result.data, TRACES.reshape(4, 11, -1))
    with pytest.raises(SeisdictError, match="sx, sy, gx, gy, cdpx and cdpy are all zero"):
        imported(segy(), *arguments)
