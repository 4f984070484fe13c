"""Move samples through Madagascar's own Python interface, in its SWIG mode or its pure one.

m8r is only ever shown a header written here, with a plain path and no real axes, because it misreads many
legal ones. Sizes are checked before and after, because it exits on a short file and ignores a full disk.
"""

import errno
import os
import re
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.survey.volumes import Box, DiskVolume, extent

SAMPLES_A_CALL = 1 << 20  # 4 MB, because m8r copies what it is given, twice

_one_at_a_time = threading.Lock()  # an open file has one position, and the C library one buffer


class M8r:
    def __init__(self, module: Any) -> None:
        self._m8r = module
        self._swig = bool(module._swig_)
        self.mode = "SWIG" if self._swig else "pure Python"

    @classmethod
    def chosen_by(cls, io: str) -> "M8r | None":
        """m8r if `io` is "m8r", or is "auto" and m8r imports; None stands for the built-in code."""
        if io == "builtin":
            return None
        interrupt = signal.getsignal(signal.SIGINT)
        try:
            with redirect_stderr(StringIO()):  # a C module built for NumPy 1 prints pages as it fails
                import m8r

                if m8r._swig_ and not hasattr(m8r.c_rsf, "sf_seek"):
                    m8r.no_swig()
        except Exception as error:  # a damaged installation fails in many ways
            if io == "m8r":
                raise SeisdictError(
                    f"io=m8r, but m8r does not import ({error}); source Madagascar's env.sh or use io=builtin"
                ) from error
            return None
        finally:
            if signal.getsignal(signal.SIGINT) is not interrupt:  # m8r makes Ctrl-C look like success
                signal.signal(signal.SIGINT, interrupt)
        return cls(m8r)

    def reads(self, form: str, kind: str, binary: Path | None) -> bool:
        """Whether m8r gets such samples right. Its pure mode opens every file for update."""
        allowed = self._swig or binary is None or os.access(binary, os.W_OK)
        return allowed and form != "ascii" and kind in ("float", "int") and _is_plain(tempfile.gettempdir())

    @contextmanager
    def opened(self, stored: DiskVolume, form: str, kind: str) -> Iterator["M8rVolume"]:
        """The samples of `stored`, to be read where they lie through `m8r.Input`."""
        with tempfile.TemporaryDirectory() as folder:
            header, link = Path(folder, "samples.rsf"), Path(folder, "samples")
            link.symlink_to(Path(stored.path).resolve())  # m8r deletes a binary that it fails to open
            header.write_text(f'n1=1 data_format="{form}_{kind}" in="{link}"\n')
            self._work_in(folder)
            file = self._m8r.Input(str(header))
            try:
                yield M8rVolume(stored.path, stored.offset, stored.dtype, stored.shape, m8r=self, file=file)
            finally:
                with _one_at_a_time:
                    _close(file)

    def read_into(self, samples: Array, file: Any, position: int) -> None:
        """Fill the flat, native `samples` from byte `position` of an open file that holds them all."""
        with _one_at_a_time:
            if self._swig:
                self._m8r.c_rsf.sf_seek(file.file, position, os.SEEK_SET)
            else:
                file.file.stream.seek(position)
            for piece in _pieces(samples):
                file.read(piece)
        if file.form == "xdr" and not self._swig:
            samples.byteswap(inplace=True)

    def writes(self, dtype: np.dtype, folder: Path) -> bool:
        return dtype == np.float32 and _is_plain(str(folder))

    def write(self, blocks: Iterable[Array], binary: Path) -> None:
        """Write `blocks` end to end through `m8r.Output`, as native floats, then replace `binary`."""
        with tempfile.TemporaryDirectory(dir=binary.parent) as folder:
            header, size = Path(folder, "samples.rsf"), 0
            self._work_in(folder)
            file = self._m8r.Output(str(header), data_format="native_float")
            if not self._swig:  # the pure mode ignores datapath= and names the binary after stdout
                file.file.dataname = f"{header}@"
            file.put("n1", 1)
            try:
                for block in blocks:
                    size += block.nbytes
                    for piece in _pieces(block.reshape(-1)):
                        file.write(piece)
            finally:
                _close(file)
            written = [path for path in Path(folder).iterdir() if path != header]
            if len(written) != 1 or written[0].stat().st_size != size:
                raise OSError(errno.ENOSPC, "the samples were cut short; is the disk full?")
            binary.touch()
            written[0].chmod(binary.stat().st_mode)  # m8r's invented names are private to their owner
            written[0].replace(binary)

    def _work_in(self, folder: str) -> None:
        """Keep m8r's files in `folder`, and the user's arguments, which it may choke on, from it."""
        self._m8r.Par(["seisdict", f"datapath={folder}/", f"tmpdatapath={folder}/"])
        self._m8r.Temp.tmpdatapath = folder


@dataclass(frozen=True, kw_only=True)
class M8rVolume(DiskVolume):
    """Samples on disk whose blocks are read through an open `m8r.Input`."""

    m8r: M8r
    file: Any

    def _read_exactly(self, box: Box) -> Array:
        block = np.empty(extent(box, self.shape), np.dtype(self.dtype).newbyteorder("="))
        size = os.path.getsize(self.path)
        for position, run in self._runs(box, block):
            if position + len(run) > size:
                raise SeisdictError(f"{self.path} ends at byte {size}, before its samples do")
            self.m8r.read_into(np.frombuffer(run, block.dtype), self.file, position)
        return block

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot travel, and a Dask worker need not have Madagascar."""
        return DiskVolume, (self.path, self.offset, self.dtype, self.shape)


def _pieces(samples: Array) -> Iterator[Array]:
    return (samples[start : start + SAMPLES_A_CALL] for start in range(0, samples.size, SAMPLES_A_CALL))


def _close(file: Any) -> None:
    try:
        file.close()
    finally:
        file.file = None  # or its finaliser closes it again


def _is_plain(path: str) -> bool:
    return re.fullmatch(r"[\w/.@+,:-]+", path, re.ASCII) is not None
