"""Run tiles side by side in copies of this process, which unlike threads never wait for each other's Python.

A copy only computes. If it meets anything else, such as an error, it
ends in silence, and this process does that tile itself.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO, NoReturn, TypeVar

from seisdict.base import progress
from seisdict.base.threads import using_threads
from seisdict.survey.job import Job
from seisdict.survey.on_threads import Threads
from seisdict.survey.volumes import ArrayVolume, DiskVolume, Volume

Outcome = TypeVar("Outcome")

A_PROCESS = 60 << 20  # bytes that a copy needs of its own: linked kernels, written pages and a waiting result


@dataclass(frozen=True)
class Forks:
    threads: Threads  # one copy stands for each; they also do what the copies cannot

    def run(
        self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int]
    ) -> Generator[Outcome, None, None]:
        """`work(job, number)` for each number, in order."""
        lanes, done = self.threads.count, 0
        while rest := numbers[done:]:
            if forked := rest[: len(rest) // lanes * lanes] if _can_fork(job) else ():
                with (
                    progress.part(len(forked) / len(rest)),
                    closing(_in_copies(partial(work, job), forked, lanes)) as made,
                ):
                    for outcome in made:
                        done += 1
                        yield outcome
            if here := numbers[done : done + lanes] if forked else rest:
                with progress.part(len(here) / (len(numbers) - done)):
                    yield from self.threads.run(work, job, here)
                done += len(here)


def _can_fork(job: Job) -> bool:
    """Copies would share the position of a file that m8r holds open. Only Linux forks safely after BLAS."""
    kinds = set()

    def noted(volume: Volume) -> Volume:
        kinds.add(type(volume))
        return volume

    job.tiled.moved(noted)
    return sys.platform == "linux" and kinds <= {ArrayVolume, DiskVolume}


def _in_copies(
    work: Callable[[int], Outcome], numbers: Sequence[int], lanes: int
) -> Generator[Outcome, None, None]:
    """The outcomes in order, up to the first that a copy fails to send."""
    pipes: list[BinaryIO] = []
    with ExitStack() as stack:
        try:
            for lane in range(lanes):
                reading, writing = os.pipe()
                pipes.append(stack.enter_context(open(reading, "rb")))
                with open(writing, "wb") as sending:
                    if (copy := os.fork()) == 0:
                        _serve(work, numbers[lane::lanes], sending, pipes)
                stack.callback(_end, copy)
        except OSError:
            return
        for index in progress.steps(range(len(numbers)), 1):
            try:
                outcome = pickle.load(pipes[index % lanes])
            except (EOFError, pickle.UnpicklingError):
                return
            yield outcome


def _serve(
    work: Callable[[int], object], numbers: Sequence[int], sending: BinaryIO, pipes: list[BinaryIO]
) -> NoReturn:
    """A result is sent while the next is made. With no reader left open, sending fails if the parent dies."""

    def send(outcome: object) -> None:
        pickle.dump(outcome, sending)
        sending.flush()

    try:
        for pipe in pipes:
            pipe.close()
        sent: Future[None] | None = None
        with ThreadPoolExecutor(1) as sender, progress.reporting_to(None), using_threads(1):
            for number in numbers:
                outcome = work(number)
                if sent is not None:
                    sent.result()
                sent = sender.submit(send, outcome)
    finally:
        os._exit(0)  # the parent's files and their cleanup are not this copy's


def _end(copy: int) -> None:
    os.kill(copy, signal.SIGKILL)
    os.waitpid(copy, 0)
