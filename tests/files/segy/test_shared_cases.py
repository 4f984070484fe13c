"""The files of ../shared: each row of segy-cases/cases.tsv, and real recordings."""

import numpy as np
import pytest
from segy_files import exported, imported

STACK = (4, 11, 50)
CASES = {
    "segy-cases/ibm-unnormalised.sgy": ("", STACK, 0.004, ""),
    "segy-cases/ieee-labelled-ibm.sgy": ("", STACK, 0.004, "format=ieee"),
    "segy-cases/samples-only-in-traces.sgy": ("", STACK, 0.004, "agree on 50"),
    "segy-cases/texts-uncounted.sgy": ("", STACK, 0.004, ""),
    "segy-cases/rev0-junk-text-count.sgy": ("", STACK, 0.004, ""),
    "segy-cases/rev0-junk-revision.sgy": ("", STACK, 0.004, ""),
    "segy-cases/rev2-trace-extension.sgy": ("", STACK, 0.004, ""),
    "segy-cases/seismic-unix.su": ("", (40, 50), 0.004, ""),
    "segy-cases/interval-disagrees.sgy": ("", STACK, 0.004, "2000 in its binary header and 4000"),
    "segy-cases/interval-40ms.sgy": ("", STACK, 0.04, ""),
    "segy-cases/interval-varies.sgy": ("", (40, 50), 0.004, "mostly 2000"),
    "segy-cases/rev2-long-interval.sgy": ("", STACK, 6.25e-5, ""),
    "segy-cases/depth.sgy": ("unit1=m", STACK, 5, ""),
    "segy-cases/shot-numbers-repeat.sgy": ("", (8, 12, 50), 0.004, "repeated tracf,fldr"),
    "segy-cases/shot-numbers-jump.sgy": ("", (8, 12, 50), 0.004, "fldr jumps"),
    "segy-cases/cmp-uneven-offsets.sgy": ("", (8, 12, 50), 0.004, ""),
    "segy-cases/line-on-a-diagonal.sgy": ("", (40, 50), 0.004, ""),
    "segy-cases/coordinates-at-189.sgy": ("", STACK, 0.004, "keys="),
    "segy-cases/one-blank-header.sgy": ("", STACK, 0.004, "trace 17"),
    "segy-cases/rotated-cdp-only.sgy": ("keys=mx,my bin=12.5,25 angle=30", STACK, 0.004, ""),
    "segy-cases/land-5d.sgy": ("keys=mx,my,hx,hy bin=25,25,200,200", (4, 4, 8, 8, 32), 0.004, ""),
    "data/ozdata.16": ("", (48, 1325), 0.004, ""),
    "data/data.su": ("", (1, 280, 2501), 0.004, ""),
    "data/cdp700.su": ("keys=trace", (24, 1100), 0.002, ""),
    "data/viking_small.segy": ("", (4, 120, 600), 0.004, "1500 samples (ns)"),
}


@pytest.mark.parametrize("name", CASES)
def test_each_has_its_right_axes_and_comes_back_with_every_byte(shared, name):
    (arguments, shape, interval, warning), content = CASES[name], (shared / name).read_bytes()
    result = imported(content, *arguments.split())
    assert (result.data.shape, result.axis1[1]) == (shape, interval)
    assert warning in result.said if warning else not result.said
    assert exported(result.data, name="out") == content


@pytest.mark.parametrize("case", ["ibm-unnormalised.sgy", "ieee-labelled-ibm.sgy format=ieee"])
def test_odd_floats_give_the_samples_of_the_plain_file(shared, case):
    name, *arguments = case.split()
    plain = imported((shared / "segy-cases/samples-only-in-traces.sgy").read_bytes()).data
    odd = imported((shared / "segy-cases" / name).read_bytes(), *arguments).data
    assert np.linalg.norm(odd - plain) < 2e-6 * np.linalg.norm(plain)
