"""Where compiled kernels are kept, so that no damage there outlasts one run."""

import functools
import hashlib
import logging
import os
import pickle
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from seisdict.base.machine_code import MachineCode, toolchain

CHECKSUM_BYTES = 4  # of a CRC-32 before each entry, since damaged machine code crashes whoever loads it
log = logging.getLogger(__name__)


class Entry:
    """One kernel for one set of argument types. Its name changes with anything that would change its code."""

    def __init__(self, function: Callable[..., Any], variant: str) -> None:
        digest = hashlib.sha256(f"{function.__module__} {variant} {toolchain()}".encode()).hexdigest()
        source = Path(function.__code__.co_filename)
        name = f"{source.stem}.{function.__name__}-{digest[:24]}.kernel"
        # A kernel that is not written in a file has no fingerprint, and is compiled on every run.
        self.can_be_kept = source.is_file()
        self._paths = [folder / name for folder in _folders(source)] if self.can_be_kept else []

    def read(self) -> MachineCode | None:
        for path in self._paths:
            with suppress(OSError):
                content = path.read_bytes()
                if content[:CHECKSUM_BYTES] == _checksum(body := content[CHECKSUM_BYTES:]) and body:
                    return MachineCode(*pickle.loads(body))
        return None

    def write(self, code: MachineCode) -> None:
        """Whole or not at all, since other runs may be reading and writing it."""
        body, reason = pickle.dumps(tuple(code)), None
        for path in self._paths:
            draft = path.with_suffix(f".{uuid.uuid4().hex}")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_checksum(body) + body)
                draft.replace(path)
                return
            except OSError as error:
                reason = error.strerror
                with suppress(OSError):
                    draft.unlink()
        if reason is not None:
            say_once(
                f"compiled kernels cannot be kept ({reason}), so every run compiles them; "
                "set NUMBA_CACHE_DIR to a folder that can be written"
            )


def _folders(source: Path) -> list[Path]:
    """Beside the source, where installing puts them, or the user's own, if that cannot be written."""
    if asked := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(asked, "seisdict")]
    own = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [source.parent / "__pycache__", *[Path(own, "seisdict")] * os.path.isabs(own)]


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(CHECKSUM_BYTES)


@functools.cache
def digest_of_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


@functools.cache
def say_once(line: str) -> None:
    log.warning("%s", line)
