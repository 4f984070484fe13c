"""Compile a kernel, or load it from Numba's cache, so that no damage there outlasts one run.

Each set of argument types on each kind of processor gets files of its own, since runs that add to one index
at once can mix up its entries. Beside them lies a checksum, since damaged machine code crashes its loader.
"""

import fcntl
import functools
import hashlib
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import overload

from seisdict.base import intrinsics  # noqa: F401  (registers the vector operations)
from seisdict.base.errors import say_once
from seisdict.base.kernels import COMPILING, Kernel
from seisdict.base.vectors import cpu_features

OPTIONS: Any = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}
SETTINGS = ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT")  # those of Numba's that change its code
PATIENCE = 60.0  # seconds to wait for another process that compiles the same kernel; it may be suspended


def compiled(kernel: Kernel, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """`kernel`, for the types of these `arguments`."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return kernel.function
    for each in kernel.called:
        _allow_calls_to(each)
    signature = tuple(map(numba.typeof, arguments))
    settings = [getattr(numba.config, name, None) for name in SETTINGS]
    variant = [kernel.fingerprint, signature, OPTIONS["error_model"], sorted(OPTIONS["fastmath"])]
    toolchain = [sys.version, numba.__version__, cpu_features(), settings]
    name = hashlib.sha256(repr([variant, toolchain]).encode()).hexdigest()[:20]
    function = _renamed(kernel.function, f"{kernel.function.__name__}_{name}")
    jit: Any = functools.partial(numba.njit, function, nogil=True, no_cfunc_wrapper=True, **OPTIONS)
    try:
        dispatcher = jit(cache=True)
    except RuntimeError:  # Numba found no folder that it can write, or the kernel is not in a file
        dispatcher = jit()
        _say_unkept()
    else:
        try:
            with _checked(Path(dispatcher.stats.cache_path), name):
                dispatcher.compile(signature)
        except OSError:
            dispatcher = dispatcher if dispatcher.signatures else jit()
            _say_unkept()
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


@functools.cache
def _allow_calls_to(kernel: Kernel) -> None:
    """From other kernels. Such a call needs no wrapper for Python, which is slow to compile."""
    overload(kernel, jit_options=OPTIONS, strict=False)(lambda *_, **__: kernel.function)
    for each in kernel.called:
        _allow_calls_to(each)


def _renamed(function: Any, name: str) -> Any:
    """Numba names its files after the function."""
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = name
    return copy


@contextmanager
def _checked(folder: Path, name: str) -> Iterator[None]:
    """In the block, Numba's files for `name` are either sound or absent, and no other process writes them."""
    record = folder / f"{name}.crc"

    def files() -> list[Path]:
        return sorted(folder.glob(f"*{name}*.nb[ic]"))

    def checksum() -> bytes:
        return zlib.crc32(b"".join(path.read_bytes() for path in files())).to_bytes(4)

    def is_sound() -> bool:
        return record.exists() and bool(files()) and record.read_bytes() == checksum()

    with ExitStack() as stack:
        if not is_sound():
            say_once(COMPILING)
            stack.enter_context(_turn_at(record))
            for path in [] if is_sound() else files():
                path.unlink(missing_ok=True)
        yield
        if not is_sound():
            record.write_bytes(checksum())


@contextmanager
def _turn_at(path: Path) -> Iterator[None]:
    deadline = time.monotonic() + PATIENCE
    with path.open("ab") as file:
        with suppress(OSError):  # some file systems have no locks
            while time.monotonic() < deadline:
                with suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.02)
        yield


def _say_unkept() -> None:
    say_once(
        "compiled kernels cannot be kept, so every run compiles them; "
        "set NUMBA_CACHE_DIR to a folder that can be written"
    )
