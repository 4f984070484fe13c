import numpy as np
import pytest
import segyio
from seisdict import SeisdictError
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.files.segy.outline import inside_outline
from seisdict.programs.segy import from_segy_main, to_segy_main
from surveys import read_segy, records, run, write_segy
from synthetic import events

LINES, BINS, SAMPLES = 8, 12, 40
CUBE = np.round(80 * events((LINES, BINS, SAMPLES)) + 7)
LINE, BIN = np.indices((LINES, BINS))
GEOMETRY = {
    "iline": 100 + LINE,
    "xline": 20 + 2 * BIN,
    "cdpx": 50_000_000 + 2000 * BIN - 1500 * LINE,
    "cdpy": 650_000_000 + 1500 * BIN + 2000 * LINE,
}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DATAPATH", raising=False)


def stack(chosen=slice(None), cube=CUBE, extra=None, **how):
    """in.segy, of the `chosen` traces of the cube, counted line by line."""
    headers = {name: each.ravel()[chosen] for name, each in GEOMETRY.items()} | {"scalco": -100, "trid": 1}
    return write_segy("in.segy", cube.reshape(-1, SAMPLES)[chosen], headers | (extra or {}), **how)


def imported(*arguments):
    from_segy_main(["in.segy", "data.rsf", *arguments])
    return read_rsf("data.rsf")[0], read_rsf("data-mask.rsf")[0][..., 0]


def exported(samples, *arguments, **keys):
    write_rsf("result.rsf", samples.astype("f4"), like=read_rsf("data.rsf")[1], **keys)
    to_segy_main(["result.rsf", "out.segy", *arguments])


def without(*missing):
    return np.delete(np.arange(LINES * BINS), missing)


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("format", [1, 2, 3, 5, 6, 8])
def test_every_format_and_byte_order_gives_the_same_grid_and_comes_back(format, endian):
    stack(without(15, 40), format=format, endian=endian, texts=1)
    data, mask = imported()
    assert np.flatnonzero(mask == 0).tolist() == [15, 40]
    np.testing.assert_array_equal(data, CUBE * mask[..., None])
    exported(CUBE + 0.25 * (mask == 0)[..., None])
    with segyio.open("out.segy", endian=endian) as file:
        assert int(file.format) == (format if format in (1, 6) else 5)
        assert file.text[1].startswith(b"C 1 a survey")
        np.testing.assert_array_equal(segyio.tools.cube(file), CUBE + 0.25 * (mask == 0)[..., None])


ORDERS = {
    "by line": np.arange(LINES * BINS),
    "by crossline": np.arange(LINES * BINS).reshape(LINES, BINS).T.ravel(),
    "lines descending": np.arange(LINES * BINS).reshape(LINES, BINS)[::-1].ravel(),
}


@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
def test_new_traces_get_their_keys_coordinates_and_place_in_the_sorting(order):
    stack(order)
    whole = records("in.segy", SAMPLES)
    stack(order[~np.isin(order, [5, 17, 18, 50, *range(36, 48)])])
    imported()
    exported(CUBE)
    np.testing.assert_array_equal(records("out.segy", SAMPLES), whole)


def test_an_unsorted_file_keeps_its_order_and_new_traces_follow():
    chosen = np.random.default_rng(0).permutation(without(30))
    stack(chosen)
    data, mask = imported()
    np.testing.assert_array_equal(data, CUBE * mask[..., None])
    exported(CUBE)
    np.testing.assert_array_equal(records("out.segy", SAMPLES)[:-1], records("in.segy", SAMPLES))
    np.testing.assert_array_equal(read_segy("out.segy")[0][-1], CUBE[2, 6])


def test_duplicates_are_stacked_or_refused_and_all_come_back():
    chosen = np.r_[np.arange(LINES * BINS), 14]
    traces = CUBE.reshape(-1, SAMPLES)[chosen]
    traces[-1] += 2
    write_segy("in.segy", traces, {name: each.ravel()[chosen] for name, each in GEOMETRY.items()})
    with pytest.raises(SeisdictError, match=r"1 traces of in.segy share their xline,iline"):
        imported("duplicates=refuse")
    np.testing.assert_array_equal(imported("duplicates=first")[0], CUBE)
    data = imported()[0]
    np.testing.assert_array_equal(data[1, 2], CUBE[1, 2] + 1)
    exported(data)
    np.testing.assert_array_equal(records("out.segy", SAMPLES), records("in.segy", SAMPLES))


def test_dead_traces_are_filled_under_their_own_headers_and_auxiliary_ones_pass_through():
    kinds = np.ones(LINES * BINS, int)
    kinds[[0, 20]], kinds[30] = 2, 6
    cube = CUBE.copy()
    cube[3, 4] = 0
    stack(cube=cube, extra={"trid": kinds, "gelev": np.arange(LINES * BINS) ** 2})
    data, mask = imported()
    assert np.flatnonzero(mask == 0).tolist() == [0, 20, 30, 40]
    assert not data[mask == 0].any()
    exported(np.where(mask[..., None], CUBE, 1))
    samples, kind, height = read_segy("out.segy", "trid", "gelev")
    assert (kind[0], kind[20], height[20], samples[20, 0]) == (1, 1, 400, 1)
    assert len(samples) == LINES * BINS + 1
    np.testing.assert_array_equal(samples[kind == 6], CUBE[2, 6][None])


@pytest.mark.parametrize("padded", [False, True], ids=["ragged", "padded with zero traces"])
@pytest.mark.parametrize("mask", ["data-mask.rsf", "auto"])
def test_no_trace_is_invented_outside_the_outline(padded, mask):
    inside = (BIN >= LINE // 2) & ~((LINE > 4) & (BIN > 8))
    kept = inside & ~((LINE == 3) & (BIN == 6))
    stack(slice(None) if padded else np.flatnonzero(kept), CUBE * kept[..., None])
    np.testing.assert_array_equal(imported()[1], np.where(inside, kept, -1))
    run("mcddtf", "data.rsf", "full.rsf", f"mask={mask}", "preset=fast")
    to_segy_main(["full.rsf", "out.segy"])
    samples, line, number = read_segy("out.segy", "iline", "xline")
    live = np.zeros_like(inside)
    live[line - 100, (number - 20) // 2] = samples.any(axis=1)
    np.testing.assert_array_equal(live, inside)
    assert len(samples) == (inside.size if padded else inside.sum())
    assert mask == "auto" or not read_rsf("full.rsf")[0][~inside].any()
    assert (imported("outline=grid")[1] == kept).all()


def test_a_bay_is_outside_whichever_way_it_opens_and_a_lake_is_inside():
    recorded = np.ones((30, 30), bool)
    recorded[:8, 10:18] = False
    outline = recorded.copy()
    recorded[15:25, 8:20] = False
    for turn in range(4):
        np.testing.assert_array_equal(inside_outline(np.rot90(recorded, turn)), np.rot90(outline, turn))


def test_midpoints_and_offsets_are_binned_in_5d_on_a_turned_grid():
    rng, shape, turn = np.random.default_rng(1), (3, 4, 5, 6), np.exp(1j * np.radians(30))
    hy, hx, my, mx = (each.ravel() for each in np.indices(shape))
    middle, spread = 4000 + 25 * mx + 1j * (9000 + 25 * my), 100 + 200 * hx + 1j * (200 * hy - 200)
    scatter = rng.uniform(-4, 4, (mx.size, 2)) @ [1, 1j]
    source, receiver = (10 * turn * (middle + scatter + sign * spread / 2) for sign in (-1, 1))
    kept = np.sort(rng.permutation(mx.size)[: mx.size * 2 // 3])
    places = {"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}
    traces = np.arange(1.0, mx.size + 1)[:, None] * np.ones(4)
    write_segy("in.segy", traces[kept], {name: each[kept] for name, each in places.items()} | {"scalco": -10})
    with pytest.raises(SeisdictError, match="mx is not evenly spaced"):
        imported("keys=mx,my,hx,hy", "angle=30")
    data, mask = imported("keys=mx,my,hx,hy", "bin=25,25,200", "angle=30")
    np.testing.assert_array_equal(data, traces.reshape(*shape, 4) * mask[..., None])
    exported(traces.reshape(*shape, 4))
    samples, sx, sy, gx, gy, offset = read_segy("out.segy", "sx", "sy", "gx", "gy", "offset")
    np.testing.assert_array_equal(samples, traces)
    new = mask.ravel() == 0
    assert np.abs((sx + gx + 1j * (sy + gy)) / 20 - turn * middle)[new].max() < 0.5
    assert np.abs((gx - sx + 1j * (gy - sy)) / 10 - turn * spread)[new].max() < 0.5
    assert np.abs(offset - np.abs(spread))[new].max() < 1


def test_offsets_rounded_to_whole_metres_keep_their_spacing():
    chosen = np.delete(np.arange(BINS), [4, 5])
    write_segy("in.segy", CUBE[0, chosen], {"offset": np.round(100 + 12.5 * chosen)})
    assert imported("keys=37")[1].tolist() == [1] * 4 + [0] * 2 + [1] * 6
    assert read_rsf("data.rsf")[1].axis(2).d == pytest.approx(12.5, abs=0.05)


def test_a_refined_axis_gets_traces_in_between():
    stack()
    fine = np.repeat(imported("keys=Crossline_3D,inline")[0], 2, axis=1)[:, :-1]
    exported(fine, d2=1.0)
    samples, number, x = read_segy("out.segy", "xline", "cdpx")
    np.testing.assert_array_equal(samples.reshape(fine.shape), fine)
    assert (number[:3].tolist(), x[1] - x[0]) == ([20, 21, 22], 1000)
    exported(np.repeat(fine, 2, axis=1)[:, :-1], d2=0.5)
    assert read_segy("out.segy", "xline")[1][:45].tolist() == list(range(20, 65))


def test_a_window_writes_only_its_traces():
    stack()
    exported(imported()[0][2:4, 3:9], o2=26, o3=102)
    wanted = records("in.segy", SAMPLES).reshape(LINES, BINS, -1)[2:4, 3:9]
    np.testing.assert_array_equal(records("out.segy", SAMPLES), wanted.reshape(12, -1))


def test_a_result_without_the_header_keys_needs_the_grid():
    stack()
    write_rsf("bare.rsf", imported()[0] / 2)
    with pytest.raises(SeisdictError, match="give grid="):
        to_segy_main(["bare.rsf", "out.segy", "like=in.segy"])
    to_segy_main(["bare.rsf", "out.segy", "grid=data.rsf", "format=ieee"])
    np.testing.assert_array_equal(read_segy("out.segy")[0].reshape(CUBE.shape), CUBE / 2)


@pytest.mark.parametrize("size", [0, 1000, 3600, 3700, 9001])
def test_a_truncated_file_is_refused_by_name(size, tmp_path):
    with open(stack(), "r+b") as file:
        file.truncate(size)
    with pytest.raises(SeisdictError, match=r"in\.segy is truncated"):
        imported()
    assert [each.name for each in tmp_path.iterdir()] == ["in.segy"]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("keys=ilne", "did you mean iline"),
        ("keys=iline,189", "different keys"),
        ("bin=0", "positive numbers"),
        ("bin=0.0001", "nearly empty"),
        ("origin=30", "xline starts at 20"),
        ("angle=10", "name one of them"),
        ("mask=in.segy", "would be overwritten"),
    ],
)
def test_bad_placing_is_refused(argument, message):
    stack()
    with pytest.raises(SeisdictError, match=message):
        imported(argument)


def test_bad_results_are_refused_and_nothing_is_overwritten(tmp_path):
    stack()
    data = imported()[0]
    with pytest.raises(SeisdictError, match="never overwritten"):
        to_segy_main(["data.rsf", "in.segy"])
    with pytest.raises(SeisdictError, match="put them back"):
        exported(data.transpose(1, 0, 2), label2="iline", label3="xline")
    with pytest.raises(SeisdictError, match="NaN"):
        exported(data * np.nan)
    assert not (tmp_path / "out.segy").exists()


def test_field_gathers_with_traces_removed_come_back_whole(shared):
    original = shared / "data" / "viking_small.segy"
    whole, kept = records(original, 600), np.random.default_rng(0).random((4, 120)) < 0.7
    kept[:, [0, -1]] = True
    kept = kept.ravel()
    with open("in.segy", "wb") as file:
        file.write(original.read_bytes()[:3600] + whole[kept].tobytes())
    imported()
    run("mcddtf", "data.rsf", "full.rsf", "mask=data-mask.rsf", "preset=fast")
    to_segy_main(["full.rsf", "out.segy"])
    with open("out.segy", "rb") as file:
        assert file.read(3600) == original.read_bytes()[:3600]
    np.testing.assert_array_equal(records("out.segy", 600)[kept], whole[kept])
    names = ("fldr", "tracf", "cdp", "offset", "sx", "gx", "tracl")
    ours, theirs = read_segy("out.segy", *names), read_segy(original, *names)
    np.testing.assert_array_equal(ours[1:], theirs[1:])
    assert np.linalg.norm((ours[0] - theirs[0])[~kept]) < 0.7 * np.linalg.norm(theirs[0][~kept])
