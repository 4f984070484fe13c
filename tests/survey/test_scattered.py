"""Traces with coordinates reach the tiles of the grid, and the grid reaches the header."""

import numpy as np
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from processes import embedded, refusal, sfddtf
from seisdict import SeisdictError, SeisdictWarning
from seisdict.base.measures import snr
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.methods.footprint import Footprint
from seisdict.pipeline.gather import Result
from seisdict.survey.layout import Layout
from seisdict.survey.tiles import Tiling
from seisdict.survey.trace_index import Fold, TraceIndex
from seisdict.survey.volumes import ArrayVolume

RANDOM = np.random.default_rng(0)
PLACES = np.clip(np.arange(30) + RANDOM.uniform(-0.3, 0.3, 30), 0, 29)
EASTING = 6_543_210.25
GRID = {"n2": 30, "o2": 0, "d2": 1}


def wave(places):
    return np.sinc((np.arange(48) - 18 - 0.4 * places[:, None]) / 4).astype("f4")


TRACES = wave(PLACES)


@pytest.fixture
def summing(monkeypatch):
    """In place of the method, each node sums the traces that are nearest to it."""
    seen = []

    def recover(method, traces, places, nodes, options, **more):
        seen.append({"traces": traces, "places": places, **more})
        nearest, sums = np.floor(places + 0.5).astype(int), np.zeros((*nodes, traces.shape[1]), "f4")
        inside = ((nearest >= 0) & (nearest < nodes)).all(axis=1)
        np.add.at(sums, tuple(nearest[inside].T), traces[inside])
        return Result(sums, None, 1.0, error=np.abs(sums).max(axis=-1))

    monkeypatch.setattr("seisdict.survey.scattered.recover_scattered", recover)
    return seen


@pytest.mark.parametrize("name", ["ddtf", "mcddtf", "otdl", "seislet_dsd", "slope_dl"])
def test_every_function_regularises_traces_in_any_order(name):
    order, function = RANDOM.permutation(30), getattr(seisdict, name)
    result = function(TRACES, coords=PLACES, preset="fast", **GRID).data
    assert snr(wave(np.arange(30)), result) > 20
    shuffled = function(TRACES[order], coords=PLACES[order, None], preset="fast", **GRID).data
    np.testing.assert_array_equal(shuffled, result)


@given(st.lists(st.integers(2, 25), min_size=1, max_size=3), st.integers(0, 3), st.integers(0, 99))
def test_the_index_finds_the_traces_that_a_search_of_all_finds(nodes, halo, seed):
    places = np.random.default_rng(seed).uniform(-2, np.add(nodes, 1), (200, len(nodes)))
    tiling = Tiling.plan(Layout.whole((*nodes, 4)), Footprint((halo,) * len(nodes) + (4,), 100), 30_000)
    runs = [(np.arange(start, start + 50), places[start : start + 50]) for start in range(0, 200, 50)]
    index = TraceIndex.of(lambda: iter(runs), tiling, lambda shape: ArrayVolume(np.zeros(shape)))
    nearest = np.clip(np.rint(places), 0, np.subtract(nodes, 1))
    for tile in map(tiling.tile, range(len(tiling))):
        first, stop = np.array([(cut.start, cut.stop) for cut in tile.padded[:-1]]).T
        numbers, found = index.find(tile)
        assert sorted(numbers) == np.flatnonzero(((nearest >= first) & (nearest < stop)).all(axis=1)).tolist()
        np.testing.assert_array_equal(found, places[numbers] - first)


def test_the_fold_of_a_vast_grid_is_small_and_never_counts_too_few():
    places = RANDOM.uniform(0, 300, (20_000, 2))
    fold = Fold.of(lambda: iter([(None, places)]), (40_000, 50_000))
    inside = ((np.rint(places) >= 50) & (np.rint(places) < 250)).all(axis=1).sum()
    assert fold.counts.nbytes <= 16 << 20
    assert inside <= fold.within(np.s_[50:250, 50:250]) < 1.5 * inside


def test_every_trace_counts_once_in_tiles_and_after_resuming(summing, tmp_path):
    places = RANDOM.uniform(-0.49, (59.49, 49.49), (5000, 2))
    traces = RANDOM.integers(1, 9, (5000, 1)) * RANDOM.integers(1, 9, 40).astype("f4")
    expected = np.zeros((50, 60, 40), "f4")
    np.add.at(expected, tuple(np.rint(places[:, ::-1]).astype(int).T), traces)
    grid = {"n2": 60, "o2": EASTING, "d2": -12.5, "n3": 50, "o3": 0, "d3": 25}
    options = grid | {"coords": places * (-12.5, 25) + (EASTING, 0), "memsize": 5, "checkpoint": tmp_path}
    result = seisdict.mcddtf(traces, noise=2 * traces, **options)
    np.testing.assert_array_equal(result.data, expected)
    np.testing.assert_array_equal(result.error, expected.max(axis=-1))
    assert len(summing) > 2
    assert all(np.array_equal(call["noise"], 2 * call["traces"]) for call in summing)

    summing.clear()
    np.testing.assert_array_equal(seisdict.mcddtf(traces, noise=2 * traces, **options).data, expected)
    assert not summing
    with pytest.raises(SeisdictError, match="differs in coords"):
        seisdict.mcddtf(traces, noise=2 * traces, **options | {"coords": options["coords"] + 0.01})


def test_dead_null_and_masked_traces_are_left_out(summing):
    traces, known = TRACES.copy(), np.arange(30) != 9
    traces[3], traces[5], traces[9] = 0, 1e30, np.nan
    with pytest.warns(SeisdictWarning, match="null"):
        seisdict.mcddtf(traces, coords=PLACES, mask=known, noise=np.vstack([traces[5], TRACES[1:]]), **GRID)
    assert not summing[0]["noise"][0].any()
    np.testing.assert_array_equal(summing[0]["places"][:, 0], np.delete(PLACES, [3, 5, 9]))


@pytest.mark.parametrize(
    ("grid", "nodes"), [({"d2": 0.5}, 59), ({"n2": 7}, 7), ({"d2": -1}, 30), ({"o2": 10, "d2": 1}, 20)]
)
def test_a_grid_given_in_part_spans_the_traces(grid, nodes, summing):
    assert seisdict.mcddtf(TRACES, coords=np.arange(30), **grid).data.shape == (nodes, 48)


def test_single_precision_that_has_lost_the_metres_is_named(summing):
    with pytest.warns(SeisdictWarning, match="only to the nearest 0.5"):
        seisdict.mcddtf(TRACES, coords=np.float32(EASTING + 2 * PLACES), d2=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coords": PLACES[:-1]}, "coords= is 29 but the input has 30 traces"),
        ({"coords": np.ones((2, 30))}, "coords= is 30 x 2 but"),
        ({"coords": np.where(np.arange(30) == 4, np.nan, PLACES)}, "NaN for axis 2 of trace 4"),
        ({"o2": 1000}, "misses the data: axis 2 has nodes from 1000 to 1029 and traces from 0"),
        ({"n2": None, "d2": None}, "needs the output's grid"),
        ({"d2": 0}, "d2=0"),
        ({"n2": None, "d2": 1e-12}, "in the units of coords="),
        ({"n3": 4}, "asks for axis 3"),
        ({"factor": 2}, "cannot go with coords="),
    ],
)
def test_bad_coordinates_are_refused(options, message):
    with pytest.raises(SeisdictError, match=message):
        seisdict.mcddtf(TRACES, **GRID | {"coords": PLACES} | options)


def test_a_method_of_two_axes_does_not_bin_the_others_in_silence():
    with pytest.raises(SeisdictError, match="along one axis"):
        seisdict.slope_dl(TRACES, coords=np.column_stack([PLACES, PLACES / 10]), d2=1, d3=1)


@pytest.mark.parametrize("more", [(), ("scheduler=local", "threads=1")])
def test_a_program_keeps_the_metres_of_doubles_and_writes_the_grid(tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.rsf").write_bytes(embedded(TRACES, "label2=Trace d1=0.004"))
    write_rsf("xy.rsf", EASTING + PLACES[:, None] / 4, double=True)
    words = ("coords=xy.rsf", "n2=30", f"o2={EASTING}", "d2=0.25", "preset=fast", *more)
    done = sfddtf(tmp_path, *words, stdout="out.rsf")
    assert (done.returncode, done.stderr) == (0, "")
    result, header = read_rsf("out.rsf")
    assert snr(seisdict.ddtf(TRACES, coords=PLACES, preset="fast", **GRID).data, result) > 60
    assert (header.axis(2).o, header.axis(2).d, header.axis(2).label) == (EASTING, 0.25, "")
    assert "residual= needs" in refusal(sfddtf(tmp_path, *words, "residual=r.rsf"))
