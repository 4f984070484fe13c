"""mask= and coords= as text and as .npy."""

import warnings
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import seisdict
from processes import QUICK, embedded, samples_of, sfddtf
from segy_files import in_own_folder  # noqa: F401
from seisdict import SeisdictError, SeisdictWarning
from seisdict.files.tables import open_table
from synthetic import events

POINTS = [[512345.25, 6700000.5], [512370.5, 6700001.0], [-25.0, 6700002.75]]
CSV = "512345.25,6700000.5\n512370.5,6700001\n-25,6700002.75\n"


def table(content, name="t.csv", columns=2):
    Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    with ExitStack() as files:
        return open_table(name, "coords=", 3, columns, files).read(dtype=float).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        "x,y\n" + CSV,
        "Line 7, as surveyed\n\n# metres\nEast (m),North (m)\n" + CSV.replace("\n", "\n,\n\n"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CSV.replace(",", "   ").encode("utf-8-sig"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", " ").replace(".", ","),
        CSV.replace(",", ", ").replace("\n", ",\n"),
        '"512,345.25","6,700,000.5"\n"512,370.5","6,700,001"\n-25,"6,700,002.75"\n',
        "".join(f"R{number},{row}\n" for number, row in enumerate(CSV.split())),
        "512345.25 512370.5 -25\n6700000.5 6700001 6700002.75\n",
    ],
)
def test_text_gives_the_same_however_it_was_saved(content):
    assert table(content) == POINTS


def test_a_spare_column_is_never_read_as_a_coordinate():
    with pytest.warns(SeisdictWarning, match="only counts its rows"):
        assert table(",x,y\n" + "".join(f"{n},{row}\n" for n, row in enumerate(CSV.split()))) == POINTS
    spare = "X,Y,elev\n" + CSV.replace("\n", ",31\n")
    with pytest.raises(SeisdictError, match="columns X, Y, elev; choose 2"):
        table(spare)
    assert table(spare, "t.csv:x,y") == table(spare, "t.csv:1,2") == POINTS
    Path("numbers").write_text("1 2 9\n3 4 9\n5 6 9\n")
    with pytest.raises(SeisdictError, match="1 spare number"):
        table("n1=2 n2=3 data_format=ascii_float in=numbers")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,2\n3,4\n5,\n", "line 3"),
        ("1,\n3,4\n5,6\n", "line 1"),
        ("1,250;2\n1,275;3\n1,300;4\n", "1,250"),
        ("a\nb\n", "line 1"),
        ("x,y\nn/a,2\n3,4\n5,6\n", "line 2"),
    ],
)
def test_a_doubtful_row_is_named(content, cause):
    with pytest.raises(SeisdictError, match=cause):
        table(content)


def test_a_program_takes_text_and_npy(tmp_path):
    data, known, where = events((12, 40)), np.arange(12) != 5, 25.0 * np.arange(12) + np.arange(12) % 3
    Path("mask.txt").write_text("live\n" + "\n".join(map(str, known)))
    np.save("x.npy", where)
    done = sfddtf(tmp_path, *QUICK, "mask=mask.txt", "coords=x.npy", "n2=12", "d2=25", stdin=embedded(data))
    expected = seisdict.ddtf(data, preset="paper", niter=1, mask=known, coords=where, grid=(12, None, 25))
    np.testing.assert_array_equal(samples_of(done.stdout), expected.data.ravel())


def test_a_mask_the_wrong_way_round_is_refused():
    known = np.arange(12) != 5
    with pytest.raises(SeisdictError, match="keeps only dead traces"):
        seisdict.ddtf(events((12, 40)) * known[:, None], mask=~known)


def test_a_stray_coordinate_raises_no_doubt_of_precision():
    where = np.r_[25 * np.arange(11), 1e9].astype("f4")
    with warnings.catch_warnings(action="error"):
        seisdict.ddtf(events((12, 40)), coords=where, grid=(11, 0, 25), preset="paper", niter=1)
    with pytest.warns(SeisdictWarning, match="only to the nearest 4"):
        seisdict.ddtf(events((11, 40)), coords=where[:11] + 4e7, grid=(11, 4e7, 25), preset="paper", niter=1)
