import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from processes import listing
from seisdict import SeisdictError
from seisdict.files.places import find_datapath, private_folder
from seisdict.files.rsf.header import Axis
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, USUAL, Placement, create_rsf, write_rsf

DATA = np.arange(12, dtype="f4").reshape(3, 4)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("DATAPATH", raising=False)


def binary_of(name):
    return read_rsf(name)[1].keys["in"]


def test_round_trip_is_exact():
    @given(arrays("f4", array_shapes(max_dims=5, max_side=3)), st.sampled_from([USUAL, EMBEDDED]))
    def check(samples, placement):
        write_rsf("a.rsf", samples.T, placement=placement)
        again, _ = read_rsf("a.rsf")
        assert (again.shape, again.tobytes()) == (samples.T.shape, samples.T.tobytes())

    check()


def test_header_continues_the_one_it_is_like():
    write_rsf("a.rsf", DATA.reshape(3, 1, 4) > 3, o1=1234567.875, label1="Two way time")
    first = read_rsf("a.rsf")[1]
    write_rsf("b.rsf", DATA[0], like=first)
    second = read_rsf("b.rsf")[1]
    assert second.text.startswith(first.text)
    assert (first.format, second.format) == (("native", "int"), ("native", "float"))
    assert second.shape == (1, 1, 4)
    assert second.axis(1) == Axis(4, o=1234567.875, label="Two way time")


def test_datapath_precedence(monkeypatch):
    assert find_datapath() is None
    Path("home").mkdir()
    Path("home/.datapath").write_text("datapath=home/\n")
    assert find_datapath() == "home/"
    monkeypatch.setenv("DATAPATH", "env")
    assert find_datapath() == "env"
    Path(".datapath").write_text("datapath=all/\nelsewhere datapath=other/\n")
    assert find_datapath() == "all/"
    Path(".datapath").write_text(f"datapath=all/\r\n{os.uname().nodename} datapath=host/\r\n")
    assert find_datapath() == "host/"
    assert find_datapath("given/") == "given/"


def test_names_of_binaries(tmp_path):
    Path("sub").mkdir()
    for name, placement, expected in [
        ("a b.rsf", USUAL, re.escape("./a b.rsf@")),
        ("a.rsf", Placement(datapath="env"), "enva.rsf@"),
        ("a.rsf", Placement(datapath="env", out="sub/x"), "sub/x"),
        ("sub/a.rsf", Placement("sfx", datapath="env"), r"envsfx\w{6}"),
        ("sub/a.rsf", USUAL, re.escape(f"{tmp_path}/sub/a.rsf@")),
        ('a"b.rsf', USUAL, r"\./seisdict\w{6}"),
    ]:
        write_rsf(name, DATA, placement=placement)
        assert re.fullmatch(expected, binary_of(name))


def test_a_failed_write_keeps_the_older_result(tmp_path):
    write_rsf("a.rsf", DATA)
    before = listing(tmp_path)

    def fail_midway():
        with create_rsf("a.rsf", (5, 4)) as volume:
            volume.write((slice(0, 2),), 1)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert listing(tmp_path) == before


def test_streamed_file_starts_as_zeros():
    with create_rsf("a.rsf", (3, 4), dtype=int, d1=2) as volume:
        volume.write((slice(1, 2),), DATA[1:2])
    samples, header = read_rsf("a.rsf")
    assert np.array_equal(samples, DATA * [[0], [1], [0]])
    assert header.format == ("native", "int")


def test_a_result_larger_than_the_disk_is_refused_at_once():
    with pytest.raises(SeisdictError, match="the disk has"), create_rsf("a.rsf", (1 << 30, 1 << 28)):
        pass
    assert not os.listdir()


@pytest.mark.parametrize("name", ["absent/a.rsf", "."])
def test_impossible_places_are_refused(name):
    with pytest.raises(SeisdictError, match="cannot write"):
        write_rsf(name, DATA)


def test_links_and_named_pipes_are_written_through():
    os.symlink("real.rsf", "link.rsf")
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_rsf("link.rsf", DATA, placement=Placement(out="pipe"))
    assert os.read(reader, 100) == DATA.tobytes()
    assert Path("link.rsf").is_symlink()
    assert Path("pipe").is_fifo()
    os.close(reader)


def test_folders_of_killed_runs_are_cleared_and_live_ones_kept():
    script = "import os; from seisdict.files.places import *\nwith private_folder('.'): os._exit(0)"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert len(os.listdir()) == 1
    with private_folder(".") as first, private_folder(".") as second:
        assert sorted(os.listdir()) == sorted([first.name, second.name])
    assert not os.listdir()
