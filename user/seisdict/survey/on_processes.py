"""Worker processes on this machine, which unlike threads never wait for each other's Python.

A worker is a new interpreter that imports seisdict alone, so it shares no lock, file or script with the
caller. It reads files itself, and asks for other samples. It only computes: on any error it ends in silence,
and the caller does that piece itself.
"""

import logging
import queue
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import say_once
from seisdict.base.processes import start_python
from seisdict.base.threads import using_threads
from seisdict.survey.job import Job
from seisdict.survey.volumes import Box, Volume, read_traces

Outcome = TypeVar("Outcome")

A_PROCESS = 130 << 20  # bytes that a worker needs of its own, for Python, Numba and the kernels
HEED = 0.1  # seconds between two looks at whether the run has ended


class Workers(ExitStack):
    """Up to `count` of them, which end with the `with` block."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        with suppress(OSError):  # out of descriptors
            for _ in range(count):
                self._idle.put(_Worker(self))

    def run(
        self,
        work: Callable[[Job, int], Outcome],
        job: Job,
        number: int,
        threads: int,
        heed: Callable[[], None],
    ) -> list[Outcome]:
        """`work(job, number)` on so many `threads`, or nothing if no worker can. `heed` raises to give up."""
        with suppress(queue.Empty, EOFError, OSError):
            worker = self._idle.get_nowait()
            outcome = worker.run(work, job, number, threads, heed)
            self._idle.put(worker)
            return [outcome]
        return []


class _Worker:
    def __init__(self, stack: ExitStack) -> None:
        self._line, theirs = Pipe()
        self._job: Job | None = None
        self._lent: list[Volume] = []
        stack.enter_context(self._line)
        with theirs:
            start_python(f"from {__name__} import serve; serve({theirs.fileno()})", stack, theirs.fileno())

    def run(self, work: object, job: Job, number: int, threads: int, heed: Callable[[], None]) -> Any:
        news = None if job is self._job else replace(job, tiled=job.tiled.moved(self._lend))
        self._line.send((work, news, number, threads))
        self._job = job
        while True:
            while not self._line.poll(HEED):
                heed()
            match self._line.recv():
                case "done", outcome:
                    return outcome
                case "say", line:
                    say_once(line)
                case "read", index, box:
                    self._line.send(self._lent[index].read(box))
                case "traces", index, numbers, times:
                    self._line.send(read_traces(self._lent[index], numbers, times))

    def _lend(self, volume: Volume) -> Any:
        if hasattr(volume, "path"):
            return volume
        self._lent.append(volume)
        return _Lent(len(self._lent) - 1, volume.shape)


@dataclass(frozen=True)
class _Lent:
    """In a worker, the samples that only the caller has."""

    index: int
    shape: Shape

    def read(self, box: Box) -> Array:
        return _caller.ask("read", self.index, box)

    def read_traces(self, numbers: Array, times: slice) -> Array:
        return _caller.ask("traces", self.index, numbers, times)


class _Caller(logging.Handler):
    """A worker's end of the line, which any of its threads may use."""

    line: Connection
    turn = threading.Lock()

    def ask(self, *question: object) -> Any:
        with self.turn:
            self.line.send(question)
            return self.line.recv()

    def emit(self, record: logging.LogRecord) -> None:
        with self.turn:
            self.line.send(("say", record.getMessage()))


_caller = _Caller()


def serve(descriptor: int) -> None:
    """The life of a worker. It ends when the line closes, as it does if the caller dies."""
    _caller.line = Connection(descriptor)
    logging.getLogger("seisdict").addHandler(_caller)
    (work, job, number, threads) = _caller.line.recv()
    with using_threads(1):  # limits BLAS once for all pieces
        while True:
            with using_threads(threads):
                outcome = work(job, number)
            work, news, number, threads = _caller.ask("done", outcome)
            job = news or job
