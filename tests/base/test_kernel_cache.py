"""Whatever happens to the cache of kernels, the next run works, and the one after it does not compile."""

import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from processes import environment
from seisdict.base.kernels import kernel
from seisdict.base.vectors import load, load_repeated, repeat, store

SCRIPT = """
import numpy as np
from seisdict.sparse.shrinkage import hard
print(hard(np.array([[3, 0.5]], "f4"), np.ones(2, "f4"), np.full(2, 7, "f4")))
"""


def said(cache, script=SCRIPT, **more):
    env = environment(cache, NUMBA_CACHE_DIR=str(cache), PYTHONMALLOC="debug")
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
    "damaged",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: content[:2000] + bytes(4096) + content[6096:],
    ],
    ids=["cut short", "empty", "a page of zeros"],
)
def test_a_damaged_cache_is_made_again(cache, damaged):
    for path in cache.rglob("*.nb[ic]"):
        path.write_bytes(damaged(path.read_bytes()))
    assert "compiling" in said(cache)
    assert said(cache) == ""


def test_a_full_disk_costs_only_the_time_to_compile(tmp_path):
    lines = said(tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert "set NUMBA_CACHE_DIR" in lines


def test_a_cache_that_cannot_be_opened_costs_only_the_time_to_compile(cache):
    for path in list(cache.rglob("*.nb[ic]")):
        path.unlink()
        path.mkdir()  # permissions would not stop root
    assert "set NUMBA_CACHE_DIR" in said(cache)


def test_with_no_folder_to_write_in_kernels_still_run(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in place of each folder: permissions would not stop root
    module(tmp_path, "alone", "@kernel\ndef alone(x): return x + 1")
    script = "import numpy, alone; print(alone.alone(numpy.full(1, 6.0)))"
    script = f"import os; os.environ['XDG_CACHE_HOME'] = os.environ['HOME']; {script}"
    assert "set NUMBA_CACHE_DIR" in said(tmp_path / "__pycache__", script, cwd=tmp_path)


def test_runs_that_start_together_on_an_empty_cache_leave_it_sound(tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(said, [tmp_path] * 2))
    assert said(tmp_path) == ""


def module(folder, name, text):
    (folder / f"{name}.py").write_text(f"from seisdict.base.kernels import kernel\n{text}\n")


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    module(tmp_path, "outer", "from inner import inner\n@kernel\ndef outer(x): return inner(x)")
    for added in (1, 2):
        module(tmp_path, "inner", f"@kernel\ndef inner(x): return x + {added}")
        script = f"import numpy, outer; print(outer.outer(numpy.full(1, {7.0 - added})))"
        assert "compiling" in said(
            tmp_path, f"import sys; sys.dont_write_bytecode = True; {script}", cwd=tmp_path
        )


def test_each_type_of_argument_gets_its_own_code():
    @kernel
    def ends(values, scale=1):
        return values[0, 0] * scale, values[-1, 0]

    values = np.arange(1, 13).reshape(3, 4)
    for each in (values, values.astype("f4"), values.T, values[::2, ::2], np.broadcast_to(values, (3, 4))):
        assert ends(each) == (1, each[-1, 0])
    assert ends(values, scale=0.5) == (0.5, 9)
    assert kernel(lambda values: ends(values)[0] + ends(values, scale=3)[0])(values) == 4


def test_vectors_in_a_kernel_are_those_of_numpy():
    def combine(values, out):
        store(out, 1, load(values, 3) * load_repeated(values, 2) - repeat(0.5) + load(values, 0))

    values, (plain, tuned) = np.arange(40, dtype="f4"), np.zeros((2, 40), "f4")
    combine(values, plain)
    kernel(combine)(values, tuned)
    assert plain.any()
    np.testing.assert_array_equal(tuned, plain)
