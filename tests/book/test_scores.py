"""Comparing a build's SNRs with the recorded ones."""

import pytest
from Recipes import scores, tables
from Recipes.scores import SKIPPED, Row

DDTF = Row("ddtf/denoise", "5", "", "DDTF", "19.23", "18.50", "22.00", "strength=1.4")
BM4D = Row("ddtf/denoise", "5", "", "BM4D", "18.69", "20.00", "", "level=0.1")


def test_rounding_passes():
    assert scores.faults([DDTF._replace(ours="18.60"), BM4D], [DDTF, BM4D]) == []


@pytest.mark.parametrize("column", ["ours", "default"])
@pytest.mark.parametrize("value", ["18.00", "25.00", "nan", "", SKIPPED])
def test_any_other_value_is_a_fault(column, value):
    (fault,) = scores.faults([DDTF._replace(**{column: value})], [DDTF])
    assert f"DDTF, {column}" in fault


@pytest.mark.parametrize(
    ("method", "before", "now", "faults"),
    [("Slope-DL", 29.3, 31.7, 0), ("Slope-DL", 38, 33, 1), ("Slope-DL", 19, 18, 1), ("DDTF", 38, 37, 1)],
)
def test_only_nearly_exact_pursuit_has_more_room(method, before, now, faults):
    built, recorded = (DDTF._replace(method=method, ours=str(each)) for each in (now, before))
    assert len(scores.faults([built], [recorded])) == faults


def test_a_missing_row_is_a_fault_on_either_side():
    assert scores.faults([DDTF], [DDTF, BM4D]) == ["ddtf/denoise, 5, BM4D: not built"]
    assert scores.faults([DDTF, BM4D], [DDTF]) == ["ddtf/denoise, 5, BM4D: not recorded"]
    assert scores.faults([], []) == ["no SNR is recorded for these experiments"]


def test_only_bm4d_may_be_skipped():
    assert scores.faults([BM4D._replace(ours=SKIPPED, setting="")], [BM4D]) == []


def test_recording_keeps_only_the_skipped_values():
    assert scores.completed(DDTF._replace(ours="1.00", default=SKIPPED), DDTF) == DDTF._replace(ours="1.00")
    assert scores.completed(BM4D._replace(ours=SKIPPED, setting=""), BM4D) == BM4D


def test_rows_survive_an_editor_that_strips_trailing_tabs(tmp_path):
    rows, path = [DDTF, BM4D._replace(setting="")], tmp_path / "recorded.tsv"
    scores.write(path, rows)
    path.write_text("\n".join(line.rstrip() for line in path.read_text().splitlines()))
    assert scores.read(path) == rows


def test_a_numbered_table_has_a_line_a_case():
    rows = [row._replace(figure="Table 1", case="50%") for row in (BM4D, DDTF)]
    assert tables.numbered(rows)["Table 1"][1:] == [["50%", "20.00", "18.69", "18.50", "19.23", "22.00"]]
