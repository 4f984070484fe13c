"""Tiled runs that are interrupted or spread over workers end in the bytes of a plain run."""

import json
import os
import signal
import time

import numpy as np
import pytest
import seisdict
from distributed import Client, LocalCluster, SchedulerPlugin
from seisdict import SeisdictError
from seisdict.base.progress import reporting_to
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from surveys import run, start
from synthetic import events, noisy, trace_mask

NOISY = noisy(events((300, 400), slopes=np.linspace(-0.6, 0.6, 9)), 5)
OPTIONS = {"preset": "paper", "niter": 2, "memsize": 1}
WORDS = [f"{name}={value}" for name, value in OPTIONS.items()]


@pytest.fixture(scope="module")
def plain():
    return seisdict.ddtf(NOISY, **OPTIONS).data


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DATAPATH", raising=False)
    write_rsf("noisy.rsf", NOISY)


@pytest.fixture(scope="module")
def client():
    quiet = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=2, **quiet) as cluster, Client(cluster) as client:
        yield client


def test_a_killed_job_resumes_from_its_finished_tiles(plain, tmp_path):
    job = start("ddtf", "noisy.rsf", "clean.rsf", "checkpoint=kept", *WORDS)
    while len(list(tmp_path.glob("kept/*tile*.npz"))) < 3 and job.poll() is None:
        time.sleep(0.002)
    job.kill()
    job.communicate()
    assert (job.returncode, (tmp_path / "clean.rsf").stat().st_size) == (-signal.SIGKILL, 0)
    damaged, *sound = tmp_path.glob("kept/*tile*.npz")
    damaged.write_bytes(damaged.read_bytes()[:-900])
    stamps = [each.stat().st_mtime_ns for each in sound]

    run("ddtf", "noisy.rsf", "clean.rsf", "checkpoint=kept", "threads=2", "residual=rest.rsf", *WORDS)
    assert read_rsf("clean.rsf")[0].tobytes() == plain.tobytes()
    np.testing.assert_array_equal(read_rsf("rest.rsf")[0], NOISY - plain)
    assert [each.stat().st_mtime_ns for each in sound] == stamps
    assert len(list(tmp_path.glob("kept/*tile*.npz"))) > len(sound) + 1


def test_a_checkpoint_of_another_job_is_refused():
    part, options = NOISY[:100, :200], OPTIONS | {"checkpoint": "kept"}
    first = seisdict.ddtf(part, **options)
    again = seisdict.ddtf(part, **options)
    assert (again.sigma, again.dictionary.atoms.tobytes()) == (first.sigma, first.dictionary.atoms.tobytes())
    other = part.copy()
    other[-1, -1] += 1
    for data, change, named in (
        (other, {}, "input"),
        (part, {"mask": trace_mask(part.shape)}, "input"),
        (part, {"strength": 2}, "strength"),
        (part, {"memsize": 100}, "memsize"),
        (part, {"dict": first.dictionary}, "dict"),
    ):
        with pytest.raises(SeisdictError, match=f"differs in .*{named}"):
            seisdict.ddtf(data, **options | change)
    with pytest.raises(SeisdictError, match="cannot be used as a folder"):
        seisdict.ddtf(part, checkpoint="noisy.rsf")


def test_a_killed_worker_costs_no_bytes(client, plain, tmp_path):
    victim, shares = min(client.run(os.getpid).values()), []

    def kill_midway(done):
        if done > 0.3 >= max(shares, default=0):
            os.kill(victim, signal.SIGKILL)
        shares.append(done)

    with reporting_to(kill_midway):
        result = seisdict.ddtf(NOISY, scheduler=client, **OPTIONS)
    assert result.data.tobytes() == plain.tobytes()
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()
    assert shares[-1] == 1
    assert not list(tmp_path.glob("seisdict-*"))


class Weighing(SchedulerPlugin):
    """Adds up the sizes of the results of tasks."""

    name, total = "weighing", 0

    def transition(self, key, start, finish, *args, nbytes=None, **kwargs):
        self.total += (nbytes or 0) if finish == "memory" else 0


@pytest.mark.parametrize("named_by", ["address", "file"])
def test_a_program_reaches_a_scheduler_and_sends_it_no_samples(client, plain, named_by):
    with open("scheduler.json", "w") as file:
        json.dump({"address": client.scheduler.address}, file)
    where = "scheduler.json" if named_by == "file" else client.scheduler.address
    client.register_plugin(Weighing())
    run("ddtf", "noisy.rsf", "clean.rsf", f"scheduler={where}", *WORDS)
    assert read_rsf("clean.rsf")[0].tobytes() == plain.tobytes()
    assert 0 < client.cluster.scheduler.plugins["weighing"].total < NOISY.nbytes / 4


def test_no_worker_writes_a_part_of_a_file_that_others_write_too(client, plain):
    """NFS caches whole pages, so hosts that write beside each other can undo each other's work."""

    def forbid(forbidden):
        from seisdict.survey.volumes import DiskVolume

        DiskVolume.write, DiskVolume.usual = (
            (None, DiskVolume.write) if forbidden else (DiskVolume.usual, None)
        )

    client.run(forbid, True)
    try:
        run("ddtf", "noisy.rsf", "clean.rsf", f"scheduler={client.scheduler.address}", *WORDS)
    finally:
        client.run(forbid, False)
    assert read_rsf("clean.rsf")[0].tobytes() == plain.tobytes()


def test_a_local_cluster_is_started_and_stopped_in_silence(plain):
    assert run("ddtf", "noisy.rsf", "clean.rsf", "scheduler=local", "threads=1", *WORDS) == ""
    assert read_rsf("clean.rsf")[0].tobytes() == plain.tobytes()


def test_a_refusal_on_a_worker_reaches_the_user(client):
    wrong = seisdict.Dictionary("unheard-of", np.ones((1, 4, 4), "f4"))
    with pytest.raises(SeisdictError, match="unheard-of"):
        seisdict.ddtf(NOISY, scheduler=client, dict=wrong, **OPTIONS)
    with pytest.raises(SeisdictError, match="scheduler file that exists"):
        seisdict.ddtf(NOISY, scheduler="absent.json")
