"""The scripts run as processes: they import each other by bare names, which the tests' helpers share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
# Checks that the tables name every case, then prints the input's SNR and one sample for each case asked for.
POSE = """
import csv, sys, cases, field
for module, table in ((cases, "targets.tsv"), (field, "field.tsv")):
    assert [row["case"] for row in csv.DictReader(open(table), delimiter="\\t")] == list(module.CASES)
for name in sys.argv[1:]:
    problem = {**cases.CASES, **field.CASES}[name]()
    print(f"{problem.score(problem.observed):.2f} {problem.observed.flat[1234]:.4f}")
"""


def python(*arguments, data, **env):
    env = os.environ | {"SEISDICT_DATA": str(data), "XDG_CACHE_HOME": str(data), "HOME": str(data)} | env
    return subprocess.run(
        [sys.executable, *arguments], cwd=BENCHMARKS, env=env, capture_output=True, text=True
    )


def test_cases_without_their_data_are_skipped_and_do_not_pass(tmp_path):
    done = python("score.py", "denoise-elf", "denoise-sigmoid", data=tmp_path, PATH="")
    assert done.returncode == 3, done.stderr
    assert "0 of 2 at their floor" in done.stdout
    assert "skipped: it needs X_elf3D.mat" in done.stdout
    assert "skipped: it needs Madagascar's sfsigmoid" in done.stdout


def test_another_file_of_the_same_name_fails(tmp_path):
    (tmp_path / "teapot_seis.bin").write_bytes(b"other")
    done = python("field.py", "raw-spikes", data=tmp_path)
    assert done.returncode == 1
    assert "not the published file" in done.stdout


@pytest.mark.parametrize(("slack", "status"), [("0", 1), ("21", 0)])
def test_the_floor_decides_the_status(slack, status, tmp_path):
    done = python("score.py", "denoise-shots128", "--program", "cat", "--slack", slack, data=tmp_path)
    assert done.stdout.splitlines()[1].split()[:2] == ["denoise-shots128", "3.57"]
    assert done.returncode == status


def test_the_problems_are_those_that_the_peers_were_scored_on(shared):
    done = python("-c", POSE, "denoise-viking", "noise-fibre", "noise-land", data=shared / "data")
    assert done.stdout.splitlines() == ["3.00 -0.0107", "0.00 0.0707", "0.00 -0.0792"], done.stderr


@pytest.mark.madagascar
def test_madagascar_makes_the_models_that_the_peers_were_scored_on(tmp_path):
    done = python("-c", POSE, "denoise-sigmoid", "denoise-conflict", "place-hole", data=tmp_path)
    assert done.stdout.splitlines() == ["12.97 -0.0080", "-4.51 0.3340", "3.92 0.0000"], done.stderr
