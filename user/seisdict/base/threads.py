"""One pool of threads, each with a single-threaded BLAS, so that cores are never oversubscribed.

Work is cut into pieces that depend on the data alone and results are taken in order, so the number
of threads never changes a result.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Pool threads start with an empty context, so work nested inside a piece runs serially.
_pool: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)


def default_threads() -> int:
    """OMP_NUM_THREADS where it is set, else the cores this process may use."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Let `in_parallel` use `count` threads inside the block."""
    import numpy  # noqa: F401  (its BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    count = count or default_threads()
    with threadpool_limits(1), ThreadPoolExecutor(count) as executor:
        token = _pool.set((executor, count) if count > 1 else None)
        try:
            yield
        finally:
            _pool.reset(token)
            executor.shutdown(cancel_futures=True)


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """`map(work, items)` on the pool, holding only a few outcomes at a time."""
    pool = _pool.get()
    if pool is None:
        yield from map(work, items)
        return
    executor, count = pool
    pending: deque[Future[Outcome]] = deque()
    for item in items:
        pending.append(executor.submit(work, item))
        if len(pending) > 2 * count:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def for_each(work: Callable[[Item], object], items: Iterable[Item]) -> None:
    """`in_parallel` for work that writes its own part of a result."""
    deque(in_parallel(work, items), maxlen=0)
