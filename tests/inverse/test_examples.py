import re
import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize(("name", "lead"), [("sharpen", 2), ("poststack", 0.8)])
def test_solve_beats_the_best_least_squares(name, lead, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path / "picture.png")])
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    theirs, ours = map(float, re.findall(r"([\d.]+) dB", capsys.readouterr().out))
    assert ours > theirs + lead
    assert (tmp_path / "picture.png").stat().st_size
