"""The one error and the one warning that users are meant to see."""

import functools
import inspect
import logging
import os
import traceback
import warnings


class SeisdictError(ValueError):
    """Bad input. The message is one line: what is wrong and what to do."""


class SeisdictWarning(UserWarning):
    """The run goes on, but the user should know. The message is one line."""


def require_posix() -> None:
    if os.name != "posix":
        raise SeisdictError("Windows is not supported; run seisdict on Linux or macOS, or under WSL")


@functools.cache
def say_once(line: str) -> None:
    logging.getLogger("seisdict").warning("%s", line)


def warn(line: str) -> None:
    """A SeisdictWarning that points at the user's own call."""
    frames = enumerate(traceback.walk_stack(inspect.currentframe()), 1)
    ours = [
        level for level, (frame, _) in frames if frame.f_globals.get("__name__", "").startswith("seisdict.")
    ]
    warnings.warn(line, SeisdictWarning, stacklevel=max(ours) + 1)
