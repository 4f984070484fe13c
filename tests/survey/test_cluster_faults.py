"""Whatever is wrong with a cluster, the run ends in one line that names it, and the checkpoint holds."""

import subprocess
import sys
from contextlib import ExitStack

import dask
import numpy as np
import pytest
import seisdict
from distributed import Client, LocalCluster
from processes import embedded, listing, run
from seisdict import SeisdictError
from seisdict.programs.filters import command_for
from seisdict.survey import schedulers

DATA = np.random.default_rng(0).standard_normal((6, 16, 24), "f4")
OPTIONS = {"preset": "paper", "niter": 1, "ndim": 2, "sigma": 1}
WORDS = [f"{name}={value}" for name, value in OPTIONS.items()]
HERE = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}
SCHEDULER = """
import distributed, time
cluster = distributed.LocalCluster(n_workers=0, **%r)
print(cluster.scheduler_address, flush=True)
while not cluster.scheduler.tasks:
    time.sleep(0.01)
print("busy", flush=True)
input()
"""
WORKER = """
import asyncio, sys, distributed
async def serve():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()
sys.modules["seisdict"] = None
asyncio.run(serve())
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DATAPATH", raising=False)


@pytest.fixture
def half_done(tmp_path):
    """A checkpoint that lacks half of its tiles. After the test it must still lead to the same bytes."""
    whole = seisdict.ddtf(DATA, checkpoint="kept", **OPTIONS).data
    for piece in sorted(tmp_path.glob("kept/*tile*"))[3:]:
        piece.unlink()
    before = listing(tmp_path / "kept")
    yield "kept"
    assert listing(tmp_path / "kept") == before
    assert seisdict.ddtf(DATA, checkpoint="kept", **OPTIONS).data.tobytes() == whole.tobytes()


@pytest.fixture
def client():
    with LocalCluster(n_workers=0, **HERE) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def started():
    with ExitStack() as processes:

        def start(*command, **streams):
            process = processes.enter_context(subprocess.Popen(command, text=True, **streams))
            processes.callback(process.kill)
            return process

        yield start


def test_a_scheduler_without_workers(client, half_done):
    with (
        dask.config.set({"distributed.scheduler.no-workers-timeout": "0.5s"}),
        pytest.raises(SeisdictError, match=r"has had no worker for 0\.5 s.*in the checkpoint"),
    ):
        seisdict.ddtf(DATA, scheduler=client, checkpoint=half_done, **OPTIONS)


def test_a_scheduler_that_dies(started, half_done, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    scheduler = started(sys.executable, "-c", SCHEDULER % HERE, **pipes)
    address = scheduler.stdout.readline().strip()
    (tmp_path / "in.rsf").write_bytes(embedded(DATA))
    with open("in.rsf") as source:
        command = [*command_for("ddtf"), *WORDS, f"scheduler={address}", f"checkpoint={half_done}"]
        job = started(*command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert scheduler.stdout.readline() == "busy\n"
    scheduler.kill()
    written, said = job.communicate()
    assert (job.returncode, written) == (1, "")
    assert said.startswith(f"sfddtf: the scheduler at {address} has stopped")
    assert said.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("\n", "is empty"),
        *((text, "holds no scheduler's address") for text in ("{}", "[", "7")),
    ],
)
def test_a_scheduler_file_without_an_address(tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr(schedulers, "FILE_PATIENCE", 0.01)
    (tmp_path / "scheduler.json").write_text(text)
    with pytest.raises(SeisdictError, match=f"scheduler.json {cause}"):
        seisdict.ddtf(DATA, scheduler="scheduler.json", **OPTIONS)


def test_a_worker_without_seisdict_and_then_with_another(client, started, half_done):
    started(sys.executable, "-c", WORKER, client.scheduler.address, stderr=subprocess.DEVNULL)
    client.wait_for_workers(1)
    with pytest.raises(SeisdictError, match=r"worker at tcp://127\.0\.0\.1:\d+ cannot import seisdict"):
        seisdict.ddtf(DATA, scheduler=client, checkpoint=half_done, **OPTIONS)

    def install_another():
        del sys.modules["seisdict"]
        __import__("seisdict").__version__ = "0.0.7"

    client.run(install_another)
    with pytest.raises(SeisdictError, match=r"another version of seisdict, 0\.0\.7"):
        seisdict.ddtf(DATA, scheduler=client, checkpoint=half_done, **OPTIONS)


def test_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text("import seisdict\nseisdict.ddtf([[1, 2], [3, 5]], scheduler='local')")
    said = run([sys.executable, "script.py"], tmp_path).stderr
    assert said.count("Traceback") == 1
    assert said.endswith('under if __name__ == "__main__":\n')


def test_a_worker_with_another_python(client, started, half_done):
    older = f"import distributed.versions as v; v.get_system_info = lambda: {{'python': '3.9.1'}}{WORKER}"
    started(sys.executable, "-c", older, client.scheduler.address, stderr=subprocess.DEVNULL)
    client.wait_for_workers(1)
    with pytest.raises(SeisdictError, match=r"worker at tcp://\S+ runs Python 3\.9, and this program 3\.1"):
        seisdict.ddtf(DATA, scheduler=client, checkpoint=half_done, **OPTIONS)


def test_workers_of_many_threads_share_the_tiles():
    seisdict.ddtf(DATA, **OPTIONS)
    with LocalCluster(n_workers=3, threads_per_worker=16, **HERE) as cluster, Client(cluster) as client:
        client.run(lambda: seisdict.ddtf(DATA, **OPTIONS) and None)  # so that none is still starting
        seisdict.ddtf(np.tile(DATA, (2, 1, 1)), scheduler=client, **OPTIONS)
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    assert sum(counts) >= 12
    assert min(counts) >= 2
