"""Write RSF so that a result appears whole or not at all.

Samples are first put in a private folder beside their destination. Only when all are there is the binary
renamed into place, and the header, which is what makes it a result, is written last.
"""

import errno
import logging
import math
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.files.places import (
    CHUNK_BYTES,
    Name,
    explained,
    find_datapath,
    path_of,
    private_folder,
    spool_parent,
)
from seisdict.files.rsf.header import END_OF_HEADER, MOST_AXES, Header
from seisdict.files.rsf.through_m8r import M8r
from seisdict.survey.volumes import DiskVolume

SPARE_DISK = 16 << 20  # bytes left free for headers and the file system's own records
STDOUT = 1
DATA_FORMATS = {"float32": "native_float", "float64": "native_double", "int32": "native_int"}
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Placement:
    """What decides where an output's samples go."""

    program: str = "seisdict"
    datapath: str | None = None
    out: str | None = None  # the binary's name, or "stdout" to put the samples after the header
    spared: tuple[Path, ...] = ()  # files in use, which no output may replace


USUAL = Placement()
EMBEDDED = Placement(out="stdout")  # one self-contained file


def write_rsf(
    name: Name | None,
    samples: Array,
    *,
    like: Header | None = None,
    placement: Placement = USUAL,
    double: bool = False,
    **keys: Any,
) -> None:
    """Write `samples`, time last, to the file `name`, or to stdout for None.

    Integers and booleans become int, all else float, or double if asked. The header continues `like` and
    ends with `keys`, such as `d1=0.004, label1="Time"`.
    """
    with RsfOutput(name, placement) as output:
        output.write(samples, double=double)
        output.publish(like, keys)


@contextmanager
def create_rsf(
    name: Name | None,
    shape: Shape,
    *,
    dtype: DTypeLike = np.float32,
    like: Header | None = None,
    placement: Placement = USUAL,
    **keys: Any,
) -> Iterator[DiskVolume]:
    """As `write_rsf`, a piece at a time. The volume starts as zeros; the file appears if all goes well."""
    with RsfOutput(name, placement) as output:
        yield output.volume(shape, dtype)
        output.publish(like, keys)


class RsfOutput(ExitStack):
    """An RSF file to be, or stdout for None.

    In a `with` block, give it samples by `write`, `volume` or `write_nothing`, then `publish` it. A place
    that cannot be written is refused at once, before any work is spent.
    """

    def __init__(self, name: Name | None, placement: Placement) -> None:
        super().__init__()
        self._name, self._placement = name, placement
        self._attempt = f"write {'the output' if name is None else name}"
        self._staged: Path | None = None
        self._held = np.empty(0)
        self._m8r: M8r | None = None  # that a volume is still to pass through
        with ExitStack() as undo, explained(self._attempt):
            undo.push(self)
            if name is None and os.isatty(STDOUT):
                raise SeisdictError("the output is a terminal; send it to a file (> out.rsf) or a pipe")
            is_file = _is_file_or_new(STDOUT if name is None else name)
            self.path = path_of(STDOUT) if name is None else Path(name).resolve() if is_file else None
            self._refuse_if_spared(self.path)
            self._header_folder = self._folder_beside(self.path) if name is not None and self.path else None
            self._binary_name = self._named_binary() if is_file and placement.out != "stdout" else None
            self.binary = Path(self._binary_name).resolve() if self._binary_name else None
            self._refuse_if_spared(self.binary, self.path)
            if self.binary is not None and _is_file_or_new(self.binary):
                self._attempt += f" to {self._binary_name}"
                with explained(self._attempt):
                    self._staged = self._folder_beside(self.binary) / "samples"
            undo.pop_all()

    def write(self, samples: Array, m8r: M8r | None = None, *, double: bool = False) -> None:
        """Take all the samples; through `m8r` if it is given."""
        self._describe(samples.shape, samples.dtype, double)
        samples = np.ascontiguousarray(samples, self._dtype)
        with explained(self._attempt):
            if m8r and m8r.writes(self._dtype, self._stage().parent):
                self._write_through(m8r, [samples])
            elif self._staged is not None:
                self._staged.write_bytes(_bytes_of(samples))
            else:
                self._held = samples

    def volume(self, shape: Shape, dtype: DTypeLike = np.float32, m8r: M8r | None = None) -> DiskVolume:
        """Zeros on disk, to be written a block at a time. When published, they go through `m8r`, in order."""
        self._describe(shape, dtype)
        self._m8r = m8r
        size = math.prod(shape) * self._dtype.itemsize
        with explained(self._attempt), self._stage().open("wb") as file:
            disk = shutil.disk_usage(file.name)
            if disk.total and size > disk.free:
                raise OSError(errno.ENOSPC, f"it needs {size >> 20} MB and the disk has {disk.free >> 20} MB")
            file.truncate(size)
        return DiskVolume(file.name, 0, self._dtype, shape)

    def write_nothing(self, shape: Shape) -> None:
        """For a dry run: the header will describe `shape`, over an empty binary."""
        self.write(np.empty(0, np.float32))
        self._shape = shape

    def publish(self, like: Header | None, keys: Mapping[str, Any]) -> None:
        """Put the result in place, with a header that continues `like` and ends with `keys`."""
        header = self._header(like, keys)
        with explained(self._attempt), ExitStack() as undo:
            self._pass_volume_through_m8r()
            if self._header_folder is not None:
                target: Name | int = self._header_folder / "header"
            else:
                target = STDOUT if self._name is None else self._name
            if self.binary is None:
                self._send(target, header + b'\tin="stdin"\n\n' + END_OF_HEADER, with_samples=True)
            elif not _is_file_or_new(self.binary):  # a device or a named pipe is written, never replaced
                self._send(self.binary, b"", with_samples=True)
                self._send(target, header)
            elif self._header_folder is not None:
                self._send(target, header)
                self._stage().replace(self.binary)
            else:
                self._stage().replace(self.binary)
                undo.callback(self.binary.unlink)
                self._send(target, header)
            if self._header_folder is not None and self.path is not None:
                (self._header_folder / "header").replace(self.path)
            undo.pop_all()

    def _pass_volume_through_m8r(self) -> None:
        """m8r hides a failed write, which only a file written from end to end betrays, by its size."""
        if self._m8r is None or not self._m8r.writes(self._dtype, self._stage().parent):
            return
        disk = shutil.disk_usage(self._stage())
        if disk.total and disk.free < self._stage().stat().st_size + SPARE_DISK:
            log.warning("the disk has no room for m8r's copy of the result; the built-in code writes it")
            return
        self._write_through(self._m8r, (np.frombuffer(chunk, self._dtype) for chunk in self._samples()))

    def _write_through(self, m8r: M8r, blocks: Iterable[Array]) -> None:
        log.debug("%s is written through m8r (%s)", self._name or "the output", m8r.mode)
        m8r.write(blocks, self._stage())

    def _describe(self, shape: Shape, dtype: DTypeLike, double: bool = False) -> None:
        kind = np.dtype(dtype).kind
        if kind not in "biuf" or len(shape) > MOST_AXES:
            raise SeisdictError(f"cannot {self._attempt}: RSF takes real samples on up to {MOST_AXES} axes")
        self._shape = shape or (1,)
        self._dtype = np.dtype(np.float64 if double else np.float32 if kind == "f" else np.int32)

    def _header(self, like: Header | None, keys: Mapping[str, Any]) -> bytes:
        lengths = self._shape[::-1] + (1,) * (len(like.shape if like else ()) - len(self._shape))
        stated = {f"n{number}": n for number, n in enumerate(lengths, 1)}
        storage = {
            "data_format": DATA_FORMATS[self._dtype.name],
            "esize": self._dtype.itemsize,
            "in": self._binary_name or "stdout",
        }
        return (like or Header("")).continued(self._placement.program, {**keys, **stated, **storage})

    def _named_binary(self) -> str:
        """Madagascar's rule, except that with no datapath a binary stays beside its header."""
        placement, header = self._placement, self.path
        datapath = find_datapath(placement.datapath)
        usual = None
        if header is not None and header.parent.samefile("."):
            usual = f"{datapath or './'}{header.name}@"
        elif header is not None and datapath is None:
            usual = f"{header}@"
        if usual is None or not _fits_in_quotes(usual) or Path(usual).resolve() in placement.spared:
            usual = f"{datapath or './'}{placement.program}{secrets.token_hex(3)}"
            while os.path.lexists(usual):
                usual += secrets.token_hex(1)
        name = placement.out or usual
        if not _fits_in_quotes(name):
            raise SeisdictError(f"a header cannot name {name!r}; use a path without quotes or line breaks")
        return name

    def _refuse_if_spared(self, path: Path | None, *also: Path | None) -> None:
        if path is not None and path in (*self._placement.spared, *also):
            raise SeisdictError(f"cannot {self._attempt}: this run already uses {path}; choose another name")

    def _folder_beside(self, path: Path) -> Path:
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is write-protected")
        return self.enter_context(private_folder(path.parent))

    def _stage(self) -> Path:
        if self._staged is None:
            parent = spool_parent(self._placement.datapath)
            self._staged = self.enter_context(private_folder(parent)) / "samples"
        return self._staged

    def _send(self, target: Name | int, header: bytes, with_samples: bool = False) -> None:
        """Write `header`, then perhaps the samples. If that fails, a file is cut back to what it was."""
        with open(target, "wb", buffering=0, closefd=target != STDOUT) as stream:
            size = os.fstat(stream.fileno()).st_size
            try:
                _write_all(stream.fileno(), header)
                for chunk in self._samples() if with_samples else ():
                    _write_all(stream.fileno(), chunk)
            except BaseException:
                with suppress(OSError):
                    stream.truncate(size)
                raise

    def _samples(self) -> Iterator[bytes | memoryview]:
        if self._staged is None or not self._staged.exists():
            yield _bytes_of(self._held)
            return
        with self._staged.open("rb") as file:
            yield from iter(lambda: file.read(CHUNK_BYTES), b"")


def _is_file_or_new(target: Name | int) -> bool:
    """False for a pipe or a device, where samples follow the header."""
    try:
        mode = os.stat(target).st_mode
    except FileNotFoundError:
        return True
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, f"{target} is a folder")
    return stat.S_ISREG(mode)


def _fits_in_quotes(name: str) -> bool:
    return not re.search(r'["\x00-\x1f]', name)


def _bytes_of(samples: Array) -> memoryview:
    return samples.reshape(-1).view(np.uint8).data


def _write_all(descriptor: int, data: bytes | memoryview) -> None:
    left = memoryview(data)
    while left:
        left = left[os.write(descriptor, left) :]
