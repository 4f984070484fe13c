"""Tell a listener what share of the work is done, without the work knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Call `listener` with the share done, from 0 to 1, as the block runs."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def share(start: float, stop: float) -> Iterator[None]:
    """The block is the part of the current work from `start` to `stop`."""
    outer = _listener.get()
    if outer is None:
        yield
        return
    with reporting_to(lambda done: outer(start + done * (stop - start))):
        yield
    outer(stop)


def steps(items: Sequence[Item]) -> Iterator[Item]:
    """Iterate over `items`, reporting each as an equal part of the current work."""
    listener = _listener.get()
    for index, item in enumerate(items, 1):
        yield item
        if listener is not None:
            listener(index / len(items))
