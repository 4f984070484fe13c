"""Move samples through Madagascar's own Python interface, in its SWIG mode or its pure one.

m8r is only ever shown a header written here, with one axis and a plain path, because it misreads many
legal ones. Sizes are checked before and after, because it exits on a short file and ignores a full disk.
"""

import errno
import os
import re
import signal
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError

SAMPLES_A_WRITE = 1 << 20  # m8r copies what it is given, twice


class M8r:
    def __init__(self, module: Any) -> None:
        self._m8r = module
        self.mode = "SWIG" if module._swig_ else "pure Python"

    @classmethod
    def chosen_by(cls, io: str) -> "M8r | None":
        """m8r if `io` is "m8r", or is "auto" and m8r imports; None stands for the built-in code."""
        if io == "builtin":
            return None
        interrupt = signal.getsignal(signal.SIGINT)
        try:
            import m8r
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
        allowed = self._m8r._swig_ or binary is None or os.access(binary, os.W_OK)
        return allowed and form != "ascii" and kind in ("float", "int") and _is_plain(tempfile.gettempdir())

    def read(self, binary: Path, form: str, kind: str, count: int) -> Array:
        """The first `count` samples of `binary`, which is known to hold them."""
        with tempfile.TemporaryDirectory() as folder:
            header, link = Path(folder, "samples.rsf"), Path(folder, "samples")
            link.symlink_to(binary.resolve())  # m8r deletes a binary that it fails to open
            header.write_text(f'n1={count} data_format="{form}_{kind}" in="{link}"\n')
            self._work_in(folder)
            file = self._m8r.Input(str(header))
            samples = file.read()
            file.close()
        return samples.byteswap(inplace=True) if form == "xdr" and not self._m8r._swig_ else samples

    def writes(self, samples: Array, folder: Path) -> bool:
        return samples.dtype == np.float32 and _is_plain(str(folder))

    def write(self, samples: Array, binary: Path) -> None:
        """Write `samples` as the native floats of the new file `binary`."""
        flat = samples.reshape(-1)
        with tempfile.TemporaryDirectory(dir=binary.parent) as folder:
            header = Path(folder, "samples.rsf")
            self._work_in(folder)
            file = self._m8r.Output(str(header), data_format="native_float")
            if not self._m8r._swig_:  # the pure mode ignores datapath= and names the binary after stdout
                file.file.dataname = f"{header}@"
            file.put("n1", flat.size)
            try:
                for start in range(0, flat.size, SAMPLES_A_WRITE):
                    file.write(flat[start : start + SAMPLES_A_WRITE])
            finally:
                file.close()
            written = [path for path in Path(folder).iterdir() if path != header]
            if len(written) != 1 or written[0].stat().st_size != flat.nbytes:
                raise OSError(errno.ENOSPC, "the samples were cut short; is the disk full?")
            binary.touch()
            written[0].chmod(binary.stat().st_mode)  # m8r's invented names are private to their owner
            written[0].replace(binary)

    def _work_in(self, folder: str) -> None:
        """Keep m8r's files in `folder`, and the user's arguments, which it may choke on, from it."""
        self._m8r.Par(["seisdict", f"datapath={folder}/", f"tmpdatapath={folder}/"])
        self._m8r.Temp.tmpdatapath = folder


def _is_plain(path: str) -> bool:
    return re.fullmatch(r"[\w/.@+,:-]+", path, re.ASCII) is not None
