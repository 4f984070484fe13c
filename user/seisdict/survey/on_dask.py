"""Run the pieces of a job on dask.distributed. Only file names and dictionaries cross the scheduler."""

import functools
import hashlib
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from seisdict import __version__
from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.base.threads import default_threads, using_threads
from seisdict.options.running import Running
from seisdict.survey.job import Job
from seisdict.survey.schedulers import client_of

Outcome = TypeVar("Outcome")
MOST_PENDING = 10_000  # pieces that the scheduler knows of at a time; it takes about a millisecond for each
ROLL_CALL = 1.0  # seconds between two counts of the workers, while no piece finishes
WORKER_PATIENCE = "15s"  # without any worker: several times what Dask takes to replace one that died

_one_at_a_time = threading.Lock()  # a worker gives all its threads to one tile, and so keeps to memsize=


@contextmanager
def connected(running: Running) -> Iterator["Workers"]:
    """The workers of the scheduler that `scheduler=` names."""
    with client_of(running.scheduler, running.threads or default_threads()) as client:
        threads = 1 if running.scheduler == "local" else running.threads
        resume = "" if running.checkpoint is None else "; the finished tiles are in the checkpoint"
        yield Workers(client, client.scheduler.address, threads, resume)


@dataclass(frozen=True)
class Workers:
    client: Any
    address: str  # of the scheduler
    threads: int | None  # for each tile; None for all that its worker has
    resume: str  # how a message about lost workers ends

    def run(self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int]) -> list[Outcome]:
        """`work(job, number)` for each number. Dask gives the pieces of a worker that dies to the others."""
        from distributed import as_completed

        name, envoy, release = f"seisdict-{uuid.uuid4().hex}", _envoy(), _release()
        waiting, running = iter(enumerate(numbers)), as_completed(loop=self.client.loop)
        places: dict[Any, int] = {}
        outcomes: dict[int, Outcome] = {}
        with self._faults_explained():
            # As a task and not as scattered data, the job outlives the worker that holds it.
            parcel = self.client.submit(bytes, pickle.dumps((work, job, self.threads)), key=f"job-{name}")
            try:
                for _ in progress.steps(numbers, 1):
                    for place, number in islice(waiting, MOST_PENDING - len(places)):
                        future = self.client.submit(envoy, release, parcel, number, key=(name, place))
                        places[future] = place
                        running.add(future)
                    finished = self._next_of(running)
                    outcomes[places.pop(finished)] = self._outcome_of(finished)
            finally:
                for future in (parcel, *places):
                    future.release()
        return [outcomes[place] for place in range(len(numbers))]

    def _next_of(self, running: Any) -> Any:
        """Dask alone would wait for ever for a worker, or for a scheduler whose host is gone."""
        patience = _seconds("distributed.scheduler.no-workers-timeout", WORKER_PATIENCE)
        counted = staffed = time.monotonic()
        while not running.has_ready():
            time.sleep(ROLL_CALL / 100)
            if time.monotonic() < counted + ROLL_CALL:
                continue
            anyone = self._asked(functools.partial(self.client.nthreads, asynchronous=True))
            counted = time.monotonic()
            if anyone:
                staffed = counted
            elif counted > staffed + patience:
                raise self._deserted(patience)
        return next(running)

    def _asked(self, question: Callable[[], Any]) -> Any:
        """The scheduler's answer, within the time that Dask allows for connecting to it."""
        if self.client.status != "running":
            raise self._lost()
        return self.client.sync(question, callback_timeout=_seconds("distributed.comm.timeouts.connect"))

    def _outcome_of(self, future: Any) -> Any:
        outcome, fault = self._asked(functools.partial(self.client.gather, future, asynchronous=True))
        if fault:
            raise SeisdictError(
                f"{fault}; install this seisdict, {_release()}, for every worker{self.resume}"
            )
        return outcome

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError
        from distributed.scheduler import NoWorkerError

        try:
            yield
        except KilledWorker:
            raise SeisdictError(
                "one tile killed every worker it was given to; lower memsize= or give workers more memory"
            ) from None
        except FileNotFoundError as error:
            raise SeisdictError(
                f"a worker cannot find {error.filename}; keep the input, the datapath and any "
                "checkpoint on a file system that the workers share"
            ) from None
        except NoWorkerError as error:  # the scheduler's own patience ended before ours
            raise self._deserted(error.timeout) from None
        except (CancelledError, CommClosedError, TimeoutError):
            raise self._lost() from None
        except Exception as error:  # a client that has lost its scheduler fails in many more ways
            if self.client.status == "running" or isinstance(error, SeisdictError):
                raise
            raise self._lost() from None

    def _deserted(self, seconds: float) -> SeisdictError:
        return SeisdictError(
            f"the scheduler at {self.address} has had no worker for {seconds:g} s; start workers, or wait "
            f"for a queue with DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT=2h{self.resume}"
        )

    def _lost(self) -> SeisdictError:
        return SeisdictError(
            f"the scheduler at {self.address} has stopped, or dropped the job; start it again{self.resume}"
        )


def _envoy() -> Callable[[str, bytes, int], tuple[Any, str]]:
    """A nested function travels whole, so it can report from a worker that has no seisdict, or another one.

    It comes with every piece, since workers may join at any time. The job is sealed in bytes, so the
    scheduler needs no seisdict either.
    """

    def envoy(release: str, parcel: bytes, number: int) -> tuple[Any, str]:
        from distributed import get_worker

        worker = f"the worker at {get_worker().address}"
        try:
            import seisdict

            theirs = seisdict.__version__
            if release.startswith(f"{theirs}+"):
                from seisdict.survey.on_dask import _on_worker, _release

                if (theirs := _release()) == release:
                    return _on_worker(parcel, number), ""
            return None, f"{worker} has another version of seisdict, {theirs}"
        except ImportError as error:
            return None, f"{worker} cannot import seisdict ({error})"

    return envoy


def _on_worker(parcel: bytes, number: int) -> Any:
    from distributed import get_worker

    work, job, threads = pickle.loads(parcel)
    with _one_at_a_time, using_threads(job.tiled.tiling.threads(threads or get_worker().state.nthreads)):
        return work(job, number)


@functools.cache
def _release() -> str:
    """The version, and a digest of the source, which tells apart two checkouts between releases."""
    sources = sorted(Path(__file__).parents[1].glob("*/**/*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return f"{__version__}+{digest[:8]}"


def _seconds(setting: str, default: str | None = None) -> float:
    import dask.config
    from dask.utils import parse_timedelta

    return float(parse_timedelta(dask.config.get(setting, None) or default) or 0)
