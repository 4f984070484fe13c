"""Whatever happens to Numba's cache, the next run works, and the one after it does not compile."""

import resource
import shutil
import subprocess
import sys

import pytest
from processes import environment

SCRIPT = """
import numpy as np
from seisdict.sparse.shrinkage import hard
print(hard(np.array([[3, 0.5]], "f4"), np.ones(2, "f4"), np.full(2, 7, "f4")))
"""


def said(cache, script=SCRIPT, **more):
    env = environment(cache, NUMBA_CACHE_DIR=str(cache))
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, **more)
    assert (done.returncode, done.stdout) == (0, "[7.]\n"), done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    return folder, said(folder)


@pytest.fixture
def cache(compiled, tmp_path):
    return shutil.copytree(compiled[0], tmp_path / "cache")


def test_a_run_that_compiles_says_so_in_one_line(compiled):
    assert compiled[1].startswith("compiling kernels")
    assert compiled[1].count("\n") == 1


@pytest.mark.parametrize(
    ("pattern", "damaged"),
    [
        ("*.nb[ic]", lambda content: content[: len(content) // 2]),
        ("*.nbc", lambda content: content[:2000] + bytes(4096) + content[6096:]),
    ],
    ids=["cut short", "a page of zeros"],
)
def test_a_damaged_cache_is_made_again(cache, pattern, damaged):
    for path in cache.rglob(pattern):
        path.write_bytes(damaged(path.read_bytes()))
    assert "compiling" in said(cache)
    assert said(cache) == ""


def test_a_full_disk_costs_only_the_time_to_compile(tmp_path):
    lines = said(tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert "set NUMBA_CACHE_DIR" in lines


def test_a_cache_that_cannot_be_opened_costs_only_the_time_to_compile(cache):
    for path in list(cache.rglob("*.nbi")):
        path.unlink()
        path.mkdir()  # permissions would not stop root
    assert "set NUMBA_CACHE_DIR" in said(cache)
