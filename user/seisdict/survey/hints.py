"""Gather the SeisdictWarnings of tiles, wherever they run, so that the user is told each one once."""

import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from seisdict.base.errors import SeisdictWarning, warn
from seisdict.base.forking import no_fork
from seisdict.base.threads import caller_thread

# Python's warning filters belong to the whole process, so tiles that overlap in time share one diversion.
_diversion = ExitStack()
_open: dict[int, list[str]] = {}  # by the thread that runs the tile


@contextmanager
def collected_hints() -> Iterator[list[str]]:
    """The SeisdictWarnings raised in the block go to the list, and nowhere else."""
    hints: list[str] = []
    with no_fork:
        if not _open:
            _divert()
        _open[threading.get_ident()] = hints
    try:
        yield hints
    finally:
        with no_fork:
            del _open[threading.get_ident()]
            if not _open:
                _diversion.close()


def _divert() -> None:
    _diversion.enter_context(warnings.catch_warnings())
    warnings.simplefilter("always", SeisdictWarning)
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if not issubclass(category, SeisdictWarning):
            return show(message, category, *args, **kwargs)
        own = _open.get(threading.get_ident(), _open.get(caller_thread() or 0))
        for hints in (
            list(_open.values()) if own is None else [own]
        ):  # a pool's thread helps the one open tile
            hints.append(str(message))
        return None

    warnings.showwarning = collect


class Hints:
    """Lines that differ only in their numbers are one hint."""

    def __init__(self) -> None:
        self._lines: dict[str, str] = {}

    def add(self, lines: Iterable[str]) -> None:
        for line in lines:
            self._lines.setdefault(re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "0", line), " ".join(line.split()))

    def warn(self) -> None:
        for line in self._lines.values():
            warn(line)
