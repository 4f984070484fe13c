"""Reach the Dask scheduler that `scheduler=` names, or start one, or say in one line why not."""

import json
import logging
import multiprocessing
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from seisdict.base.errors import SeisdictError

FILE_PATIENCE = 2.0  # seconds; a scheduler that is starting makes its file a moment before it fills it
FAREWELL = 5.0  # seconds that a scheduler gets to take its leave; one that hangs never does
PROBE = "seisdict-main-guard-probe"  # the name of the process that tries to import the user's script
UNGUARDED = 86  # its exit status, if the script reaches us again; any that Python does not use would do


@contextmanager
def client_of(scheduler: Any, local_workers: int) -> Iterator[Any]:
    """A client that the caller gave is left open. One of our own keeps Dask's log off stderr."""
    try:
        from distributed import Client, LocalCluster
        from distributed.utils import silence_logging_cmgr
    except ImportError:
        raise SeisdictError(
            "scheduler= needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running":
            raise SeisdictError(
                "scheduler= is a Client that is closed or has lost its scheduler; make another"
            )
        yield scheduler
    elif scheduler == "local":
        _require_main_guard()
        with (
            LocalCluster(
                n_workers=local_workers,
                threads_per_worker=1,
                memory_limit=0,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its health page needs a free port
                silence_logs=logging.CRITICAL,
            ) as local,
            Client(local, set_as_default=False) as client,
        ):
            yield client
    else:
        address = _address(scheduler)
        with silence_logging_cmgr(logging.CRITICAL):
            try:
                client = Client(address, set_as_default=False)
            except (OSError, ValueError, ImportError) as error:
                raise SeisdictError(f"scheduler={scheduler} cannot be reached: {error}") from None
            try:
                yield client
            finally:
                with suppress(TimeoutError):
                    client.close(timeout=FAREWELL)


def _address(scheduler: Any) -> str:
    if isinstance(scheduler, str | os.PathLike) and os.path.isfile(scheduler):
        return _address_in(Path(scheduler))
    if isinstance(scheduler, str) and ":" in scheduler:
        return scheduler
    raise SeisdictError(
        f"scheduler={scheduler} is not local, an address with a port, or a scheduler file that exists"
    )


def _address_in(file: Path) -> str:
    deadline = time.monotonic() + FILE_PATIENCE
    while True:
        text = file.read_bytes()
        with suppress(ValueError, KeyError, TypeError):
            if isinstance(address := json.loads(text)["address"], str) and address:
                return address
        if time.monotonic() > deadline:
            fault = "holds no scheduler's address" if text.strip() else "is empty"
            raise SeisdictError(
                f"scheduler={file} {fault}; start one with: dask scheduler --scheduler-file {file}"
            )
        time.sleep(FILE_PATIENCE / 20)


def _require_main_guard() -> None:
    """Each local worker begins by importing the user's script. Let one idle process try that first."""
    if multiprocessing.current_process().name == PROBE:
        raise SystemExit(UNGUARDED)
    probe = multiprocessing.get_context("spawn").Process(name=PROBE)
    probe.start()
    probe.join()
    if probe.exitcode == UNGUARDED:
        raise SeisdictError(
            'scheduler="local" starts workers that run the script again; '
            'put the script\'s work under if __name__ == "__main__":'
        )
    if probe.exitcode:
        raise SeisdictError(
            'scheduler="local" starts workers that import the script, and that failed; keep it in a file, '
            'with its work under if __name__ == "__main__":'
        )
