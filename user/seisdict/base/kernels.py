"""The decorator of every tuned loop: compiled by Numba on first use, and from then on read from disk."""

import functools
import inspect
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

import numpy as np

from seisdict.base import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "compiling kernels, which can take a minute; they are kept for later runs"
COMPILER_FILES = ("compiler.py", "machine_code.py", "vectors.py")  # beside this one; they shape every kernel
_preparing = threading.RLock()
may_compile = ContextVar("may_compile", default=True)  # not in many processes at once: Numba is large


def kernel(function: Function) -> Function:
    """Compile `function`, without the GIL so that `threads.in_parallel` can run it on every core.

    Numba checks the types of the arguments but no index, so a kernel or its caller must check their shapes.
    """
    return cast(Function, functools.wraps(function)(_Kernel(function)))


class _Kernel:
    """Numba is imported only when something must be compiled, since that takes longer than a small run."""

    def __init__(self, function: Any) -> None:
        self._function, self._ready = function, dict[Hashable, Callable[..., Any]]()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != self._function.__code__.co_argcount:
            bound = inspect.signature(self._function).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        types = tuple(map(_type_of, arguments))
        if types not in self._ready:
            with _preparing:
                self._ready[types] = self._ready.get(types) or self._prepared(types, arguments)
        return self._ready[types](*arguments)

    def _prepared(self, types: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if os.environ.get("NUMBA_DISABLE_JIT") == "1":
            return cast(Callable[..., Any], self._function)
        entry = kernel_cache.Entry(self._function, f"{self._fingerprint} {types}")
        if (code := entry.read()) is None:
            if not may_compile.get():
                raise LookupError(f"{self._function.__name__} is not compiled")
            kernel_cache.say_once(COMPILING)
            code = _compiler().machine_code_of(self._dispatcher, arguments)
            entry.write(code)
        return (
            code.loaded()
            if code.object_file
            else _compiler().dispatcher_of(self._function, entry.can_be_kept)
        )

    @functools.cached_property
    def _dispatcher(self) -> Any:
        return _compiler().dispatcher_of(self._function)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._dispatcher._numba_type_

    @functools.cached_property
    def _fingerprint(self) -> str:
        """Of all that is compiled into it: its file, its constants, and the kernels that it calls."""
        code, scope = self._function.__code__, self._function.__globals__
        files = [Path(code.co_filename), *(Path(__file__).with_name(name) for name in COMPILER_FILES)]
        named = [scope.get(name) for name in _names_in(code)]
        named += [cell.cell_contents for cell in self._function.__closure__ or ()]
        constants = [each for each in named if isinstance(each, int | float | tuple | np.generic)]
        called = [each._fingerprint for each in named if isinstance(each, _Kernel) and each is not self]
        return repr([*map(kernel_cache.digest_of_file, files), constants, called])


def _compiler() -> Any:
    from seisdict.base import compiler

    return compiler


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names_in(inner) if isinstance(inner, CodeType) else ()


def _type_of(argument: Any) -> Hashable:
    """Tells apart all that Numba compiles apart."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return argument.dtype, argument.ndim, order, flags.writeable
    if isinstance(argument, tuple):
        return type(argument), *map(_type_of, argument)
    if argument is None or isinstance(argument, int | float | complex | np.generic):
        return cast(Hashable, type(argument))
    raise TypeError(f"a kernel takes arrays, numbers and tuples of them, not {type(argument).__name__}")
