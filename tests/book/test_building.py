"""SCons itself, on a copy of the book."""

import os
import shutil
import subprocess

import pytest
from Recipes import scores
from Recipes.chapters import has_madagascar
from Recipes.section import Section

SMALL = """
import sys

sys.path.append("../..")
from Recipes.proj import Compare, End, Flow, Result, Search

Flow("clean", None, "models.events n=64,32 d=0.004,0.01 frequency=25 t0=0.12")
Flow("noisy", "clean", "degrade.noise snr=3 seed=1")
Flow("fourier", "noisy", "baselines.fourier level={level} shrink=hard")
Flow("default", "noisy", "sfddtf")
Search("fourier", "clean", "level")
Result("fig01", "clean noisy fourier", "plots.sections truth=clean.rsf")
Compare("1", "clean", dict(fourier=None))
End()
"""
ONLY = ("only=ddtf/small", "skip=default", "quick=y")


def write_experiment(book, level):
    (book.folder / "ddtf/small").mkdir(exist_ok=True)
    (book.folder / "ddtf/small/SConstruct").write_text(SMALL.format(level=level))


def test_check_fails_until_recorded_then_builds_nothing_and_fails_on_drift(book):
    write_experiment(book, 0.5)
    status, said = book.scons("-j2", "check", *ONLY)
    assert status != 0
    assert "not recorded" in said
    built = book.folder / "quick/ddtf/small"
    assert (built / "Fig/fig01.png").read_bytes().startswith(b"\x89PNG")
    assert not (built / "default.rsf").exists()

    assert book.scons("record", *ONLY)[0] == 0
    status, said = book.scons("check", *ONLY)
    assert status == 0
    assert [line for line in said.splitlines() if ".rsf" in line and "is up to date" not in line] == []

    write_experiment(book, 0.1)
    status, said = book.scons("check", *ONLY)
    assert status != 0
    assert "Fourier, ours" in said


def test_a_figure_is_tested_against_its_lock_and_viewed(book, tmp_path):
    def scons(word):
        return book.scons(word, inside="ddtf/small")

    write_experiment(book, 0.5)
    status, said = scons("test")
    assert status != 0
    assert "has no reference" in said
    assert scons("lock")[0] == 0
    assert scons("test")[0] == 0

    write_experiment(book, 0.4)
    status, said = scons("test")
    assert status != 0
    assert "Fig/fig01.png differs from" in said

    viewer = tmp_path / "display"
    viewer.write_text('#!/bin/sh\necho "showing $1"\n')
    viewer.chmod(0o755)
    book.env["PATH"] = f"{tmp_path}{os.pathsep}{book.env['PATH']}"
    assert "showing Fig/fig01.png" in scons("view")[1]


def test_search_finds_a_better_setting(book):
    write_experiment(book, 0.1)
    status, said = book.scons("search", *ONLY)
    assert status == 0
    level, gain = said.rpartition("best: level=")[2].split()[:2]
    assert 0.25 < float(level) < 0.7
    assert float(gain.lstrip("(")) > 3


def test_absent_field_data_is_skipped_with_advice_and_fails_the_check(book):
    stale = book.folder / "dsd/teapot" / scores.BUILT
    scores.write(stale, [row for row in scores.read(book.folder / "recorded.tsv") if row[0] == "dsd/teapot"])
    status, said = book.scons("only=dsd/teapot")
    assert status == 0
    assert "teapot_seis.bin; run `scons data`, or set SEISDICT_DATA" in said
    assert not stale.exists()
    assert book.scons("check", "only=dsd/teapot")[0] != 0
    assert book.scons("test", inside="dsd/teapot")[0] != 0


def test_an_unknown_part_is_refused(book):
    status, said = book.scons("only=dttf")
    assert status != 0
    assert "only=dttf is no paper or experiment" in said


@pytest.mark.skipif(has_madagascar(), reason="Madagascar is installed")
def test_the_madagascar_chapter_is_skipped_without_it(book):
    status, said = book.scons("only=madagascar/everyday")
    assert status == 0
    assert "it needs Madagascar" in said
    status, said = book.scons("pdf", inside="slopedl")
    assert status != 0
    assert "paper.pdf needs Madagascar" in said


@pytest.mark.madagascar
def test_the_madagascar_chapter_recovers_the_sigmoid_with_all_five_programs(book):
    status, said = book.scons("only=madagascar/sigmoid")
    assert status == 0, said
    folder = book.folder / "madagascar/sigmoid"
    assert len([path for path in folder.glob("Fig/*.vpl") if os.path.getsize(path) > 10_000]) == 5
    clean = Section.read(str(folder / "clean.rsf"))

    def snr(name):
        return Section.read(str(folder / f"{name}.rsf")).snr(clean)

    assert min(map(snr, ("ddtf", "dsd", "sandwich"))) > snr("noisy") + 3
    assert min(map(snr, ("mcddtf", "otdl", "slopedl"))) > snr("gappy") + 6


@pytest.mark.madagascar
def test_the_everyday_flows_repair_a_segy_file_and_split_without_a_change(book):
    segyio = pytest.importorskip("segyio")
    status, said = book.scons("-j2", inside="madagascar/everyday")
    assert status == 0, said
    folder = book.folder / "madagascar/everyday"
    read = {path.stem: Section.read(str(path)) for path in folder.glob("default_*[a-z].rsf")}
    assert (read["default_split"].data == read["default_omp"].data).all()
    snrs = {row.case: float(row.ours) for row in scores.read(folder / scores.BUILT)}
    assert min(snrs[case] for case in ("repaired", "binned", "split", "even")) > 15
    assert min(snrs["record"], snrs["window"]) > snrs["noisy"] + 3

    with (
        segyio.open(folder / "survey.sgy", ignore_geometry=True) as before,
        segyio.open(folder / "repaired.sgy", ignore_geometry=True) as after,
    ):
        trid = segyio.TraceField.TraceIdentificationCode
        alive = before.attributes(trid)[:] == 1
        assert 0.5 < alive.mean() < 0.8
        assert [{**each, trid: 1} for each in before.header] == [dict(each) for each in after.header]
        assert after.trace.raw[:][alive] == pytest.approx(before.trace.raw[:][alive], abs=1e-5)


@pytest.mark.madagascar
@pytest.mark.skipif(not all(map(shutil.which, ("pdflatex", "epstopdf", "pdftotext"))), reason="no TeX Live")
def test_a_pdf_takes_its_numbers_from_the_flows(book):
    for folder in book.folder.glob("ddtf/*/"):
        shutil.rmtree(folder)
    (book.folder / "ddtf/paper.tex").write_text(
        "It gives \\snr{small/fourier} dB.\n\\inputdir{small}\n\\plot{fig01}{width=5cm}{One.}\n\\snrtable\n"
    )
    for level in (0.5, 0.1):
        write_experiment(book, level)
        status, said = book.scons("pdf", "skip=default", inside="ddtf")
        assert status == 0, said
        (row,) = scores.read(book.folder / "ddtf/small" / scores.BUILT)
        text = subprocess.check_output(["pdftotext", book.folder / "ddtf/paper.pdf", "-"], text=True)
        assert f"It gives {float(row.ours):.1f} dB" in text
