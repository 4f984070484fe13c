"""Run the pieces of a job on dask.distributed. Only file names and dictionaries cross the scheduler."""

import functools
import hashlib
import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import repeat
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
ROLL_CALL = 1.0  # seconds between two counts of the workers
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
        waiting, running, rolls = iter(enumerate(numbers)), as_completed(loop=self.client.loop), self._rolls()
        pending: dict[Any, tuple[int, str | None]] = {}  # the index of each future, and its worker
        outcomes: dict[int, Outcome] = {}

        def submit_more() -> None:
            for worker, (index, number) in zip(_vacancies(next(rolls), pending), waiting, strict=False):
                where = {"workers": [worker], "allow_other_workers": True} if worker else {}
                future = self.client.submit(envoy, release, parcel, number, key=(name, index), **where)
                pending[future] = index, worker
                running.add(future)

        with self._faults_explained():
            # As a task and not as scattered data, the job outlives the worker that holds it.
            parcel = self.client.submit(bytes, pickle.dumps((work, job, self.threads)), key=f"job-{name}")
            try:
                for _ in progress.steps(numbers, 1):
                    submit_more()
                    while not running.has_ready():
                        time.sleep(ROLL_CALL / 100)
                        submit_more()
                    finished = next(running)
                    outcomes[pending.pop(finished)[0]] = self._outcome_of(finished)
            finally:
                for future in (parcel, *pending):
                    future.release()
        return [outcomes[index] for index in range(len(numbers))]

    def _rolls(self) -> Iterator[dict[str, int]]:
        """The threads of each worker, as last counted. Dask alone would wait for ever for a worker."""
        patience = _seconds("distributed.scheduler.no-workers-timeout", WORKER_PATIENCE)
        staffed, known = time.monotonic(), set[str]()
        while True:
            roll = self._asked(functools.partial(self.client.nthreads, asynchronous=True))
            if roll.keys() - known:
                self._require_same_python()
            counted, known = time.monotonic(), set(roll)
            staffed = counted if roll else staffed
            if counted > staffed + patience:
                raise self._deserted(patience)
            yield roll
            while time.monotonic() < counted + ROLL_CALL:
                yield roll

    def _require_same_python(self) -> None:
        """Dask sends functions as bytecode, on which another Python fails in obscure ways."""
        ours, found = sys.version_info[:2], self._asked(self.client.get_versions)
        hosts = {f"the worker at {address}": each for address, each in found["workers"].items()}
        for who, versions in (hosts | {f"the scheduler at {self.address}": found["scheduler"]}).items():
            if (theirs := versions["host"]["python"].split(".")[:2]) != list(map(str, ours)):
                raise SeisdictError(
                    f"{who} runs Python {'.'.join(theirs)}, and this program {ours[0]}.{ours[1]}; "
                    f"start them from one environment{self.resume}"
                )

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
            self._require_same_python()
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
            if not isinstance(error, SeisdictError):
                self._require_same_python()  # of a worker that joined since the last count
            raise

    def _deserted(self, seconds: float) -> SeisdictError:
        return SeisdictError(
            f"the scheduler at {self.address} has had no worker for {seconds:g} s; start workers, or wait "
            f"for a queue with DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT=2h{self.resume}"
        )

    def _lost(self) -> SeisdictError:
        return SeisdictError(
            f"the scheduler at {self.address} has stopped, or dropped the job; start it again{self.resume}"
        )


def _vacancies(roll: dict[str, int], pending: dict[Any, tuple[int, str | None]]) -> Iterable[str | None]:
    """The workers to give one more piece each; None leaves the choice to Dask.

    Dask would give a worker a piece for each of its threads, though it runs one at a time on all of them.
    """
    if set(roll.values()) == {1}:
        return repeat(None, MOST_PENDING - len(pending))
    if not roll:  # one waiting piece tells an adaptive cluster to start
        return repeat(None, not pending)
    return sorted(roll.keys() - {worker for _, worker in pending.values()})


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
