"""Read RSF from a file or a pipe, whole or a block at a time."""

import codecs
import logging
import math
import os
from collections.abc import Iterator
from contextlib import ExitStack
from io import BufferedReader
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.places import CHUNK_BYTES, Name, explained, path_of, private_folder, spool_parent
from seisdict.files.rsf.header import SAMPLE_TYPES, Header, read_header
from seisdict.files.rsf.through_m8r import M8r
from seisdict.survey.volumes import DiskVolume, whole

log = logging.getLogger(__name__)


def read_rsf(name: Name | None) -> tuple[Array, Header]:
    """The samples of the file `name`, or of stdin for None, as float32 with time last; and its header."""
    with RsfInput(name) as file:
        return file.read(), file.header


class RsfInput(ExitStack):
    """An RSF file, or stdin for None, with its header checked. Use it in a `with` block and read it once.

    `role` is what messages put before the name, such as "mask=", and `shown` stands for the name of a copy.
    With `header_only` the samples need not exist, as after a dry run.
    """

    def __init__(
        self,
        name: Name | None,
        role: str = "",
        *,
        datapath: str | None = None,
        header_only: bool = False,
        shown: str | None = None,
    ) -> None:
        super().__init__()
        self._datapath = datapath
        self._text_dtype: np.dtype = np.dtype(np.float32)  # that ascii samples are parsed to
        self._name = "the input" if name is None else f"{role}{shown or name}"
        with ExitStack() as undo, explained(f"read {self._name}"):
            undo.push(self)
            self._stream = self._opened(0 if name is None else name)
            self.path = path_of(self._stream.fileno())  # of the header, unless it came by pipe
            self.header, ahead = read_header(self._stream, self._name)
            if not self.header.text.strip():
                raise self.header.refusal("is empty; did the program that should have made it fail?")
            if not self.header.keys.get("in"):
                raise self.header.refusal("has no in=, so it is no RSF header; give the .rsf file")
            self.shape = self.header.shape
            self._form, self._kind = self.header.format
            self._dtype = np.dtype((">" if self._form == "xdr" else "=") + SAMPLE_TYPES[self._kind])
            self._count = math.prod(self.shape)
            self._ahead, self._offset = ahead or b"", 0
            self.binary: Path | None = None  # the file that holds the samples, unless they come by pipe
            if header_only:
                self.binary = Path(self._located(self.header.keys["in"])).resolve()
            else:
                self._find_samples(embedded=ahead is not None)
            undo.pop_all()

    def read(self, m8r: M8r | None = None, dtype: DTypeLike = np.float32) -> Array:
        """All the samples; through `m8r` if it is given and would get them right."""
        self._text_dtype = np.dtype(dtype)
        with explained(f"read {self._name}"):
            if self._reader(m8r):
                samples = self._through(m8r).read(whole(self.shape))
            else:
                stored = bytearray()  # grows with what arrives, not with what the header claims
                for chunk in self._chunks():
                    stored += chunk
                samples = np.frombuffer(stored, self._chunk_dtype)
        with np.errstate(over="ignore", invalid="ignore"):  # what float32 cannot hold is refused later
            return samples.astype(dtype, copy=False).reshape(self.shape)

    def volume(self, m8r: M8r | None = None, *, double: bool = False) -> DiskVolume:
        """The samples where they lie, in their own type. Text and pipes are copied to the datapath first.

        Text has no type of its own, and becomes float32 unless `double`.
        """
        self._text_dtype = np.dtype(np.float64 if double else np.float32)
        with explained(f"read {self._name}"):
            return self._through(self._reader(m8r))

    def wait_for_writer(self) -> None:
        """Take in a pipe to its end, by when the program that writes it has closed its other files."""
        if self.binary is None:
            self._stream, self._ahead = self._opened(self._spooled(self._raw())), b""
            self._check_size()

    def _reader(self, m8r: M8r | None) -> M8r | None:
        if m8r and m8r.reads(self._form, self._kind, self.binary):
            log.debug("%s is read through m8r (%s)", self._name, m8r.mode)
            return m8r
        log.debug("%s is read by the built-in code", self._name)
        return None

    def _through(self, m8r: M8r | None) -> DiskVolume:
        if self.binary is not None and self._form != "ascii":
            stored = DiskVolume(str(self.binary), self._offset, self._dtype, self.shape)
        else:
            stored = DiskVolume(str(self._spooled(self._chunks())), 0, self._chunk_dtype, self.shape)
        return self.enter_context(m8r.opened(stored, self._form, self._kind)) if m8r else stored

    @property
    def _chunk_dtype(self) -> np.dtype:
        return self._text_dtype if self._form == "ascii" else self._dtype

    def _opened(self, name: Name | int) -> BufferedReader:
        return self.enter_context(open(name, "rb", closefd=name != 0))

    def _find_samples(self, embedded: bool) -> None:
        named = self.header.keys["in"]
        if named not in ("stdin", "stdout"):
            self._ahead = b""
            with explained(f"read {named}, the binary of {self._name}"):
                self._stream = self._opened(self._located(named))
        elif not embedded:
            raise self.header.refusal(f"has in={named}, but no samples follow it; make the file again")
        self._check_size()

    def _check_size(self) -> None:
        self.binary = path_of(self._stream.fileno())
        if self.binary is None or self._form == "ascii":
            return
        self._offset = self._stream.tell() - len(self._ahead)
        held = (self.binary.stat().st_size - self._offset) // self._dtype.itemsize
        if held < self._count:
            raise self._cut_short(held)
        if held > self._count:
            log.warning("%s holds %d samples, but its axes use only %d", self._name, held, self._count)

    def _located(self, named: str) -> str | Path:
        """Madagascar looks only where `in=` says. A header that was moved has its binary beside it."""
        folder = self.path.parent if self.path else None
        nearby = (folder / named, folder / os.path.basename(named)) if folder else ()
        beside = next((path for path in nearby if os.path.isfile(path)), None)
        if beside is None:
            return named
        if not os.path.exists(named):
            log.debug("%s is not there; using %s", named, beside)
            return beside
        if not os.path.isabs(named) and not beside.samefile(named):
            log.warning(
                "%s has in=%s: reading %s, as Madagascar would, and not %s beside the header",
                *(self._name, named, os.path.abspath(named), beside),
            )
        return named

    def _spooled(self, chunks: Iterator[bytes]) -> Path:
        parent = spool_parent(self._datapath)
        with explained(f"copy {self._name} to the datapath {parent}"):
            path = self.enter_context(private_folder(parent)) / "samples"
            with path.open("wb") as spool:
                spool.writelines(chunks)
        return path

    def _chunks(self) -> Iterator[bytes]:
        """Exactly the bytes of the samples, in `_chunk_dtype`."""
        size = self._chunk_dtype.itemsize
        left = self._count * size
        for chunk in self._parsed() if self._form == "ascii" else self._raw():
            yield chunk[: max(left, 0)]
            left -= len(chunk)
            if left <= 0 and self._form != "ascii":
                return
        if left > 0:
            raise self._cut_short(self._count - left // size - bool(left % size))
        rows, spare = math.prod(self.shape[:-1]) if len(self.shape) > 1 else self._count, -left // size
        if spare and spare % rows == 0:
            raise self.header.refusal(
                f"has {spare // rows} spare number(s) in each of its {rows} rows; remove them"
            )
        if spare:
            log.warning(
                "%s holds %d samples, but its axes use only %d", self._name, self._count + spare, self._count
            )

    def _raw(self) -> Iterator[bytes]:
        if self._ahead:
            yield self._ahead
        yield from iter(lambda: self._stream.read1(CHUNK_BYTES), b"")

    def _parsed(self) -> Iterator[bytes]:
        unfinished = b""
        for chunk in self._raw():
            words = (unfinished + chunk).removeprefix(codecs.BOM_UTF8).split()
            unfinished = words.pop() if words and not chunk[-1:].isspace() and len(words[-1]) < 99 else b""
            yield self._numbers(words)
        yield self._numbers(unfinished.split())

    def _numbers(self, words: list[bytes]) -> bytes:
        try:
            with np.errstate(over="ignore"):
                return np.array([float(word) for word in words], self._text_dtype).tobytes()
        except ValueError as error:
            word = str(error).rpartition(": b")[2][:30]
            raise self.header.refusal(f"is ascii, but its sample {word} is not a number") from error

    def _cut_short(self, held: int) -> SeisdictError:
        axes = " x ".join(map(str, self.shape[::-1]))
        return self.header.refusal(
            f"is cut short: it holds {held} of {self._count} samples ({axes}); make it again or mend its axes"
        )
