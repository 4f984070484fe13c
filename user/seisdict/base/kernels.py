"""How every tuned loop is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`, without the GIL so that `threads.in_parallel` can run it on every core."""
    flags: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    }
    try:
        return cast(Function, numba.njit(cache=True, **flags)(function))
    except RuntimeError:  # no writable folder for the cache: compile on every run
        return cast(Function, numba.njit(**flags)(function))
