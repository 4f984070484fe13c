import threading
import time

import numpy as np
import pytest
import seisdict
from seisdict.base import progress
from seisdict.base.threads import in_parallel
from seisdict.survey.on_threads import Threads
from synthetic import events, noisy


@pytest.mark.parametrize(("count", "room", "lanes"), [(2, 9, 2), (4, 3, 2), (6, 3, 3), (4, 1, 1), (4, 0, 1)])
def test_tiles_run_side_by_side_as_far_as_memory_allows_and_use_every_thread(count, room, lanes):
    tiles, everyone = set(), threading.Barrier(count, timeout=20)

    def work(_, number):
        tiles.add(threading.get_ident())
        list(in_parallel(lambda _: everyone.wait(), range(count // lanes)))
        return number

    assert list(Threads(count, room).run(work, None, range(2 * lanes))) == list(range(2 * lanes))
    assert len(tiles) == lanes


def test_the_last_tile_has_all_the_threads():
    both, shares = threading.Barrier(2, timeout=20), []

    def work(_, number):
        return len(list(in_parallel(lambda _: both.wait(), range(1 + (number == 4)))))

    with progress.reporting_to(shares.append):
        assert list(Threads(2, 9).run(work, None, range(5))) == [1, 1, 1, 1, 2]
    assert sorted(set(np.round(shares, 6))) == [0.2, 0.4, 0.6, 0.8, 1]


def test_a_failure_stops_the_tiles_that_are_under_way():
    both, finished = threading.Barrier(2, timeout=20), []

    def work(_, number):
        both.wait()
        if number == 0:
            raise KeyboardInterrupt
        for _ in progress.steps(range(2000)):
            time.sleep(0.01)
        finished.append(number)

    with pytest.raises(KeyboardInterrupt):
        list(Threads(2, 2).run(work, None, range(2)))
    assert not finished


def test_gathers_have_the_same_bytes_for_any_number_of_threads():
    gathers = noisy(events((5, 24, 64)), 5)
    results = [seisdict.mcddtf(gathers, ndim=2, preset="fast", threads=count).data for count in (1, 2, 4, 11)]
    assert len({each.tobytes() for each in results}) == 1
