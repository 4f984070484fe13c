"""Run the pieces of a job on dask.distributed. Only file names and dictionaries cross the scheduler."""

import logging
import os
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from seisdict.base import progress
from seisdict.base.errors import SeisdictError
from seisdict.base.threads import default_threads, using_threads
from seisdict.options.running import Running
from seisdict.survey.job import Job

Outcome = TypeVar("Outcome")
MOST_PENDING = 10_000  # pieces that the scheduler knows of at a time

_one_at_a_time = threading.Lock()  # a worker gives all its threads to one tile, and so keeps to memsize=


@dataclass(frozen=True)
class Workers:
    client: Any
    threads: int | None  # for each tile; None for all that its worker has

    def run(self, work: Callable[[Job, int], Outcome], job: Job, numbers: Sequence[int]) -> list[Outcome]:
        """`work(job, number)` for each number. Dask gives the pieces of a worker that dies to the others."""
        from distributed import KilledWorker, as_completed

        name = f"seisdict-{uuid.uuid4().hex}"
        # As a task and not as scattered data, the job outlives the worker that holds it.
        held = self.client.submit(_itself, job, key=f"job-{name}")
        waiting, running = iter(enumerate(numbers)), as_completed(loop=self.client.loop)
        places: dict[Any, int] = {}
        outcomes: dict[int, Outcome] = {}
        try:
            for _ in progress.steps(numbers, 1):
                for place, number in islice(waiting, MOST_PENDING - len(places)):
                    future = self.client.submit(
                        _on_worker, work, held, number, self.threads, key=(name, place)
                    )
                    places[future] = place
                    running.add(future)
                finished = next(running)
                outcomes[places.pop(finished)] = finished.result()
        except KilledWorker:
            raise SeisdictError(
                "one tile killed every worker it was given to; lower memsize= or give workers more memory"
            ) from None
        except FileNotFoundError as error:
            raise SeisdictError(
                f"a worker cannot find {error.filename}; keep the input, the datapath and any "
                "checkpoint on a file system that the workers share"
            ) from None
        finally:
            for future in (held, *places):
                future.release()
        return [outcomes[place] for place in range(len(numbers))]


def _itself(job: Job) -> Job:
    return job


def _on_worker(work: Callable[[Job, int], Outcome], job: Job, number: int, threads: int | None) -> Outcome:
    from distributed import get_worker

    with _one_at_a_time, using_threads(threads or get_worker().state.nthreads):
        return work(job, number)


@contextmanager
def connected(running: Running) -> Iterator[Workers]:
    """The workers of the scheduler that `scheduler=` names. A client that the caller gave is left open."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise SeisdictError(
            "scheduler= needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    scheduler = running.scheduler
    if isinstance(scheduler, Client):
        yield Workers(scheduler, running.threads)
    elif scheduler == "local":
        with (
            LocalCluster(
                n_workers=running.threads or default_threads(),
                threads_per_worker=1,
                memory_limit=0,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its health page needs a free port
                silence_logs=logging.CRITICAL,
            ) as local,
            Client(local, set_as_default=False) as client,
        ):
            yield Workers(client, 1)
    else:
        try:
            client = Client(**_address(scheduler), set_as_default=False)
        except (OSError, ValueError, KeyError) as error:
            raise SeisdictError(f"scheduler={scheduler} cannot be reached: {error}") from None
        with client:
            yield Workers(client, running.threads)


def _address(scheduler: Any) -> dict[str, str]:
    if isinstance(scheduler, str | os.PathLike) and os.path.isfile(scheduler):
        return {"scheduler_file": os.fspath(scheduler)}
    if isinstance(scheduler, str) and ":" in scheduler:
        return {"address": scheduler}
    raise ValueError("it is not local, an address with a port, or a scheduler file that exists")
