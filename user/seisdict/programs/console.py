"""What a program says on stderr: one-line errors and warnings, the verb= report, and progress."""

import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from seisdict.base.errors import SeisdictError, require_posix
from seisdict.base.progress import reporting_to

log = logging.getLogger("seisdict")


class Stopped(KeyboardInterrupt):
    """Ctrl-C or a request to end. It unwinds the stack, which removes every unfinished file."""


def run_program(name: str, work: Callable[[], object]) -> int:
    """Call `work` as the program `name`, and return the exit status.

    Whatever is logged under "seisdict" goes to stderr as `name: one line`; notes only after `be_verbose`.
    """
    with _logging_as(name), ExitStack() as signals:
        try:
            require_posix()
            signals.enter_context(_stopped_by_signals())
            work()
            print(end="", flush=True)
        except KeyboardInterrupt as stop:
            log.error("interrupted; no result was written")
            return 128 + (stop.args[0] if isinstance(stop, Stopped) else signal.SIGINT)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python's last flush complains as well
            log.error("the pipe was closed before all was written")
        except SeisdictError as error:
            log.error("%s", error)
        except OSError as error:
            log.error("%s%s", f"{error.filename}: " if error.filename else "", error.strerror or error)
        except MemoryError:
            log.error("out of memory; give a smaller memsize=, or fewer threads=")
        else:
            return 0
    return 1


def be_verbose(fully: bool = False) -> None:
    """Say what is found and chosen; `fully`, also how each file is read and written."""
    log.setLevel(logging.DEBUG if fully else logging.INFO)


@contextmanager
def progress_bar(name: str) -> Iterator[None]:
    """Show the share done and the time left, on a terminal and once the work has lasted a second."""
    if not os.isatty(2):
        yield
        return
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left"
    with (
        tqdm(total=1.0, desc=name, bar_format=layout, delay=1, leave=False, smoothing=0, miniters=0) as bar,
        logging_redirect_tqdm([log]),
        reporting_to(lambda done: bar.update(max(0.0, min(done, 1.0) - bar.n))),
    ):
        yield


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        """File names and values come from the user, and must not break the line or drive the terminal."""
        return re.sub(r"[\x00-\x1f\x7f]+", " ", super().format(record)).strip()


@contextmanager
def _logging_as(name: str) -> Iterator[None]:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine(f"{name}: %(message)s"))
    log.addHandler(handler)
    level, log.propagate = log.level, False
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = True


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    def stop(number: int, _: object) -> None:
        raise Stopped(number)

    def stop_again(lost: Any) -> None:
        """Python drops an exception raised inside a finaliser, and Numba's compiler runs many."""
        if not isinstance(lost.exc_value, Stopped):
            return usual_hook(lost)
        signal.signal(signal.SIGALRM, lambda *_: stop(lost.exc_value.args[0], None))
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        return None

    heeded = [
        number
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    ]
    usual = {number: signal.signal(number, stop) for number in heeded}
    usual_hook, sys.unraisablehook = sys.unraisablehook, stop_again
    try:
        yield
    finally:
        sys.unraisablehook = usual_hook
        for number, handler in usual.items():
            signal.signal(number, handler)
