"""Axis 1, where the headers are large, silent or at odds, and as the user states it."""

import numpy as np
import pytest
from segy_files import BIN, STACK, exported, imported, segy, trace_records

HALF = np.arange(BIN.size) < 20


def timed(binary, traces, **more):
    return segy(words=STACK | {"dt": traces}, dt=binary, **more)


def su(**words):
    return trace_records(words={"cdp": 1 + np.arange(BIN.size)} | words, endian="little").tobytes()


CASES = {
    "40 ms": (timed(40000, 40000), [], (0, 0.04, "s")),
    "a long interval": (timed(62, 62, revision=2, long_dt=62.5), [], (0, 6.25e-5, "s")),
    "a long interval alone": (timed(0, 0, revision=2, long_dt=1e6), [], (0, 1, "s")),
    "a long interval in revision 1": (timed(4000, 4000, revision=1, long_dt=62.5), [], (0, 0.004, "s")),
    "a negative delay": (segy(words=STACK | {"delrt": -200}), [], (-0.2, 0.004, "s")),
    "a scaled delay": (
        segy(words=STACK | {"delrt": 125, "sctrh": -10}, revision=1),
        [],
        (0.0125, 0.004, "s"),
    ),
    "metres": (segy(words=STACK | {"dt": 5000, "delrt": 1000}, dt=5000), ["unit1=m"], (1000, 5, "m")),
    "kilometres": (segy(words=STACK | {"delrt": 1000}), ["unit1=km"], (1, 0.004, "km")),
    "stated in full": (timed(0, 0), ["d1=5", "o1=1000", "unit1=m"], (1000, 5, "m")),
    "stated over a conflict": (timed(2000, 4000), ["d1=0.002"], (0, 0.002, "s")),
    "depth in revision 2": (segy(words=STACK | {"trid": 25}, revision=2, length_unit=2), [], (0, 4, "ft")),
    "depth in Seismic Unix": (su(trid=130, dt=0, d1=12.5, f1=500), [], (500, 12.5, "m")),
    "an interval that only Seismic Unix's d1 holds": (su(dt=62, d1=6.25e-5), [], (0, 6.25e-5, "s")),
}


@pytest.mark.parametrize(("content", "arguments", "axis"), CASES.values(), ids=CASES)
def test_the_axis_is_right_in_silence_and_survives_conversion(content, arguments, axis):
    result = imported(content, *arguments)
    assert (result.axis1, result.said) == (pytest.approx(axis), "")
    assert result.header.axis(1).label == ("Time" if axis[2] == "s" else "Depth")
    assert exported(result.data, name="out") == content
    other = exported(result.data, name="out.sgy" if content[:1] == b"\0" else "out.su")
    assert imported(other, f"unit1={axis[2]}").axis1 == pytest.approx(axis)


DOUBTFUL = {
    "two intervals": (timed(2000, 4000), (0, 0.004, "s"), ["2000", "4000", "d1="]),
    "stale trace headers": (segy(words=STACK | {"ns": 100, "dt": 2000}), (0, 0.004, "s"), ["2000", "4000"]),
    "mixed intervals": (timed(4000, np.where(HALF, 2000, 4000)), (0, 0.004, "s"), ["2000", "4000", "split"]),
    "no interval": (timed(0, 0), (0, 1, "samples"), ["no sample interval", "d1="]),
    "mixed delays": (segy(words=STACK | {"delrt": np.where(HALF, 0, 80)}), (0.08, 0.004, "s"), ["0 to 80"]),
    "a scalar in revision 0": (segy(words=STACK | {"delrt": 8, "sctrh": 100}), (0.008, 0.004, "s"), ["o1="]),
}


@pytest.mark.parametrize(("content", "axis", "words"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubtful_axis_is_never_silent(content, axis, words):
    result = imported(content)
    assert result.axis1 == pytest.approx(axis)
    assert all(word in result.said for word in words), result.said
