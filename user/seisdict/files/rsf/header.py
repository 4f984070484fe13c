"""The text of an RSF header: its grammar, what it must say, and how more is added to it."""

import codecs
import getpass
import math
import os
import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from io import BufferedIOBase
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from seisdict import __version__
from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.files.kinds import refuse_other_kinds
from seisdict.options.common import MOST_AXES

END_OF_HEADER = b"\x0c\x0c\x04"
LONGEST_HEADER = 16 << 20  # bytes; a history of a hundred thousand programs
LONGEST_TEXT = 3000  # a longer quoted value overruns the buffer of Madagascar's C programs
SAMPLE_TYPES = {
    "float": "f4",
    "double": "f8",
    "int": "i4",
    "short": "i2",
    "long": "i8",
    "uchar": "u1",
    "byte": "u1",
    "char": "i1",
}

_WORD = re.compile(r'(?:[^\s"]+|"[^"]*")+')
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


@dataclass(frozen=True)
class Axis:
    n: int
    o: float = 0.0
    d: float = 1.0
    label: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Header:
    text: str
    name: str = "the header"  # what messages call it

    @classmethod
    def of(cls, keys: Mapping[str, Any], name: str) -> "Header":
        return cls(" ".join(f"{key}={_spelled(value)}" for key, value in keys.items()), name)

    @cached_property
    def keys(self) -> dict[str, str]:
        """The last value of each key, without its quotes."""
        return dict(assignments(self.text, self.name))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Time last. An axis that is not given has length 1."""
        if "n1" not in self.keys:
            raise self.refusal("has no n1=; give the length of each axis, without spaces around the =")
        lengths = {int(key[1:]): self._length(key) for key in self.keys if re.fullmatch(r"n[1-9]\d?", key)}
        extra = [number for number, n in lengths.items() if number > MOST_AXES and n > 1]
        if extra:
            raise self.refusal(f"has n{extra[0]}=, but RSF holds at most {MOST_AXES} axes")
        count = max(number for number in lengths if number <= MOST_AXES)
        return tuple(lengths.get(number, 1) for number in range(count, 0, -1))

    @cached_property
    def format(self) -> tuple[str, str]:
        """How samples are stored: "native", "xdr" or "ascii", and a key of SAMPLE_TYPES."""
        given = self.keys.get("data_format") or ("ascii_float" if self.keys.get("esize") == "0" else None)
        if given is None:
            raise self.refusal("has no data_format=; add data_format=native_float, or xdr_float (big-endian)")
        form, _, kind = given.rpartition("_")
        if kind == "complex":
            raise self.refusal("holds complex samples; take sfreal and sfimag and treat them one by one")
        if form not in ("", "native", "xdr", "ascii") or kind not in SAMPLE_TYPES:
            raise self.refusal(f"has data_format={given}, which is not known; native_float is the usual one")
        return form or "native", kind

    def axis(self, number: int) -> Axis:
        """Axis `number`, counted from 1 for time, with Madagascar's defaults for what is not given."""
        n = self.shape[-number] if number <= len(self.shape) else 1
        label, unit = (self.keys.get(f"{key}{number}", "") for key in ("label", "unit"))
        return Axis(n, self.number(f"o{number}", 0.0), self.number(f"d{number}", 1.0), label, unit)

    def number(self, key: str, default: float) -> float:
        try:
            value = float(self.keys.get(key, "").rstrip(",;") or default)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.refusal(f"has {key}={self.keys[key]}, which is not a number; correct it with sfput")
        return value

    def continued(self, program: str, keys: Mapping[str, Any]) -> bytes:
        """This header, then a line of history for `program`, then `keys`."""
        inherited = self.text if self.text.endswith("\n") or not self.text else self.text + "\n"
        changes = "".join(f"\t{key}={_spelled(value)}\n" for key, value in keys.items() if value is not None)
        return f"{inherited}{_history(program)}\n\n{changes}".encode(errors="surrogateescape")

    def refusal(self, fault: str) -> SeisdictError:
        return SeisdictError(f"{self.name} {fault}")

    def _length(self, key: str) -> int:
        found = re.fullmatch(r"\+?0*([1-9][0-9]{0,17})(\.0*)?[,;]?", self.keys[key])
        if not found:
            raise self.refusal(f"has {key}={self.keys[key]}; a length must be a positive whole number")
        return int(found[1])


def read_header(stream: BufferedIOBase, name: str) -> tuple[Header, bytes | None]:
    """The header that `stream` starts with, and the bytes read past its end mark, if it has one."""
    raw = bytearray()
    while True:
        chunk = stream.read1(1 << 16)
        raw += chunk
        start = max(0, len(raw) - len(chunk) - len(END_OF_HEADER))
        mark = raw.find(END_OF_HEADER, start)
        end = len(raw) if mark < 0 else mark
        refuse_other_kinds(bytes(raw[:16]), name)
        if raw.find(0, start, end) >= 0 and not raw.startswith(_UTF16_MARKS):
            raise _not_text(name)
        if end > LONGEST_HEADER:
            raise SeisdictError(f"{name} is no RSF header: its text runs past {LONGEST_HEADER >> 20} MB")
        if mark >= 0 or not chunk:
            ahead = None if mark < 0 else bytes(raw[mark + len(END_OF_HEADER) :])
            text = decoded(bytes(raw[:end]))
            if "\0" in text or END_OF_HEADER.decode() in text:  # UTF-16 hid them from the search above
                raise _not_text(name)
            return Header(text, name), ahead


def assignments(text: str, name: str) -> Iterator[tuple[str, str]]:
    """Each key=value of `text` in order. Double quotes group within a line; other words are ignored."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.count('"') % 2:
            raise SeisdictError(f"{name} has an unclosed quote on line {number}; close it")
        for word in _WORD.findall(line):
            key, sign, value = word.partition("=")
            if sign and '"' not in key:
                yield key, unquoted(value)


def unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value


def _not_text(name: str) -> SeisdictError:
    return SeisdictError(
        f"{name} is binary, not RSF text; give the header (for SEG-Y, use seisdict denoise or from-segy)"
    )


def decoded(raw: bytes) -> str:
    """Text however an editor saved it. Bytes that are not UTF-8 are kept, to be written back unchanged."""
    if raw.startswith(_UTF16_MARKS):
        text = raw.decode("utf-16", errors="replace")
    else:
        text = raw.decode(errors="surrogateescape")
    return re.sub(r"\r\n?", "\n", text.replace("\ufeff", ""))


def _spelled(value: Any) -> str:
    """Numbers bare and in full; text quoted, so that nothing in it can be read as a key."""
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return str(value)
    return '"' + re.sub(r"[\x00-\x1f]", " ", str(value)[:LONGEST_TEXT]).replace('"', "'") + '"'


def _history(program: str) -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        user = str(os.getuid())
    folders = "/".join(Path.cwd().parts[1:][-3:])
    fields = (f"seisdict-{__version__}", program, f"{folders}:", f"{user}@{os.uname().nodename}")
    return "\t".join([*(re.sub(r'[="\x00-\x1f]', "_", field) for field in fields), time.ctime()])
