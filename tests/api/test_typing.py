"""What an editor and a reader see of the five functions."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import seisdict

ROOT = Path(__file__).resolve().parents[2]
USE = """\
import seisdict

level: float = seisdict.mcddtf([[0.0]], strength=2, patch=(8, 4), mask="auto").sigma
seisdict.mcddtf([[0.0]], strenght=2)
seisdict.otdl([[0.0]], preset="quick")
seisdict.slope_dl([[0.0]], 2)
"""


@pytest.mark.parametrize("name", ["ddtf", "mcddtf", "seislet_dsd", "slope_dl", "otdl"])
def test_each_docstring_cites_its_paper_and_its_example_runs(name):
    text = inspect.getdoc(getattr(seisdict, name))
    assert re.search(r"\.\. \[1\] .*\(20\d\d\)", text)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert (outcome.failed, outcome.attempted > 4) == (0, True)


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert names["finer"].shape == (79, 200)


def test_mypy_rejects_a_misspelt_keyword_from_an_installed_wheel(tmp_path):
    pytest.importorskip("mypy")
    source, python = tmp_path / "source", str(tmp_path / "venv/bin/python")
    shutil.copytree(
        ROOT / "user", source / "user", ignore=shutil.ignore_patterns("__pycache__", "*.egg-info")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)

    def run(*words, folder=tmp_path):
        return subprocess.run([sys.executable, *words], cwd=folder, env={}, capture_output=True, text=True)

    built = run("-c", "from setuptools import build_meta; build_meta.build_wheel('..')", folder=source)
    assert built.returncode == 0, built.stderr
    run("-m", "venv", "--without-pip", "venv")
    (wheel,), (packages,) = tmp_path.glob("*.whl"), tmp_path.glob("venv/lib/*/site-packages")
    shutil.unpack_archive(wheel, packages, "zip")
    (tmp_path / "use.py").write_text(USE)
    said = run("-m", "mypy", "--python-executable", python, "--ignore-missing-imports", "use.py").stdout
    assert set(re.findall(r"use.py:(\d): error", said)) == {"4", "5", "6"}, said
    assert 'did you mean "strength"' in said
