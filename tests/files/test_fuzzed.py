"""A quick, seeded share of tests/fuzzing.py, and what its long runs found."""

import fuzzing
import numpy as np
import pytest
import released
from processes import embedded
from seisdict import Dictionary, SeisdictError, load_dictionary
from seisdict.files.dictionaries import _checksum
from seisdict.files.rsf.reading import read_rsf


@pytest.mark.parametrize(
    ("target", "cases"), [("header", 600), ("par", 400), ("dictionary", 150), ("segy", 120)]
)
def test_damaged_files_are_read_or_refused(tmp_path, monkeypatch, caplog, target, cases):
    caplog.set_level("ERROR", "seisdict")  # warnings quote bytes that are not text; xdist cannot send those
    monkeypatch.chdir(tmp_path)
    accepted = sum(fuzzing.passes(target, seed) for seed in range(cases))
    assert cases / 20 < accepted < cases * 0.9


@pytest.mark.parametrize("hidden", ["\0", "\x0c\x0c\x04"])
def test_utf16_cannot_hide_bytes_that_would_ruin_the_results_header(tmp_path, hidden):
    (tmp_path / "a@").write_bytes(bytes(4))
    text = f'n1=1 data_format=float in="{tmp_path}/a@"\n{hidden}'
    (tmp_path / "a.rsf").write_text(text, encoding="utf-16")
    with pytest.raises(SeisdictError, match="not RSF text"):
        read_rsf(tmp_path / "a.rsf")


@pytest.mark.parametrize("lengths", ["0" + ",1" * 70, "0,999999999999,999999999999"])
def test_a_shape_that_no_array_can_have_is_refused(tmp_path, lengths):
    checksum = _checksum("slope", [f"atoms:{lengths}"], np.zeros(0))
    keys = f"version=1 kind=slope arrays=1 array1=atoms:{lengths} crc32={checksum}".split()
    (tmp_path / "d.rsf").write_bytes(embedded(np.zeros((2, 2)), " ".join(f"seisdict_{key}" for key in keys)))
    with pytest.raises(SeisdictError, match="damaged"):
        load_dictionary(tmp_path / "d.rsf")


@pytest.mark.parametrize("name", ["slope_dl-paper", "otdl-ksvd"])
@pytest.mark.parametrize("shape", [(), (3, 0, 4), (0, 3, 4)])
def test_atoms_without_axes_or_samples_are_refused(name, shape):
    good = released.saved(name)
    with pytest.raises(SeisdictError, match="dict="):
        released.run(name, dict=Dictionary(good.kind, np.ones(shape), good.arrays))


def test_sizes_just_beyond_a_signed_long_are_refused(tmp_path):
    keys = "version=1 kind=slope arrays=2 array1=atoms:1 array2=slopes:10000000,999999999999 crc32=0".split()  # noqa: SIM905
    (tmp_path / "d.rsf").write_bytes(embedded(np.zeros((2, 2)), " ".join(f"seisdict_{key}" for key in keys)))
    with pytest.raises(SeisdictError, match="damaged"):
        load_dictionary(tmp_path / "d.rsf")
