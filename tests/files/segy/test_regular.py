"""Traces with their coordinates, the proposed grid, and the regular survey that to-segy makes of a result."""

from pathlib import Path

import numpy as np
import pytest
from segy_files import exported, imported, segy, wavelets
from seisdict import SeisdictError
from seisdict.files.rsf.reading import RsfInput
from seisdict.programs.segy import to_segy_main
from surveys import read_segy, run

UTM = 452_000 + 6_731_000j
COORDINATES = ("sx", "sy", "gx", "gy", "cdpx", "cdpy")


def words_of(sources, receivers, shots, channels, turn=1):
    """Of a survey that is turned and moved to UTM, in centimetres."""
    s, g = (100 * (UTM + turn * each) for each in (sources, receivers))
    words = {"sx": s.real, "sy": s.imag, "gx": g.real, "gy": g.imag, "scalco": -100, "trid": 1}
    numbers = {"fldr": 1 + shots, "tracf": 1 + channels, "tracl": 1 + np.arange(shots.size)}
    return words | numbers | {"offset": np.abs(receivers - sources)}


def land():
    """Orthogonal lines 200 m apart with stations every 50 m: 16 x 16 bins of 25 m, and offsets to 400 m."""
    random, lines, stations = np.random.default_rng(0), np.arange(-400, 401, 200), np.arange(-375, 400, 50)
    sources, receivers = (lines[:, None] + 1j * stations).ravel(), (stations + 1j * lines[:, None]).ravel()
    middle, spread = (sources[:, None] + receivers) / 2, receivers - sources[:, None]
    near = [np.maximum(abs(v.real), abs(v.imag)) < most for v, most in ((middle, 200), (spread, 400))]
    shots, channels = np.nonzero(near[0] & near[1])
    sources, receivers = (
        each + random.normal(0, 4, (each.size, 2)) @ [1, 1j] for each in (sources, receivers)
    )
    return sources[shots], receivers[channels], shots, channels


def streamer():
    """One cable of 24 groups 25 m apart, feathered by a few degrees, and a shot every 25 m."""
    shots, channels = (each.ravel() for each in np.indices((60, 24)))
    feather = np.exp(1j * np.radians(3) * np.sin(shots / 9))
    return 25.0 * shots + 0j, 25.0 * shots - (100 + 25 * channels) * feather, shots, channels


def unbinned(geometry, *arguments, angle=0, traces=None):
    words = words_of(*geometry, np.exp(1j * np.radians(angle)))
    traces = wavelets(geometry[0].size, 16) if traces is None else traces
    result = imported(segy(traces, words), "coords=places.rsf", *arguments)
    grid = dict(word.split("=") for word in Path("data.par").read_text().split()[1:])
    with RsfInput("places.rsf") as file:
        places = file.read(dtype=np.float64)
    return result, places, {key: float(value) for key, value in grid.items()}


def on_grid(grid, samples=16):
    """A result of ones on `grid`, and the keys of its header."""
    shape = [int(n) for key, n in grid.items() if key[0] == "n"][::-1]
    return np.ones((*shape, samples)), {key: each for key, each in grid.items() if key[0] != "n"} | {
        "label2": ""
    }


def points(path):
    *columns, scalco = read_segy(path, *COORDINATES, "scalco")[1:]
    return [(x + 1j * y) / -scalco for x, y in zip(columns[::2], columns[1::2], strict=True)]


@pytest.mark.parametrize("angle", [0, 20, -65])
def test_a_land_survey_keeps_its_centimetres_and_gets_its_own_bins(angle):
    sources, receivers, *_ = geometry = land()
    result, places, grid = unbinned(geometry, angle=angle)
    np.testing.assert_array_equal(result.data, wavelets(sources.size, 16))
    found = result.header.number("segy_angle", 0)
    assert (result.header.keys["segy_keys"], found, result.said) == (
        "mx,my,hx,hy",
        pytest.approx(angle, abs=1),
        "",
    )
    turn, back = np.exp(1j * np.radians([angle, -found]))
    np.testing.assert_allclose(
        places[:, :2] @ [1, 1j], (UTM + turn * (sources + receivers) / 2) * back, 0, 0.02
    )
    np.testing.assert_allclose(places[:, 2:] @ [1, 1j], turn * (receivers - sources) * back, 0, 0.02)
    assert [grid[key] for key in ("n2", "n3", "d2", "d3")] == [16, 16, 25, 25]
    assert 0.5 < np.prod([grid[f"n{axis}"] for axis in range(2, 6)]) / sources.size < 2.5


@pytest.mark.parametrize(("nodes", "keys", "step"), [(3, "mx,my,hx,hy", 25), (1, "hx,hy", 50)])
def test_the_shots_set_the_grid_of_sparse_nodes(nodes, keys, step):
    random = np.random.default_rng(0)
    sources, receivers = (
        spacing * np.indices((n, n)).reshape(2, -1).T @ [1j, 1] + random.normal(0, skid, (n * n, 2)) @ [1, 1j]
        for n, spacing, skid in ((20, 50, 3), (nodes, 300, 6))
    )
    channels, shots = (each.ravel() for each in np.indices((receivers.size, sources.size)))
    result, _, grid = unbinned((sources[shots], receivers[channels], shots, channels), angle=33)
    assert (result.header.keys["segy_keys"], grid["d2"], grid["d3"]) == (keys, step, step)
    assert result.header.number("segy_angle", 0) == pytest.approx(33, abs=0.5)


@pytest.mark.parametrize("guns_apart", [0, 50])
def test_streamers_that_drift_to_one_side_are_gridded_along_the_course(guns_apart):
    shots, cables, groups = (each.ravel() for each in np.indices((20, 4, 12)))
    receivers = 25 * shots + 100j * (cables - 1.5) - (100 + 25 * groups) * np.exp(1j * np.radians(4))
    sources = 25 * shots + 1j * guns_apart * (shots % 2 - 0.5)
    result, _, grid = unbinned((sources, receivers, shots, 12 * cables + groups), angle=33)
    assert (result.header.number("segy_angle", 0), grid["d2"]) == (33, 12.5)


def test_a_feathered_line_is_a_line():
    result, _, grid = unbinned(streamer(), angle=40)
    assert (result.header.keys["segy_keys"], grid["d2"], grid["d3"]) == (
        "mx,hx",
        12.5,
        pytest.approx(60, abs=20),
    )


@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
@pytest.mark.parametrize("keys", ["mx,my,hx,hy", "mx,my,offset,azimuth"])
def test_every_word_of_the_regular_survey_agrees_with_its_node(keys, name):
    result, _, grid = unbinned(land(), f"keys={keys}", "angle=20", "outline=grid", angle=20)
    ones, axes = on_grid(grid)
    numbered = ones * np.arange(1, ones[..., 0].size + 1).reshape(*ones.shape[:-1], 1)
    content = exported(numbered, "endian=big", name=name, **axes)
    Path("out.sgy").write_bytes(segy(wavelets(1, 16), {})[:3600] * (name == "out.su") + content)
    samples, offset, tracl, fldr, tracf, cdp = read_segy("out.sgy", "offset", "tracl", "fldr", "tracf", "cdp")
    np.testing.assert_array_equal(samples, numbered.reshape(-1, 16))
    index = np.indices(ones.shape[:-1]).reshape(4, -1)[::-1]
    mx, my, first, second = (grid[f"o{axis}"] + grid[f"d{axis}"] * each for axis, each in enumerate(index, 2))
    (source, receiver, centre), turn = points("out.sgy"), np.exp(1j * np.radians(20))
    spread = (
        first * np.exp(1j * np.radians(90 - second)) if "azimuth" in keys else turn * (first + 1j * second)
    )
    np.testing.assert_allclose((source + receiver) / 2, turn * (mx + 1j * my), 0, 0.02)
    np.testing.assert_allclose(receiver - source, spread, 0, 0.02)
    np.testing.assert_allclose(offset, np.abs(spread), 0, 0.51)
    if name == "out.sgy":
        np.testing.assert_allclose(centre, (source + receiver) / 2, 0, 0.02)
    np.testing.assert_array_equal(tracl, 1 + np.arange(len(samples)))
    np.testing.assert_array_equal(cdp, 1 + index[0] + grid["n2"] * index[1])
    assert len(set(zip(fldr, tracf, strict=True))) == len(samples)
    assert max(np.abs(source[fldr == shot] - source[fldr == shot][0]).max() for shot in fldr[::50]) < 0.2
    assert not result.said


def test_nodes_beyond_the_recorded_midpoints_are_dead():
    grid = unbinned(land())[2]
    ones, axes = on_grid(grid | {"n2": 24})
    exported(ones, **axes)
    samples, kind = (each.reshape(-1, 24, *each.shape[1:]) for each in read_segy("out.sgy", "trid"))
    assert (samples[:, :16] == 1).all()
    assert (kind[:, :16] == 1).all()
    assert not samples[:, 18:].any()
    assert (kind[:, 18:] == 2).all()


def test_a_list_that_was_never_put_on_a_grid_is_refused():
    with pytest.raises(SeisdictError, match="still a list of traces"):
        exported(unbinned(land())[0].data)


def test_three_commands_regularise_a_gather():
    def wave(offsets):
        return np.sinc((np.arange(64) - 20 - 0.02 * offsets[:, None]) / 4).astype("f4")

    offsets = 25 * np.arange(4, 44) + np.random.default_rng(0).uniform(-6, 6, 40)
    unbinned((0j * offsets, offsets + 0j, np.zeros(40), np.arange(40)), traces=wave(offsets))
    run("mcddtf", "data.rsf", "regular.rsf", "par=data.par", "preset=fast")
    to_segy_main(["regular.rsf", "out.sgy"])
    samples, offset = read_segy("out.sgy", "offset")
    np.testing.assert_allclose(offset, 25 * np.arange(4, 44), atol=2)
    assert np.linalg.norm(samples - wave(offset)) < 0.1 * np.linalg.norm(samples)


def test_the_filled_bins_of_a_binned_land_survey_are_traces_of_their_own():
    words = words_of(*land())
    result = imported(segy(wavelets(words["tracl"].size, 16), words), "keys=mx,my,hx,hy", "bin=25,25,200,200")
    assert result.data.shape[:2] == (4, 4)
    assert [result.header.axis(number).o for number in (4, 5)] == pytest.approx([-300, -300], abs=15)
    exported(np.where(result.data.any(axis=-1, keepdims=True), result.data, 1))
    samples, offset, tracl, fldr, tracf = read_segy("out.sgy", "offset", "tracl", "fldr", "tracf")
    source, receiver, _ = points("out.sgy")
    assert (samples == 1).all(axis=1).sum() > 1000
    np.testing.assert_allclose(offset, np.abs(receiver - source), atol=1)
    assert min(tracl.min(), fldr.min(), tracf.min()) > 0
    assert len(set(tracl)) == len(set(zip(fldr, tracf, strict=True))) == len(samples)
