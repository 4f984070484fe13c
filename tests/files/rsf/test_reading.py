import csv
import os
import shutil
import sys

import numpy as np
import pytest
from processes import WITHOUT_SWIG, copy_of_madagascar, embedded, refusal, run
from seisdict import SeisdictError
from seisdict.files.rsf import reading
from seisdict.files.rsf.reading import RsfInput, read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.survey.volumes import whole

DATA = np.arange(12, dtype="f4").reshape(3, 4)
MODES = ["builtin", *(pytest.param(mode, marks=pytest.mark.madagascar) for mode in ("SWIG", "pure Python"))]
READ_ALL = """
import logging, sys, numpy
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.through_m8r import M8r
logging.basicConfig(level=logging.DEBUG)
for name in sys.argv[2:]:
    with RsfInput(name) as file:
        numpy.save(name + ".npy", file.read(M8r.chosen_by(sys.argv[1])))
"""
FILTER = "import sys; from seisdict.Mddtf import main; sys.exit(main())"
CAUSES = {
    "bad_truncated.rsf": "1000 of 1536",
    "bad_truncated_embedded.rsf": "1000 of 1536",
    "bad_missing_binary.rsf": "bad_missing_binary.rsf@",
    "bad_no_n1.rsf": "no n1=",
    "bad_no_format.rsf": "no data_format=",
    "bad_complex.rsf": "complex",
    "bad_nan.rsf": "nan",
    "bad_empty.rsf": "empty",
    "bad_huge.rsf": "2000000000 x 2000000000",
    "bad_binary_as_header.rsf": "binary",
}


@pytest.fixture
def cases(shared, tmp_path):
    folder = shutil.copytree(shared / "rsf-cases", tmp_path / "cases", copy_function=shutil.copyfile)
    for each in (folder, folder / "moved"):
        each.chmod(0o755)
    return folder


def names(cases, expect):
    with (cases / "cases.tsv").open(encoding="utf-8") as table:
        return [row["file"] for row in csv.DictReader(table, delimiter="\t") if row["expect"] == expect]


def python_in(mode, script, tmp_path):
    command = [sys.executable, "-c", (WITHOUT_SWIG if mode == "pure Python" else "") + script]
    if mode == "builtin":
        return command, "builtin", {}
    env = copy_of_madagascar(tmp_path / "root")
    if mode == "SWIG" and not list((tmp_path / "root").rglob("_c_m8r*")):
        pytest.skip("this Madagascar was built without SWIG")
    return command, "m8r", env


@pytest.mark.parametrize("mode", MODES)
def test_every_readable_case_gives_the_same_samples(cases, mode, tmp_path):
    readable = names(cases, "read")
    command, io, env = python_in(mode, READ_ALL, tmp_path)
    done = run([*command, io, *readable], cases, env=env)
    assert done.returncode == 0, done.stderr
    assert len(readable) == 27
    for name in readable:
        assert np.array_equal(np.load(cases / f"{name}.npy").squeeze(), np.load(cases / "expected.npy")), name
    own = 27 if mode == "builtin" else 3  # ascii, short and double
    assert (done.stderr.count("built-in"), done.stderr.count(f"m8r ({mode})")) == (own, 27 - own)


@pytest.mark.parametrize("mode", MODES)
def test_every_broken_case_is_refused_in_one_line(cases, mode, tmp_path):
    command, io, env = python_in(mode, FILTER, tmp_path)
    before = sorted(os.listdir(cases))
    assert sorted(names(cases, "refuse")) == sorted(CAUSES)
    for name, cause in CAUSES.items():
        assert cause in refusal(run([*command, f"io={io}"], cases, name, env=env)).lower()
    assert sorted(os.listdir(cases)) == before


def test_every_readable_case_opens_as_a_volume(cases, monkeypatch):
    monkeypatch.chdir(cases)
    for name in names(cases, "read"):
        with RsfInput(name) as file:
            samples = file.volume().read(whole(file.shape))
        assert np.array_equal(samples.squeeze(), np.load("expected.npy")), name


def test_embedded_samples_are_used_in_place(tmp_path):
    (tmp_path / "a.rsf").write_bytes(embedded(DATA))
    with RsfInput(tmp_path / "a.rsf") as file:
        assert os.path.samefile(file.volume().path, tmp_path / "a.rsf")


def piped(content):
    source, sink = os.pipe()
    os.write(sink, content)
    os.close(sink)
    return f"/dev/fd/{source}"


def test_a_pipe_is_spooled_to_the_datapath_and_cleared(tmp_path):
    with RsfInput(piped(embedded(DATA)), datapath=f"{tmp_path}/") as file:
        volume = file.volume()
        assert volume.path.startswith(str(tmp_path))
        assert np.array_equal(volume.read(whole(file.shape)), DATA)
    assert not os.listdir(tmp_path)


def test_a_huge_claim_on_a_pipe_allocates_nothing():
    with pytest.raises(SeisdictError, match="holds 12 of 4000000000000000000"):
        read_rsf(piped(embedded(DATA, "n1=2000000000 n2=2000000000")))


def written(folder, keys, content):
    (folder / "a@").write_bytes(content)
    (folder / "a.rsf").write_text(f'n1=4 n2=3 {keys} in="{folder}/a@"')
    return folder / "a.rsf"


@pytest.mark.parametrize(
    ("name", "dtype"),
    [("native_uchar", "u1"), ("xdr_short", ">i2"), ("native_long", "i8"), ("xdr_double", ">f8")],
)
def test_sample_types(tmp_path, name, dtype):
    samples, _ = read_rsf(written(tmp_path, f"data_format={name}", DATA.astype(dtype).tobytes()))
    assert samples.dtype == np.float32
    assert np.array_equal(samples, DATA)


@pytest.mark.parametrize("chunk", [1, 3, 5, 1000])
def test_text_samples_survive_any_cut(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(reading, "CHUNK_BYTES", chunk)
    text = "\ufeff" + " \r\n".join(f"{value:.2e}" for value in DATA.flat)
    assert np.array_equal(read_rsf(written(tmp_path, "esize=0", text.encode()))[0], DATA)


def test_a_decimal_comma_is_refused(tmp_path):
    with pytest.raises(SeisdictError, match="'1,5' is not a number"):
        read_rsf(written(tmp_path, "esize=0", b"1,5 " * 12))


def test_samples_beyond_the_axes_get_a_warning(tmp_path, caplog):
    samples, _ = read_rsf(written(tmp_path, "data_format=float n2=2", DATA.tobytes()))
    assert np.array_equal(samples, DATA[:2])
    assert "holds 12 samples, but its axes use only 8" in caplog.text


def test_a_relative_binary_in_two_places_follows_madagascar_and_says_so(tmp_path, monkeypatch, caplog):
    (tmp_path / "line").mkdir()
    (tmp_path / "line/a.rsf").write_text('n1=4 n2=3 data_format=float in="./a@"')
    (tmp_path / "line/a@").write_bytes(DATA.tobytes())
    monkeypatch.chdir(tmp_path)
    assert np.array_equal(read_rsf("line/a.rsf")[0], DATA)
    monkeypatch.chdir(tmp_path / "line")
    assert np.array_equal(read_rsf("a.rsf")[0], DATA)
    assert not caplog.text

    monkeypatch.chdir(tmp_path)
    (tmp_path / "a@").write_bytes((-DATA).tobytes())
    assert np.array_equal(read_rsf("line/a.rsf")[0], -DATA)
    assert f"reading {tmp_path}/a@, as Madagascar would, and not {tmp_path}/line/a@" in caplog.text


def test_doubles_keep_every_digit(tmp_path):
    coordinates = 6_500_000.123456 + DATA.astype("f8")
    write_rsf(tmp_path / "a.rsf", coordinates, double=True)
    with RsfInput(tmp_path / "a.rsf") as file:
        assert file.header.keys["esize"] == "8"
        assert np.array_equal(file.read(dtype=np.float64), coordinates)
    with RsfInput(written(tmp_path, "esize=0", " ".join(map(str, coordinates.flat)).encode())) as file:
        assert np.array_equal(file.read(dtype=np.float64), coordinates)
