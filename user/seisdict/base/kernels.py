"""How every tuned loop is compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


class _QuickCache(FunctionCache):
    """Numba sets up its whole compiler before it reads its cache, which doubles the time a program takes
    to start. Code that is already compiled needs only the runtime.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged cache, or a Numba that is built differently: take its own way
            return super().load_overload(sig, target_context)


def kernel(function: Function) -> Function:
    """Compile `function`, without the GIL so that `threads.in_parallel` can run it on every core."""
    flags: Any = {"reassoc", "contract", "nsz", "arcp"}
    compiled: Any = numba.njit(nogil=True, error_model="numpy", fastmath=flags)(function)
    with suppress(RuntimeError):  # no writable folder for the cache: compile on every run
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)
