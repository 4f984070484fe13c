from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from processes import embedded
from seisdict import Dictionary, SeisdictError, load_dictionary, save_dictionary
from seisdict.files.dictionaries import mosaic
from seisdict.files.rsf.reading import read_rsf

VERSION_1 = Path(__file__).with_name("dictionary-version-1.rsf")


def bits(dictionary):
    named = [("", dictionary.atoms), *dictionary.arrays.items()]
    return dictionary.kind, [(name, array.shape, array.dtype, array.tobytes()) for name, array in named]


@given(
    arrays("f4", array_shapes(min_dims=2, max_dims=6, max_side=3)),
    st.dictionaries(
        st.sampled_from(["slopes", "atoms", "n1", "in", "factor.0"]),
        arrays("f4", array_shapes(min_dims=0, min_side=0, max_side=9)),
    ),
)
def test_every_bit_comes_back(tmp_path_factory, atoms, others):
    path, saved = tmp_path_factory.getbasetemp() / "d.rsf", Dictionary("any-kind", atoms, others)
    save_dictionary(path, saved)
    assert bits(load_dictionary(path)) == bits(saved)


def test_version_1_stays_readable():
    atoms = np.arange(-6, 6, dtype="f4").reshape(2, 2, 3) / 8
    expected = Dictionary("slope", atoms, {"slopes": np.array([-0.5, 1.25], "f4")})
    assert bits(load_dictionary(VERSION_1)) == bits(expected)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"version=1", b"version=2", "version 2, newer than 1; upgrade"),
        (b"version=1", b"version=x", "damaged"),
        (b"atoms:3,2,2", b"atoms:2,3,2", "damaged"),
        (b"atoms:3,2,2", b"atoms:3,2,200000000000", "damaged"),
        (b'kind="slope"', b'kind="other"', "damaged"),
        (b"arrays=2", b"arrays=3", "damaged"),
        (b"n3=2", b"n3=1", "damaged"),
        (b"n3=2", b"n3=3", "cut short"),
        (np.float32(1.25).tobytes(), np.float32(1.26).tobytes(), "damaged"),
    ],
)
def test_newer_or_damaged_files_are_refused(tmp_path, old, new, cause):
    content = VERSION_1.read_bytes()
    assert old in content
    (tmp_path / "d.rsf").write_bytes(content.replace(old, new))
    with pytest.raises(SeisdictError, match=cause):
        load_dictionary(tmp_path / "d.rsf")


def test_ordinary_data_are_not_a_dictionary(tmp_path):
    (tmp_path / "d.rsf").write_bytes(embedded(np.ones((3, 4))))
    with pytest.raises(SeisdictError, match="not a saved dictionary"):
        load_dictionary(tmp_path / "d.rsf")


def test_mosaic_lays_out_central_slices_row_by_row(tmp_path):
    atoms = np.random.default_rng(0).uniform(-1, 1, (4, 3, 2, 2)).astype("f4")
    atoms[:, 0, 0, 0] = 2
    picture = mosaic(atoms)
    assert picture.shape == (7, 7)
    assert np.array_equal(picture[4:6, 1:3], atoms[1, 1] / 2)
    assert np.array_equal(picture[1:3, 4:6], atoms[2, 1] / 2)
    assert (picture[::3] == -1).all()
    save_dictionary(tmp_path / "d.rsf", Dictionary("orthogonal", atoms))
    assert np.array_equal(read_rsf(tmp_path / "d.rsf")[0][0], picture)
