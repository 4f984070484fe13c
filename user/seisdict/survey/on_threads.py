"""Run the pieces of a job on this machine: side by side where memory allows, so that no step is serial."""

import math
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import TypeVar

from seisdict.base import progress
from seisdict.base.threads import in_parallel, pool_of, using_threads
from seisdict.survey.job import Job, Tiled
from seisdict.survey.on_processes import A_PROCESS, Workers

Outcome = TypeVar("Outcome")

WORTH_PROCESSES = 1 << 21  # samples: a smaller job would not win back the second that they take to start
GIL_BOUND = 4  # lanes: more of them in one process add nothing


@contextmanager
def on_this_machine(tiled: Tiled, wanted: int) -> Iterator["Threads"]:
    """With worker processes, where the job is large and enough of them fit in memory."""
    tiling = tiled.tiling
    count = tiling.threads(wanted)
    alone = Threads(count, min(tiling.room(count), len(tiling)))
    fitting = [n for n in range(2, alone.lanes + 1) if n <= tiling.room(count, n * A_PROCESS / count)]
    apart = Threads(count, max(fitting, default=1))
    samples = math.prod(tiling.shape) * math.prod(tiled.layout.factors)
    if samples < WORTH_PROCESSES or apart.lanes < max(2, min(alone.lanes, GIL_BOUND)):
        yield alone
        return
    with Workers(apart.lanes) as workers:
        yield replace(apart, workers=workers)


@dataclass(frozen=True)
class Threads:
    count: int
    room: int  # tiles that fit in memory at once
    workers: Workers | None = None  # one for each lane, which does its work

    @property
    def lanes(self) -> int:
        """Tiles that run at once: as many as fit and can have equal shares of the threads."""
        return self.count // -(-self.count // max(self.room, 1))

    def run(
        self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int]
    ) -> Generator[Outcome, None, None]:
        """`work(job, number)` for each number, in order. The few that end a run share all the threads."""
        in_full_rounds = len(numbers) - len(numbers) % self.lanes
        if in_full_rounds:
            with progress.part(in_full_rounds / len(numbers)):
                yield from self._abreast(work, job, numbers[:in_full_rounds], self.lanes)
        if rest := numbers[in_full_rounds:]:
            yield from self._abreast(work, job, rest, len(rest))

    def _abreast(
        self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int], lanes: int
    ) -> Generator[Outcome, None, None]:
        ended, share = threading.Event(), self.count // lanes

        def give_up_if_ended(_: float = 0) -> None:
            """Only the main thread hears Ctrl-C, and it should not have to wait for whole tiles."""
            if ended.is_set():
                raise CancelledError

        def here(number: int) -> Outcome:
            with using_threads(share):
                return work(job, number)

        def in_lane(number: int) -> Outcome:
            with progress.reporting_to(give_up_if_ended) if lanes > 1 else nullcontext():
                done = self.workers and self.workers.run(work, job, number, share, give_up_if_ended)
                give_up_if_ended()
                return done[0] if done else here(number)

        with (pool_of if self.workers else using_threads)(lanes):
            try:
                outcomes = in_parallel(in_lane, numbers)
                for _ in progress.steps(numbers, 1):
                    yield next(outcomes)
            finally:
                ended.set()
