"""The decorator of every tuned loop: compiled by Numba on first use, and kept in Numba's cache."""

import functools
import hashlib
import inspect
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

import numpy as np

from seisdict.base.forking import cached_property, no_fork

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "compiling kernels, which can take a minute; they are kept for later runs"


def kernel(function: Function) -> Function:
    """Compile `function`, without the GIL so that `threads.in_parallel` can run it on every core.

    Numba checks the types of the arguments but no index, so a kernel or its caller must check their shapes.
    """
    return cast(Function, functools.wraps(function)(Kernel(function)))


class Kernel:
    """Numba is imported at the first call, so that help and errors do not wait for it."""

    def __init__(self, function: Any) -> None:
        self.function, self.compiled = function, dict[Hashable, Callable[..., Any]]()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != self.function.__code__.co_argcount:
            bound = inspect.signature(self.function).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        types = tuple(map(_type_of, arguments))
        if types not in self.compiled:
            with no_fork:
                from seisdict.base.compiler import compiled

                self.compiled[types] = self.compiled.get(types) or compiled(self, arguments)
        return self.compiled[types](*arguments)

    @property
    def called(self) -> list["Kernel"]:
        return [each for each in self._named() if isinstance(each, Kernel) and each is not self]

    @cached_property
    def fingerprint(self) -> str:
        """Of all that is compiled into it, since Numba misses changes to other files."""
        files = [Path(self.function.__code__.co_filename), Path(__file__).with_name("intrinsics.py")]
        digests = [hashlib.sha256(path.read_bytes()).hexdigest() for path in files if path.is_file()]
        constants = [each for each in self._named() if isinstance(each, int | float | tuple | np.generic)]
        return repr([self.function.__name__, digests, constants, [each.fingerprint for each in self.called]])

    def _named(self) -> list[object]:
        named = [self.function.__globals__.get(name) for name in _names_in(self.function.__code__)]
        return named + [cell.cell_contents for cell in self.function.__closure__ or ()]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names_in(inner) if isinstance(inner, CodeType) else ()


def _type_of(argument: Any) -> Hashable:
    """Tells apart all that Numba compiles apart."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return argument.dtype, argument.ndim, order, flags.writeable, flags.aligned
    if isinstance(argument, tuple):
        return type(argument), *map(_type_of, argument)
    if argument is None or isinstance(argument, int | float | complex | np.generic):
        return cast(Hashable, type(argument))
    raise TypeError(f"a kernel takes arrays, numbers and tuples of them, not {type(argument).__name__}")
