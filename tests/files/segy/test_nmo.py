"""from-segy takes normal moveout out, and to-segy puts it back."""

import os
from pathlib import Path

import numpy as np
import pytest
from segy_files import exported, imported, segy
from seisdict import SeisdictError
from seisdict.files.rsf.writing import write_rsf
from surveys import read_segy

TIMES, OFFSETS = 0.004 * np.arange(300), 50.0 * np.arange(1, 21)
PAIRS, APEXES = "velocity=0:1500,1.2:2700", (0.3, 0.6, 0.9)


def gather(offsets=OFFSETS, faster=1):
    arrivals = (np.hypot(apex, offsets[:, None] / (faster * (1500 + 1000 * apex))) for apex in APEXES)
    phases = [(np.pi * 20 * (TIMES - each)) ** 2 for each in arrivals]
    return sum((1 - 2 * each) * np.exp(-each) for each in phases).astype("f4")


def flattened(*arguments, kept=slice(None)):
    return imported(segy(gather()[kept], {"cdp": 1, "offset": OFFSETS[kept]}), "keys=offset", *arguments).data


def test_events_are_flat_and_the_mute_is_where_the_stretch_says():
    flat = flattened(PAIRS, "stretch=0.3")
    arrivals = np.hypot(TIMES, OFFSETS[:, None] / (1500 + 1000 * TIMES))
    assert not flat[arrivals > 1.3 * TIMES].any()
    for apex in APEXES:
        at = round(apex / 0.004)
        np.testing.assert_allclose(flat[:, at], arrivals[:, at] <= 1.3 * apex, atol=0.01)


def test_recorded_traces_keep_their_bytes_and_filled_ones_get_their_own_moveout():
    whole, kept = flattened(PAIRS), np.arange(20) % 4 != 2
    gappy = flattened(PAIRS, kept=kept)
    exported(np.where(kept[:, None], gappy, whole))
    samples = read_segy("out.sgy")[0]
    np.testing.assert_array_equal(samples[kept], gather()[kept])
    np.testing.assert_allclose(samples[:, 170:], gather()[:, 170:], atol=0.03)


def test_a_changed_trace_keeps_what_it_recorded_under_the_mute():
    exported(0 * flattened(PAIRS, "stretch=0.2"))
    samples = read_segy("out.sgy")[0]
    np.testing.assert_array_equal(samples[-1, :170], gather()[-1, :170])
    assert np.abs(samples[-1, :170]).max() > 0.9
    assert not samples[-1, 220:].any()


def test_what_is_not_finite_under_the_mute_is_dropped_from_a_dead_trace_and_refused_in_a_live_one():
    broken = gather()
    broken[5, 3] = np.inf
    words = {"offset": OFFSETS, "trid": 1 + (np.arange(20) == 5)}
    exported(imported(segy(broken, words), "keys=offset", PAIRS).data + 1)
    assert np.isfinite(read_segy("out.sgy")[0]).all()
    flat = imported(segy(broken, {"offset": OFFSETS}), "keys=offset", PAIRS).data
    with pytest.raises(SeisdictError, match="NaN or infinity"):
        exported(np.ones_like(flat), "format=ibm")


def test_a_regular_survey_gets_the_moveout_of_its_nodes():
    nodes = OFFSETS[:-1] + 20
    flat = imported(segy(gather(nodes), {"offset": nodes}), "keys=offset", PAIRS).data
    flattened(PAIRS, "coords=places.rsf")
    exported(flat, o2=70, d2=50, label2="")
    samples, offsets = read_segy("out.sgy", "offset")
    np.testing.assert_array_equal(offsets, nodes)
    np.testing.assert_allclose(samples[:, 170:], gather(nodes)[:, 170:], atol=0.03)


def test_a_velocity_file_varies_along_the_line_and_must_not_change():
    faster = np.array([1, 1.1, 1.2])
    words = {"cdp": np.repeat([10, 11, 12], 20), "offset": np.tile(OFFSETS, 3)}
    velocities = np.outer(faster[::2], [1500, 2700]).astype("f4")
    write_rsf("v.rsf", velocities, d1=1.2, o2=10, d2=2)
    content = segy(np.vstack([gather(faster=each) for each in faster]), words)
    flat = imported(content, "velocity=v.rsf").data
    np.testing.assert_allclose(flat[..., 225], 1, atol=0.01)
    os.rename("v.rsf", "moved.rsf")
    with pytest.raises(SeisdictError, match="say where it is with velocity="):
        exported(flat)
    assert exported(flat, "velocity=moved.rsf") == content
    write_rsf("v.rsf", velocities + 1, d1=1.2, o2=10, d2=2)
    with pytest.raises(SeisdictError, match="another velocity"):
        exported(flat)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("velocity=2.5", "in the units of the offsets"),
        ("velocity=1:2000,0:1500", "rising time"),
        ("velocity=0", "positive"),
        ("velocity=absent.rsf", "absent.rsf"),
        ("velocity=2000 unit1=m", "traces in time"),
    ],
)
def test_a_bad_velocity_is_refused(arguments, cause):
    with pytest.raises(SeisdictError, match=cause):
        flattened(*arguments.split())
    assert not Path("data.rsf").exists()
