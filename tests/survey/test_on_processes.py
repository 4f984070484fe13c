"""Worker processes give the bytes that this one would, and whatever they cannot do is done here."""

import os
import signal

import numpy as np
import pytest
import seisdict
from piecework import Whole, by_whom, failing_at_three, failing_in_a_worker
from seisdict.survey import on_threads
from seisdict.survey.job import Job
from seisdict.survey.on_processes import Workers
from seisdict.survey.on_threads import Threads
from seisdict.survey.volumes import ArrayVolume
from synthetic import events, noisy

JOB = Job(Whole(ArrayVolume(np.arange(2000.0).reshape(-1, 2))), 0, 0, None, None)


def run(work, count=7):
    with Workers(2) as workers:
        yield from Threads(2, 2, workers).run(work, JOB, range(count))


def test_tiles_come_in_order_from_two_workers_that_read_the_callers_array():
    samples, makers = zip(*run(by_whom), strict=True)
    assert samples == tuple(4 * number + 1 for number in range(7))
    assert len(set(makers) - {os.getpid()}) == len(set(makers)) == 2


def test_what_a_worker_cannot_do_is_done_here():
    makers = list(run(failing_in_a_worker))
    assert makers[2] == os.getpid() != makers[1]


def test_an_error_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        list(run(failing_at_three))


@pytest.mark.parametrize("children", [signal.SIG_DFL, signal.SIG_IGN])
def test_no_worker_outlives_a_run_that_is_closed(children):
    usual = signal.signal(signal.SIGCHLD, children)
    try:
        outcomes = run(by_whom, 1000)
        workers = next(outcomes)[1], next(outcomes)[1]
        outcomes.close()
    finally:
        signal.signal(signal.SIGCHLD, usual)
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def test_a_function_gives_the_same_bytes_from_workers(monkeypatch):
    gathers, options = noisy(events((5, 24, 64)), 5), {"ndim": 2, "preset": "fast"}
    alone = seisdict.mcddtf(gathers, threads=1, **options).data
    monkeypatch.setattr(on_threads, "WORTH_PROCESSES", 0)
    monkeypatch.setattr("seisdict.survey.refining.recover", None)  # so that no tile can be done here
    assert seisdict.mcddtf(gathers, threads=2, **options).data.tobytes() == alone.tobytes()
