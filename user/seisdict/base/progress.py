"""Tell a listener what share of the work is done, without the work knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[float], None]


@dataclass
class _Meter:
    """What is left of the part of the work that is running, as shares of the whole."""

    listener: Listener
    start: float = 0.0
    stop: float = 1.0


_meter: ContextVar[_Meter | None] = ContextVar("meter", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Call `listener` with the share done, from 0 to 1, as the block runs."""
    token = _meter.set(None if listener is None else _Meter(listener))
    try:
        yield
    finally:
        _meter.reset(token)


def steps(items: Sequence[Item], share: float = 0.15) -> Iterator[Item]:
    """Iterate over `items`, as equal parts of a `share` of what is left of the current work.

    Loops may nest. A method runs several in turn and cannot know how many will follow, so by default each
    takes a small share: the report never runs ahead of the work by much, and the equations need no weights.
    """
    meter = _meter.get()
    if meter is None:
        yield from items
        return
    first, last, length = meter.start, meter.stop, share * (meter.stop - meter.start)
    try:
        for index, item in enumerate(items):
            meter.start, meter.stop = (first + length * done / len(items) for done in (index, index + 1))
            yield item
            meter.listener(first + length * (index + 1) / len(items))
    finally:
        meter.start, meter.stop = first + length, last


@contextmanager
def part(share: float) -> Iterator[None]:
    """The block is a `share` of what is left of the current work."""
    for _ in steps([None], share):
        yield
