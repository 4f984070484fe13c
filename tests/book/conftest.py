import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BOOK = Path(__file__).resolve().parents[2] / "book"
sys.path.insert(0, str(BOOK))


class Copy:
    """The book's sources in a folder of their own, with no field data in reach."""

    def __init__(self, parent):
        self.folder = parent / "book"
        built = "quick locked Fig *.rsf *.rsf@ *.vpl *.pdf *.search *.measured scores.tsv .* __pycache__"
        shutil.copytree(BOOK, self.folder, ignore=shutil.ignore_patterns(*built.split()))
        self.env = {key: value for key, value in os.environ.items() if key != "SEISDICT_DATA"}
        self.env |= {"HOME": str(parent), "XDG_CACHE_HOME": str(parent), "DATAPATH": f"{parent}/"}
        self.env |= {"OMP_NUM_THREADS": "1", "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}
        self.env |= {"RSFFIGS": str(parent / "figs"), "RSFBOOK": str(parent / "installed")}

    def scons(self, *arguments, inside="."):
        """The exit status, and all that was said."""
        done = subprocess.run(
            [sys.executable, "-m", "SCons", "-Q", *arguments],
            cwd=self.folder / inside,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        return done.returncode, done.stdout


@pytest.fixture
def book(tmp_path):
    return Copy(tmp_path)
