"""One pool of threads, each with a single-threaded BLAS, so that cores are never oversubscribed.

Work is cut into pieces that depend on the data alone and results are taken in order, so the number
of threads never changes a result.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from seisdict.base.cores import allowed_cores
from seisdict.base.forking import no_fork

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Pool threads start with an empty context, so work nested inside a piece runs serially.
_pool: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)
_caller: ContextVar[int | None] = ContextVar("caller", default=None)


def default_threads() -> int:
    """OMP_NUM_THREADS where it is set, else the cores this process may use.

    A Madagascar flow sets it to all the machine's cores, which says nothing of how many are allowed.
    """
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked) not in (0, os.cpu_count()):
        return int(asked)
    return allowed_cores()


class _SerialBlas:
    """BLAS's limit belongs to the process: the first of overlapping calls sets it, the last restores it."""

    def __init__(self) -> None:
        self._users, self._restore = 0, ExitStack()

    def __enter__(self) -> None:
        with no_fork:
            import scipy.linalg  # noqa: F401  (NumPy's BLAS and SciPy's must be loaded to be limited)

            if not self._users:
                self._libraries = ThreadpoolController()
                self._restore.enter_context(self._libraries.limit(limits=1))
            self._users += 1

    def limit_this_thread(self) -> None:
        """A BLAS that is built on OpenMP keeps a limit for each thread."""
        with no_fork:
            if self._users:
                self._libraries.limit(limits=1)

    def __exit__(self, *_: object) -> None:
        with no_fork:
            self._users -= 1
            if not self._users:
                self._restore.close()


_serial_blas = _SerialBlas()


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Let `in_parallel` use `count` threads inside the block."""
    with _serial_blas, pool_of(count or default_threads()):
        yield


@contextmanager
def pool_of(count: int) -> Iterator[None]:
    """The same for work that needs no BLAS, whose loading takes time."""
    with ExitStack() as stack:
        pool = None
        if count > 1:
            executor = ThreadPoolExecutor(count, initializer=_serial_blas.limit_this_thread)
            stack.callback(executor.shutdown, cancel_futures=True)
            pool = executor, count
        stack.callback(_pool.reset, _pool.set(pool))
        yield


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """`map(work, items)` on the pool, holding only a few outcomes at a time."""
    pool = _pool.get()
    if pool is None:
        yield from map(work, items)
        return
    executor, count = pool
    pending: deque[Future[Outcome]] = deque()
    for item in items:
        pending.append(executor.submit(_on_behalf, threading.get_ident(), work, item))
        if len(pending) > 2 * count:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _on_behalf(caller: int, work: Callable[[Item], Outcome], item: Item) -> Outcome:
    token = _caller.set(caller)
    try:
        return work(item)
    finally:
        _caller.reset(token)


def caller_thread() -> int | None:
    """In a piece of `in_parallel`, the thread that asked for it."""
    return _caller.get()


def for_each(work: Callable[[Item], object], items: Iterable[Item]) -> None:
    """`in_parallel` for work that writes its own part of a result."""
    deque(in_parallel(work, items), maxlen=0)
