"""Whatever happens to the cache of kernels, the next run works, and the one after it does not compile."""

import resource
import shutil
import subprocess
import sys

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
    for path in cache.rglob("*.kernel"):
        path.write_bytes(damaged(path.read_bytes()))
    assert "compiling" in said(cache)
    assert said(cache) == ""


def test_a_full_disk_costs_only_the_time_to_compile(tmp_path):
    lines = said(tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert "set NUMBA_CACHE_DIR" in lines


def test_a_cache_that_cannot_be_opened_costs_only_the_time_to_compile(cache):
    for path in list(cache.rglob("*.kernel")):
        path.unlink()
        path.mkdir()  # permissions would not stop root
    assert "set NUMBA_CACHE_DIR" in said(cache)


def test_kept_kernels_run_and_raise_without_numba_which_can_still_be_imported_later(cache):
    script = f"""{SCRIPT}
import sys, pytest
with pytest.raises(ValueError, match="each atom needs"):
    hard(np.ones((1, 3), "f4"), np.ones(2, "f4"), np.ones(2, "f4"))
assert not any(name.startswith("numba") for name in sys.modules)
held = hard(np.ones((1, 2), "f4"), np.zeros(2, "f4"), np.ones(2, "f4"))
import numba
del held
assert numba.njit(lambda n: np.ones(n))(3).sum() == 3
assert hard(np.ones((1, 2), "f4"), np.zeros(2, "f4"), np.ones(2, "f4")) == 2
"""
    assert said(cache, script) == ""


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


def test_a_kernel_that_needs_more_of_numba_still_runs(cache):
    for path in cache.rglob("*.kernel"):
        path.unlink()
    script = f"from seisdict.base import compiler; compiler.symbols = dict{SCRIPT}"
    assert "compiling" in said(cache, script)
    assert said(cache, f"{SCRIPT}import sys; assert 'numba' in sys.modules") == ""


def test_each_type_of_argument_gets_its_own_code():
    @kernel
    def ends(values, scale=1):
        return values[0, 0] * scale, values[-1, 0]

    values = np.arange(1, 13).reshape(3, 4)
    for each in (values, values.astype("f4"), values.T, values[::2, ::2], np.broadcast_to(values, (3, 4))):
        assert ends(each) == (1, each[-1, 0])
    assert ends(values, scale=0.5) == (0.5, 9)


def test_vectors_in_a_kernel_are_those_of_numpy():
    def combine(values, out):
        store(out, 1, load(values, 3) * load_repeated(values, 2) - repeat(0.5) + load(values, 0))

    values, (plain, tuned) = np.arange(40, dtype="f4"), np.zeros((2, 40), "f4")
    combine(values, plain)
    kernel(combine)(values, tuned)
    assert plain.any()
    np.testing.assert_array_equal(tuned, plain)
