import os
import subprocess
import sys

import pytest
from seisdict.base import cores
from seisdict.base.threads import default_threads, using_threads
from threadpoolctl import threadpool_info, threadpool_limits


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, and a function that lays out their control groups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(cores, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "MEMBERSHIPS", tmp_path / "self")
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    return lay_out


def version_1(quota):
    files = {"cpu,cpuacct/cpu.cfs_quota_us": quota, "cpu,cpuacct/cpu.cfs_period_us": "100000"}
    return {"self": "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a", **files}


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({}, 16),
        ({"self": "0::/", "cpu.max": "max 100000"}, 16),
        ({"self": "0::/", "cpu.max": "250000 100000"}, 3),
        ({"self": "0::/", "cpu.max": "20000 100000"}, 1),
        ({"self": "0::/", "cpu.max": "6400000 100000"}, 16),
        ({"self": "0::/job/step", "job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        (version_1("200000"), 2),
        (version_1("-1"), 16),
    ],
)
def test_default_threads_keep_to_the_quota(machine, files, threads):
    machine(files)
    assert default_threads() == threads


@pytest.mark.parametrize(("asked", "threads"), [("5", 5), ("16", 2), ("0", 2), ("many", 2)])
def test_omp_num_threads_wins_unless_it_only_counts_the_machine(machine, monkeypatch, asked, threads):
    machine(version_1("200000"))
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert default_threads() == threads


def limits():
    return {each["num_threads"] for each in threadpool_info()}


def test_overlapping_calls_restore_the_blas():
    import scipy.linalg  # noqa: F401

    with threadpool_limits(2):
        first, second = using_threads(1), using_threads(1)
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        during = limits()
        second.__exit__(None, None, None)
        assert (during, limits()) == ({1}, {2})


@pytest.mark.skipif(os.cpu_count() == 1, reason="BLAS starts with one thread")
def test_the_api_limits_every_blas_and_restores_it():
    """SciPy's BLAS is one of its own, which need not be loaded when the work begins."""
    script = """
import numpy, seisdict
from seisdict.base.progress import reporting_to
from threadpoolctl import threadpool_info
limits, during = lambda: {each["num_threads"] for each in threadpool_info()}, set()
def look(done):
    import scipy.sparse.linalg
    during.update(limits() if 0 < done < 0.9 else ())
with reporting_to(look):
    seisdict.ddtf(numpy.random.default_rng(0).random((20, 20)), preset="paper", niter=1, threads=2)
print(during, limits())
"""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert done.stdout == "{1} {2}\n", done.stderr


FORKING = """
import os, signal, threading, time, numpy as np, seisdict
data = np.random.default_rng(0).standard_normal((24, 64))
seisdict.mcddtf(data, threads=1)
def work():
    while True:
        seisdict.mcddtf(data, threads=1)
threading.Thread(target=work, daemon=True).start()
for _ in range(20):
    time.sleep(0.007)
    if (child := os.fork()) == 0:
        signal.alarm(30)
        seisdict.mcddtf(data, threads=1)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
os._exit(0)
"""


def test_a_child_that_is_forked_during_a_run_can_run():
    subprocess.run([sys.executable, "-c", FORKING], check=True)
