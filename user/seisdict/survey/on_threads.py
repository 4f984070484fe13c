"""Run the pieces of a job on this machine: side by side where memory allows, so that no step is serial."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from seisdict.base import progress
from seisdict.base.threads import in_parallel, using_threads
from seisdict.survey.job import Job

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Threads:
    count: int
    room: int  # tiles that fit in memory at once

    def run(
        self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int]
    ) -> Generator[Outcome, None, None]:
        """`work(job, number)` for each number, in order. The few that end a run share all the threads."""
        lanes = self.count // -(-self.count // max(self.room, 1))
        in_full_rounds = len(numbers) - len(numbers) % lanes
        if in_full_rounds:
            with progress.part(in_full_rounds / len(numbers)):
                yield from self._abreast(partial(work, job), numbers[:in_full_rounds], lanes)
        if rest := numbers[in_full_rounds:]:
            yield from self._abreast(partial(work, job), rest, len(rest))

    def _abreast(
        self, work: Callable[[int], Outcome], numbers: Sequence[int], lanes: int
    ) -> Generator[Outcome, None, None]:
        if lanes == 1:
            with using_threads(self.count):
                yield from map(work, progress.steps(numbers, 1))
            return
        ended = threading.Event()

        def give_up_if_ended(_: float) -> None:
            """Only the main thread hears Ctrl-C, and it should not have to wait for whole tiles."""
            if ended.is_set():
                raise CancelledError

        def in_lane(number: int) -> Outcome:
            with progress.reporting_to(give_up_if_ended), self._share_of_threads(lanes):
                return work(number)

        with using_threads(lanes):
            try:
                outcomes = in_parallel(in_lane, numbers)
                for _ in progress.steps(numbers, 1):
                    yield next(outcomes)
            finally:
                ended.set()

    def _share_of_threads(self, lanes: int) -> AbstractContextManager[None]:
        return using_threads(self.count // lanes) if self.count >= 2 * lanes else nullcontext()
