import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from seisdict.survey.on_forks import Forks
from seisdict.survey.on_threads import Threads
from seisdict.survey.volumes import ArrayVolume

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),  # the test runner's threads
]
HERE = os.getpid()


def run(work, count=7, volume=None):
    job = SimpleNamespace(tiled=SimpleNamespace(moved=lambda move: move(volume or ArrayVolume(np.zeros(1)))))
    return Forks(Threads(2, 2)).run(lambda _, number: work(number), job, range(count))


def test_tiles_come_in_order_from_two_copies_and_the_odd_one_from_here():
    numbers, makers = zip(*run(lambda number: (number, os.getpid())), strict=True)
    assert numbers == tuple(range(7))
    assert len(set(makers[:6]) - {HERE}) == 2
    assert makers[6] == HERE


def test_an_error_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        list(run(lambda number: 1 / (number - 3)))


def test_no_copy_outlives_a_run_that_is_closed():
    outcomes = run(lambda _: os.getpid(), 1000)
    copies = next(outcomes), next(outcomes)
    outcomes.close()
    assert not any(os.path.exists(f"/proc/{copy}") for copy in copies)


def test_a_volume_with_an_open_file_of_its_own_stays_here():
    assert set(run(lambda _: os.getpid(), volume=object())) == {HERE}
