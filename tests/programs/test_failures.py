"""Whatever goes wrong, there is one line, nothing that looks like a result, and nothing lost."""

import os
import resource
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from processes import (
    WITHOUT_SWIG,
    copy_of_madagascar,
    embedded,
    environment,
    listing,
    refusal,
    run,
    seisdict,
    sfddtf,
)
from seisdict.programs.filters import command_for

ZEROS = np.zeros((300, 200))  # needs no computing, and is more than a pipe holds
FILTER = "import sys; from seisdict.Mddtf import main; sys.exit(main())"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    (folder / "in.rsf").write_bytes(embedded(ZEROS))
    (folder / "out.rsf").touch()
    before = listing(folder)
    yield folder
    assert listing(folder) == before
    assert sorted(os.listdir(folder)) == ["in.rsf", "out.rsf"]


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("sigma=a\nb", "sigma=a b must be a finite number"),
        ("mask=absent.rsf", "cannot read mask=absent.rsf: No such file"),
        ("dict=in.rsf", "dict=in.rsf is not a saved dictionary"),
        ("dictout=d.rsf", "nothing to save"),
        ("datapath=absent/", "to absent/out.rsf@: No such file"),
        ("residual=absent/r.rsf", "cannot write absent/r.rsf"),
        ("residual=in.rsf", "already uses"),
        ("residual=out.rsf", "already uses"),
        ("out=in.rsf", "already uses"),
        ("out=out.rsf", "already uses"),
    ],
)
def test_bad_requests(folder, argument, cause):
    line = refusal(sfddtf(folder, argument, stdout="out.rsf"))
    assert line.startswith("sfddtf: ")
    assert cause in line


def test_a_failed_program_upstream_is_an_error_and_not_a_call_for_help(folder):
    assert "is empty" in refusal(sfddtf(folder, stdin=b""))
    assert "no input" in refusal(sfddtf(folder, "in.rsf", stdin=None))


def test_m8r_is_demanded_only_by_name(folder):
    command = [sys.executable, "-c", "import sys; sys.modules['m8r'] = None\n" + FILTER]
    assert run(command, folder, "in.rsf").returncode == 0
    assert "m8r does not import" in refusal(run([*command, "io=m8r"], folder, "in.rsf"))


def test_unknown_command(folder):
    assert "the nearest is install" in refusal(seisdict(folder, "instal"))


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))


@pytest.mark.parametrize("argument", ["verb=n", "out=stdout", "memsize=1", "residual=r.rsf"])
def test_full_disk(folder, argument):
    done = sfddtf(folder, "io=builtin", argument, stdout="out.rsf", preexec_fn=small_disk)
    assert "cannot write" in refusal(done)


@pytest.mark.madagascar
@pytest.mark.parametrize("start", ["", WITHOUT_SWIG])
def test_full_disk_under_m8r(folder, tmp_path, start):
    env = copy_of_madagascar(tmp_path / "root")
    (tmp_path / "samples").write_bytes(ZEROS.astype("f4").tobytes())
    header = f'n1=200 n2=300 data_format=native_float in="{tmp_path}/samples"'.encode()
    command = [sys.executable, "-c", start + FILTER, "io=m8r"]
    assert "cannot write" in refusal(run(command, folder, header, "out.rsf", env, preexec_fn=small_disk))


def started(folder, *arguments, **streams):
    command = [*command_for("ddtf"), *arguments]
    return subprocess.Popen(command, cwd=folder, env=environment(folder), stderr=subprocess.PIPE, **streams)


def test_closed_pipe(folder):
    with (
        (folder / "in.rsf").open("rb") as source,
        started(folder, stdin=source, stdout=subprocess.PIPE) as job,
    ):
        job.stdout.read(10)
        job.stdout.close()
        assert job.stderr.read() == b"sfddtf: cannot write the output: the next program closed the pipe\n"
    assert job.returncode == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interruption(folder, number):
    """The job is stopped while it waits for the rest of its input, with its outputs open."""
    with (
        (folder / "out.rsf").open("wb") as sink,
        started(
            folder,
            *("residual=r.rsf", "memsize=1"),
            stdin=subprocess.PIPE,
            stdout=sink,
            preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
        ) as job,
    ):
        job.stdin.write(embedded(ZEROS)[:-1000])
        job.stdin.flush()
        while not list(folder.glob(".seisdict-*/samples")) and job.poll() is None:
            time.sleep(0.02)
        job.send_signal(number)
        assert job.stderr.read() == b"sfddtf: interrupted; no result was written\n"
    assert job.returncode == 128 + number


def test_interruption_inside_a_finaliser_is_not_lost(folder):
    script = """
import os, signal, sys, time
from seisdict.programs.console import run_program
class Finalised:
    def __del__(self):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(5)
def work():
    Finalised()
    time.sleep(5)
sys.exit(run_program("sfddtf", work))
"""
    done = run([sys.executable, "-c", script], folder)
    assert (done.returncode, done.stderr) == (143, "sfddtf: interrupted; no result was written\n")
