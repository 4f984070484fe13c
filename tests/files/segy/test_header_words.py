"""Header words whose meaning depends on another: scalars, units and types. And what to-segy must restate."""

import gzip
import io
from pathlib import Path

import h5py
import numpy as np
import pytest
import segyio
from processes import QUICK, embedded, refusal, seisdict, sfddtf
from segy_files import (
    BIN,
    LINE,
    STACK,
    TRACES,
    exported,
    imported,
    rows_of,
    segy,
    stored,
    trace_records,
    word_in,
)
from seisdict import SeisdictError, SeisdictWarning
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.programs.segy import to_segy_main


def headers_in(content, start=3600, samples=50):
    return np.frombuffer(content[start:], np.uint8).reshape(-1, 240 + 4 * samples)[:, :240]


def milliseconds(headers, endian="big"):
    scalar = int(word_in(headers, "sctrh", endian)[0])
    scale = 1 / -scalar if scalar < 0 else max(scalar, 1)
    return [round(float(word_in(headers, name, endian)[0]) * scale, 6) for name in ("sstat", "delrt", "mute")]


TIMES = STACK | {"sctrh": -10, "sstat": 125, "delrt": 1000, "mute": 3000}


def test_conversion_keeps_every_time_under_the_scalar():
    data = imported(segy(words=TIMES, revision=1)).data
    assert milliseconds(headers_in(exported(data, "endian=little")), "little") == [12.5, 100, 300]
    with pytest.warns(SeisdictWarning, match="rounded to milliseconds"):
        assert milliseconds(headers_in(exported(data, "endian=big", name="out.su"), 0)) == [12, 100, 300]


def test_junk_in_the_scalar_of_revision_0_does_not_come_to_life():
    data = imported(segy(words=TIMES | {"sctrh": 100})).data
    assert milliseconds(headers_in(exported(data, "endian=little")), "little") == [125, 1000, 3000]


def test_depth_stays_depth_through_every_conversion():
    now = imported(segy(words=STACK | {"trid": 25, "delrt": 500}, revision=2))
    for name, arguments in (("a.sgy", ["endian=little"]), ("b.su", []), ("c.sgy", [])):
        now = imported(exported(now.data, *arguments, name=name), "keys=xline,iline", name=f"in-{name}")
        assert now.axis1 == (500, 4, "m")


def test_a_changed_origin_of_time_is_written():
    data = imported(segy(words=TIMES, revision=1)).data
    content = exported(data, o1=0.25005)
    assert milliseconds(headers_in(content)) == [12.5, 250.05, 300]
    np.testing.assert_array_equal(imported(content).data, data)


@pytest.mark.parametrize(("cut", "o1", "d1"), [(np.s_[10:40], 0.14, 0.004), (np.s_[::2], 0.1, 0.008)])
def test_a_result_that_was_windowed_in_time_is_written_with_its_auxiliary_traces(cut, o1, d1):
    data = imported(segy(words=STACK | {"delrt": 100, "trid": np.where(np.arange(44) == 5, 4, 1)})).data
    content = exported(data[..., cut], o1=o1, d1=d1)
    np.testing.assert_array_equal(rows_of("out.sgy", len(range(50)[cut]))[1], TRACES[:, cut])
    again = imported(content)
    assert (again.axis1, again.said) == ((o1, d1, "s"), "")


def test_a_residual_through_to_segy_is_zero_on_dead_and_auxiliary_traces(tmp_path):
    kinds = np.r_[4, np.ones(12), 2, np.ones(30)]
    imported(segy(words=STACK | {"trid": kinds}))
    sfddtf(tmp_path, *QUICK, "residual=r.rsf", stdin="data.rsf", stdout="o.rsf")
    for name in "or":
        to_segy_main([f"{name}.rsf", f"{name}.sgy"])
    np.testing.assert_allclose(rows_of("o.sgy")[1] + rows_of("r.sgy")[1], TRACES, atol=1e-6)


def sexagesimal(seconds):
    return seconds // 3600 * 10000 + seconds // 60 % 60 * 100 + seconds % 60


@pytest.mark.parametrize(
    ("counit", "scalco", "convert"),
    [
        (2, -100, lambda s: 100 * s),
        (3, -10000, lambda s: s / 0.36),
        (4, -100, lambda s: 100 * sexagesimal(s)),
    ],
)
def test_angles_become_metres_and_new_traces_get_angles(counit, scalco, convert):
    east, north = (
        5 * 3600 + 7.2 * BIN,
        60 * 3600 + 3.6 * (LINE - 1),
    )  # a degree is 55.80 km by 111.41 km there
    words = {"cdpx": convert(east), "cdpy": convert(north), "counit": counit, "scalco": scalco}
    found = imported(
        segy(np.delete(TRACES, 16, 0), {k: np.delete(v, 16) if np.ndim(v) else v for k, v in words.items()}),
        "keys=mx,my",
    )
    assert "are angles" in found.said
    np.testing.assert_allclose([found.header.axis(n).d for n in (2, 3)], [111.60, 111.41], rtol=1e-3)
    headers = headers_in(exported(TRACES.reshape(4, 11, 50)))
    for name in ("cdpx", "cdpy"):
        np.testing.assert_allclose(word_in(headers, name), words[name], rtol=0, atol=1)


def test_a_regularised_survey_in_angles_is_written_in_angles():
    words = {"cdpx": 50000 + 20 * BIN, "cdpy": 600000 + 10 * LINE, "counit": 3, "scalco": -10000}
    imported(segy(words=words), "coords=c.rsf")
    grid = dict(word.split("=") for word in Path("data.par").read_text().split()[1:])
    axes = {key: float(value) for key, value in grid.items() if key[0] != "n"}
    headers = headers_in(exported(TRACES.reshape(4, 11, 50), label2="mx", label3="my", **axes))
    assert (set(word_in(headers, "counit")), set(word_in(headers, "scalco"))) == ({2}, {-1000})
    np.testing.assert_allclose(word_in(headers, "cdpy") / 3.6e6, words["cdpy"] / 1e4, rtol=0, atol=5e-5)


@pytest.mark.parametrize(
    "words",
    [
        {"sx": 3237, "gx": 25 * np.arange(44), "counit": 3},
        {
            "sx": 100,
            "sy": 900,
            "gx": 200 + 25 * np.arange(44),
            "gy": 900,
            "offset": 100 + 25 * np.arange(44),
            "counit": 2,
        },
    ],
)
def test_lengths_that_are_labelled_as_angles_stay_lengths(words):
    assert imported(segy(words=words), "keys=gx").header.axis(2).d == 25


@pytest.mark.parametrize(
    "samples", [TRACES, np.round(1000 * TRACES), 1e-20 * TRACES], ids=["", "whole", "tiny"]
)
@pytest.mark.parametrize(("headers", "body"), [("little", "big"), ("big", "little"), ("big", "big")])
def test_samples_are_read_in_their_own_byte_order(samples, headers, body):
    records = trace_records(samples, {"cdp": np.arange(1, 45)}, headers, body=stored(samples, "f4", body))
    found = imported(records.tobytes(), name="in.su")
    np.testing.assert_array_equal(found.data, samples)
    assert (f"but {body}-endian samples" in found.said) == (headers != body)
    again = imported(exported(found.data, name="out.su"), name="again.su")
    assert (again.said, again.data.tolist()) == ("", samples.tolist())


def test_a_key_may_hold_floats():
    content = segy(words={"d1": 100 + 12.5 * np.arange(44)})
    axis = imported(content, "keys=181:f4").header.axis(2)
    assert (axis.n, axis.o, axis.d) == (44, 100, 12.5)
    headers = headers_in(exported(np.ones((87, 50)), d2=6.25))
    np.testing.assert_array_equal(word_in(headers, "d1"), 100 + 6.25 * np.arange(87))
    content = segy(words={"d1": 100 + BIN})
    assert "181:f4" in imported(content, "keys=181,trace", "bin=1e6,1").said


def test_a_bare_byte_of_a_short_word_says_how_to_read_four():
    content = segy(words={"byte201": 65530 + np.arange(44)})
    assert "201:4" in imported(content, "keys=201").said
    assert imported(content, "keys=201:4").data.shape == (44, 50)


@pytest.mark.parametrize("angle", [0, 30])
@pytest.mark.parametrize("names", [("cdp",), ("s", "g"), ("s", "g", "cdp")])
def test_a_narrow_stack_is_not_one_crooked_line(names, angle):
    across, along = (each.ravel() for each in np.indices((10, 40)))
    points = 100 * (5000 + 7000j + 25 * (along + 1j * across) * np.exp(1j * np.radians(angle)))
    words = {
        f"{name}{part}": each for name in names for part, each in (("x", points.real), ("y", points.imag))
    }
    imported(segy(np.ones((400, 8), "f4"), words | {"scalco": -100}), "coords=c.rsf")
    assert {"n2=40", "d2=25", "n3=10", "d3=25"} <= set(Path("data.par").read_text().split())


def test_from_segy_reads_stdin_and_no_command_writes_its_help_in_place_of_a_result(tmp_path):
    Path("a.sgy").write_bytes(segy())
    for stdin, back in (("a.sgy", []), (segy(), ["like=a.sgy"])):
        assert seisdict(tmp_path, "from-segy", stdin=stdin, stdout="a.rsf").returncode == 0
        to_segy_main(["a.rsf", "b.sgy", *back])
        assert Path("b.sgy").read_bytes() == segy()
    for command in ("to-segy", "denoise", "fill", "qc"):
        assert "give " in refusal(seisdict(tmp_path, command, stdin="a.sgy"))


def test_an_rsf_file_without_an_original_gets_headers_from_its_axes():
    axes = {"o2": 0.1, "d2": 0.025, "label2": "Offset", "unit2": "km", "o3": 7, "label3": "CDP"}
    write_rsf("a.rsf", TRACES.reshape(4, 11, 50), o1=0.1, d1=0.002, **axes)
    to_segy_main(["a.rsf", "a.sgy", "format=ibm"])
    with segyio.open("a.sgy", ignore_geometry=True) as file:
        np.testing.assert_allclose(file.trace.raw[:], TRACES, atol=1e-6)
        assert file.samples[:2].tolist() == [100, 102]
        assert (file.header[12][segyio.su.offset], file.header[12][segyio.su.cdp]) == (125, 8)
    write_rsf("a.rsf", TRACES.reshape(4, 11, 50), d1=5, unit1="m")
    to_segy_main(["a.rsf", "a.su"])
    again = imported(Path("a.su").read_bytes(), "keys=tracf,fldr", name="in.su")
    assert (again.axis1, again.data.shape) == ((0, 5, "m"), (4, 11, 50))


def other_kinds():
    npy, hdf5 = io.BytesIO(), io.BytesIO()
    np.save(npy, TRACES)
    with h5py.File(hdf5, "w") as file:
        file["a"] = TRACES
    seg2 = b"\x55\x3a\x01\x00" + bytes(5000)
    return {
        "gunzip": gzip.compress(segy()),
        "numpy.load": npy.getvalue(),
        "h5py": hdf5.getvalue(),
        "SEG-2": seg2,
    }


@pytest.mark.parametrize("advice", other_kinds())
def test_a_file_of_another_kind_is_named_with_what_to_do(advice):
    with pytest.raises(SeisdictError, match=advice):
        imported(other_kinds()[advice])
    with pytest.raises(SeisdictError, match=advice):
        read_rsf("in.sgy")


def test_rsf_given_as_segy_is_named():
    with pytest.raises(SeisdictError, match="is RSF"):
        imported(embedded(TRACES))
