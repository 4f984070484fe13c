"""The RSF files in from-segy-0.1.0 are what that version made of the SEG-Y files beside them."""

from pathlib import Path

import numpy as np
import pytest
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.programs.segy import to_segy_main
from surveys import read_segy

FOLDER = Path(__file__).parent / "from-segy-0.1.0"


@pytest.mark.parametrize(("name", "gaps"), [("stack", 1), ("shots", 1), ("turned", 1), ("blank-header", 0)])
def test_they_still_go_through_to_segy(name, gaps):
    original = FOLDER / f"{name}.sgy"
    to_segy_main([str(FOLDER / f"{name}.rsf"), "same.sgy", f"like={original}"])
    assert Path("same.sgy").read_bytes() == original.read_bytes()
    data, header = read_rsf(FOLDER / f"{name}.rsf")
    write_rsf("result.rsf", np.where(data, 2 * data, 7 * gaps).astype("f4"), like=header)
    to_segy_main(["result.rsf", "out.sgy", f"like={original}"])
    samples = read_segy("out.sgy")[0]
    new = (samples == 7).all(axis=1)
    assert new.sum() == gaps
    np.testing.assert_allclose(samples[~new], 2 * read_segy(original)[0], rtol=1e-6)
