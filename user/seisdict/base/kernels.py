"""How every tuned loop is compiled, and kept on disk so that no damage there outlasts one run."""

import functools
import inspect
import io
import logging
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "compiling kernels, which can take half a minute; they are kept for later runs"
# Numba's modules whose import prepares nothing that compiled code needs.
PURE_MODULES = ("numba.np.array", "numba.np.linalg", "numba.cpython.unicode", "numba.cpython.charseq")
log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile `function`, without the GIL so that `threads.in_parallel` can run it on every core.

    Numba checks the types of the arguments but no index, so a kernel or its caller must check their shapes.
    """
    flags: Any = {"reassoc", "contract", "nsz", "arcp"}
    compiled: Any = numba.njit(nogil=True, error_model="numpy", fastmath=flags)(function)
    with suppress(RuntimeError):  # the source is not a file: compile on every run
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Unpickler(pickle.Unpickler):
    """Numba imports the module behind each NumPy function that a kernel calls, for globals that compiled
    code never reads. Those modules bring half of SciPy along, a third of the time a program takes to start.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("numba.core.environment", "_rebuild_env"):
            return found
        return lambda owner, *rest: found("numba" if owner.startswith(PURE_MODULES) else owner, *rest)


class _SealedFile(caching.IndexDataCacheFile):
    """Each entry carries a checksum, since damaged machine code crashes the process that loads it, and its
    key, since two runs that compile at once can give one file name to different signatures.
    """

    def save(self, key: Any, data: Any) -> None:
        try:
            self._load_index()
        except Exception:  # unpickling fails in many ways
            self.flush()
        code = self._dump((key, self._source_stamp, data))
        super().save(key, (zlib.crc32(code), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, code = super().load(key)
            if checksum == zlib.crc32(code):
                saved_key, stamp, data = _Unpickler(io.BytesIO(code)).load()
                return data if (saved_key, stamp) == (key, self._source_stamp) else None
        return None


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    """The last resort, where no folder can be written: what was compiled at installation can be read."""

    def ensure_cache_path(self) -> None:
        pass


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [*caching.CacheImpl._locator_classes, _ReadOnlyLocator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        locator, folders = self._impl.locator, [self.cache_path]
        if isinstance(locator, caching.UserWideCacheLocator):  # the package belongs to someone else
            folders.append(os.path.join(os.path.dirname(inspect.getfile(function)), "__pycache__"))
        stamp = locator.get_source_stamp()
        self._files = [_SealedFile(folder, self._impl.filename_base, stamp) for folder in folders]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba sets up its whole compiler before it reads its cache, which doubles the time a program
        takes to start. Code that is already compiled needs only the runtime.
        """
        for file in self._files:
            self._cache_file = file
            try:
                rtsys.initialize(target_context)
                found = self._load_overload(sig, target_context)
            except Exception:  # a Numba that is built differently: take its own way
                found = super().load_overload(sig, target_context)
            if found is not None:
                return found
        _say_once(COMPILING)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        self._cache_file = self._files[0]
        try:
            super().save_overload(sig, data)
        except OSError as error:
            _say_once(
                f"compiled kernels cannot be kept ({error.strerror}), so every run compiles them; "
                "set NUMBA_CACHE_DIR to a folder that can be written"
            )


@functools.cache
def _say_once(line: str) -> None:
    log.warning("%s", line)
