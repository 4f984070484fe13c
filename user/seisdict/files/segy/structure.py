"""Find where the traces of a SEG-Y or Seismic Unix file lie.

The headers' claims are often wrong, or stand in bytes that their revision leaves unassigned. So each claim
makes a candidate, and the file decides: trace headers must recur at its stride, and its traces must end
where the file does.
"""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product, takewhile

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.files.kinds import refuse_other_kinds
from seisdict.files.segy import words
from seisdict.files.segy.samples import CODES, FORMATS, IEEE, SAMPLE_BYTES
from seisdict.files.segy.words import ENDIANS, FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, Endian, Word
from seisdict.options.segy import Reading

HEADERS_PROBED = 16  # trace headers looked at from the start of a file, and as many again spread over it
NEVER_IN_TEXT = (1, 2, 3, 4, 6, 7, 8, *range(14, 21))  # control codes of both ASCII and EBCDIC
LAST_STANZA = "endtext"


@dataclass(frozen=True)
class Bytes:
    """An open file."""

    path: str
    descriptor: int
    size: int

    def read(self, start: int, length: int) -> Array:
        """With zeros for what lies beyond the end."""
        block = np.zeros(length, np.uint8)
        self.read_into(block, start)
        return block

    def read_into(self, block: Array, start: int) -> int:
        """Fill `block` as far as the file reaches, and return the number of bytes."""
        flat, done = block.reshape(-1).data, 0
        while done < len(flat) and start + done < self.size:
            if not (more := os.preadv(self.descriptor, [flat[done:]], start + done)):
                break
            done += more
        return done


@dataclass(frozen=True, eq=False)
class Structure:
    endian: Endian
    format: int
    samples: int  # a trace; the most, if traces differ
    start: int  # byte of the first trace; 0 for Seismic Unix, which has no file headers
    end: int  # byte after the last trace
    header_bytes: int = TRACE_HEADER_BYTES  # a trace, with revision 2's additional headers
    revision: int = 0
    bounds: Array | None = None  # where traces differ in length: the byte of each, and then `end`
    swapped: bool = False  # whether the samples are in the other byte order than the headers

    @property
    def sample_endian(self) -> Endian:
        return ENDIANS[(self.endian == ENDIANS[0]) == self.swapped]

    @property
    def is_su(self) -> bool:
        return self.start == 0

    @property
    def width(self) -> int:
        return self.header_bytes + self.samples * SAMPLE_BYTES[self.format]

    @property
    def count(self) -> int:
        return max(self.end - self.start, 0) // self.width if self.bounds is None else len(self.bounds) - 1

    @property
    def fits(self) -> bool:
        return self.count > 0 and (self.bounds is not None or (self.end - self.start) % self.width == 0)


def structure_of(file: Bytes, reading: Reading) -> Structure:
    header = file.read(0, FILE_HEADER_BYTES)
    refuse_other_kinds(header.tobytes(), file.path)
    candidates = [*_as_segy(file, header, reading), *_as_su(file, header, reading)]
    if not candidates:
        raise SeisdictError(f"{file.path} {_why_unknown(file, header, reading)}")
    best = max(candidates, key=lambda each: (_recurs(file, each), each.fits))  # the first of equals
    best = next((each for each in candidates if _subdivides(file, each, best)), best)
    if not (best.fits and len(set(_marks(file, best))) == 1) and reading.n1 is None:
        best = next(filter(None, (_of_uneven_traces(file, each) for each in (best, *candidates))), best)
    best = _without_padding(file, best)
    if not best.fits:
        raise SeisdictError(f"{file.path} {_why_unfit(best)}")
    if not best.is_su:
        _check_claims(file, header, best, reading)
    return best


def _as_segy(file: Bytes, header: Array, reading: Reading) -> Iterator[Structure]:
    """What the binary header says, and then what it may have got wrong."""
    for endian in _byte_orders(header, reading) if file.size >= FILE_HEADER_BYTES else ():
        revision = _revision(header, endian)
        code = CODES[reading.format] if reading.format else int(words.FORMAT.get(header, endian))
        sizes = [TRACE_HEADER_BYTES * (1 + extra) for extra in _extensions(header, endian, revision)]
        for start, size in product(_starts(file, header, endian, revision), sizes):
            first = file.read(start, 2 * TRACE_HEADER_BYTES)
            claims = [(words.SAMPLES, header), (words.TRACE_SAMPLES, first)]
            claims.insert(0 if revision == 2 else 2, (words.LONG_SAMPLES, header))
            claims += [(words.EXTENDED_WORDS["ns"], first)] * (size > TRACE_HEADER_BYTES)
            lengths = [reading.n1] if reading.n1 else [int(word.get(row, endian)) for word, row in claims]
            for samples in filter(None, dict.fromkeys(lengths)):
                candidate = Structure(endian, code, samples, start, file.size, size, revision)
                if not _is_prose(first[:TRACE_HEADER_BYTES]):
                    yield from _without_trailers(file, header, candidate)


def _as_su(file: Bytes, header: Array, reading: Reading) -> list[Structure]:
    if _is_prose(header[:TRACE_HEADER_BYTES]):
        return []
    code = CODES[reading.format] if reading.format else IEEE
    candidates = [
        Structure(endian, code, samples, 0, file.size)
        for endian in sorted(_allowed(reading), key=lambda endian: _wildness(file, header, endian))
        if (samples := reading.n1 or int(words.TRACE_SAMPLES.get(header, endian)))
    ]
    named = file.path.lower().endswith(".su")
    return [each for each in candidates if named or each.fits or _recurs(file, each)]


def _wildness(file: Bytes, header: Array, endian: Endian) -> tuple[float, float]:
    """For a length such as 1028, which reads alike both ways: in the right order, numbers are moderate."""
    counters = header[:28].view(words.stored_type("i4", endian)).astype(np.float64)
    samples = file.read(TRACE_HEADER_BYTES, 1 << 14).view(words.stored_type("u4", endian))
    exponents = (samples[samples != 0] >> 23 & 0xFF).astype(np.float64)
    return float(np.log1p(np.abs(counters)).sum()), float(np.abs(exponents - 127).sum())


def _byte_orders(header: Array, reading: Reading) -> list[Endian]:
    """The order in which the format code makes sense: none does in both. With format=, either may do."""
    coded = [endian for endian in _allowed(reading) if int(words.FORMAT.get(header, endian)) in FORMATS]
    return coded or (_allowed(reading) if reading.format else [])


def _allowed(reading: Reading) -> list[Endian]:
    return [endian for endian in ENDIANS if reading.endian in (None, endian)]


def _revision(header: Array, endian: Endian) -> int:
    """0 unless the bytes hold a revision that exists. Many writers take the two bytes for one number."""
    major, minor = (int(word.get(header, endian)) for word in (words.REVISION, words.MINOR_REVISION))
    if (major, minor) in ((1, 0), (2, 0), (2, 1)):
        return major
    return minor if major == 0 and minor <= 2 else 0


def _extensions(header: Array, endian: Endian, revision: int) -> list[int]:
    """Possible numbers of additional trace headers."""
    claims = (words.EXTENSIONS, words.SHORT_EXTENSIONS) if revision == 2 else ()
    return list(dict.fromkeys([*(int(word.get(header, endian)) for word in claims), 0]))


def _starts(file: Bytes, header: Array, endian: Endian, revision: int) -> list[int]:
    """Possible places of the first trace. A count of text headers comes first only if they are text."""
    stated = max(int(words.EXTENDED_TEXTS.get(header, endian)), 0)
    found = 0
    for block in _texts(file, count(FILE_HEADER_BYTES, TEXT_BYTES)):
        found += 1
        if any(LAST_STANZA in block[:80].tobytes().decode(code).lower() for code in ("latin1", "cp037")):
            break
    believable = stated and _may_be_text(file.read(FILE_HEADER_BYTES + TEXT_BYTES * (stated - 1), TEXT_BYTES))
    counts = (stated, found, 0) if believable else (found, 0, stated)
    starts = [FILE_HEADER_BYTES + TEXT_BYTES * each for each in counts]
    if revision == 2:
        starts.insert(0, int(words.FIRST_TRACE.get(header, endian)))
    return [start for start in dict.fromkeys(starts) if FILE_HEADER_BYTES <= start <= file.size]


def _without_trailers(file: Bytes, header: Array, whole: Structure) -> Iterator[Structure]:
    """Revision 2 may end with blocks of 3200 bytes: counted, or left over by its traces, or plain text."""
    if whole.revision == 2:
        stated, traces = (int(word.get(header, whole.endian)) for word in (words.TRAILERS, words.TRACE_COUNT))
        counted_end = whole.start + traces * whole.width
        if stated > 0 and whole.end - stated * TEXT_BYTES > whole.start:
            yield replace(whole, end=whole.end - stated * TEXT_BYTES)
        if stated < 0 < traces and counted_end <= whole.end:
            yield replace(whole, end=counted_end)
        texts = sum(1 for _ in _texts(file, iter(range(whole.end - TEXT_BYTES, whole.start, -TEXT_BYTES))))
        if texts:
            yield replace(whole, end=whole.end - texts * TEXT_BYTES)
    yield whole


def _texts(file: Bytes, starts: Iterator[int]) -> Iterator[Array]:
    """The blocks at `starts`, for as long as they are text."""
    blocks = (file.read(start, TEXT_BYTES) for start in starts)
    return takewhile(lambda block: block[0] and _may_be_text(block), blocks)


def _may_be_text(block: Array) -> bool:
    return not np.isin(block, NEVER_IN_TEXT).any()


def _is_prose(block: Array) -> bool:
    """Printable nearly throughout, as no trace header is."""
    return bool(np.mean(block >= ord(" ")) > 0.9)


def _marks(file: Bytes, structure: Structure) -> list[int]:
    """Where some trace headers should be: the number of samples, or else the interval, unless both are 0."""
    headers = (structure.end - structure.start - TRACE_HEADER_BYTES) // structure.width + 1
    spread = (index * (headers - 1) // HEADERS_PROBED for index in range(HEADERS_PROBED + 1) if headers > 0)
    probes = {*range(min(headers, HEADERS_PROBED)), *spread}
    rows = [file.read(structure.start + probe * structure.width, TRACE_HEADER_BYTES) for probe in probes]
    both = (words.TRACE_SAMPLES, words.TRACE_INTERVAL)
    pairs = ([int(word.get(row, structure.endian)) for word in both] for row in rows)
    return [samples or interval for samples, interval in pairs if samples or interval]


def _recurs(file: Bytes, structure: Structure) -> bool:
    """Whether trace headers lie at this stride. At half of the true one, every other would: hence 3 in 4."""
    marks = _marks(file, structure)
    agreeing = max(Counter(marks).values(), default=0)
    return agreeing >= max(2, 0.75 * len(marks))


def _subdivides(file: Bytes, finer: Structure, coarser: Structure) -> bool:
    """Headers recur at any multiple of the true stride too. Then more of them lie in between."""
    if (finer.start, finer.endian) != (coarser.start, coarser.endian) or coarser.width % finer.width:
        return False
    marks = _marks(file, replace(finer, end=min(finer.end, finer.start + coarser.width)))
    return finer.fits and len(marks) > 1 and len(set(marks)) == 1 and _recurs(file, finer)


def _of_uneven_traces(file: Bytes, structure: Structure) -> Structure | None:
    """The structure in which each trace has the length that it states, if that leads to the very end."""
    bounds, lengths, at = [structure.start], set(), words.TRACE_SAMPLES.byte - 1
    while bounds[-1] < structure.end:
        samples = int.from_bytes(os.pread(file.descriptor, 2, bounds[-1] + at), structure.endian)
        if not samples:
            return None
        lengths.add(samples)
        bounds.append(bounds[-1] + structure.header_bytes + samples * SAMPLE_BYTES[structure.format])
    if bounds[-1] != structure.end or len(lengths) < 2:
        return None
    _warn(
        file, f"has traces of {min(lengths)} to {max(lengths)} samples; zeros are added to the shorter ones"
    )
    return replace(structure, samples=max(lengths), bounds=np.array(bounds))


def _without_padding(file: Bytes, structure: Structure) -> Structure:
    """Tapes and some copying programs fill the last block with one byte. A cut trace has a header."""
    if structure.fits or not structure.count or not _recurs(file, structure):
        return structure
    rest = (structure.end - structure.start) % structure.width
    if np.ptp(file.read(structure.end - rest, rest)):
        return structure
    _warn(file, f"has {rest} bytes of padding after its last whole trace; check that none is missing")
    return replace(structure, end=structure.end - rest)


def _check_claims(file: Bytes, header: Array, structure: Structure, reading: Reading) -> None:
    """Say where the binary header is wrong about something that its revision assigns."""

    def stated(word: Word) -> int:
        return int(word.get(header, structure.endian))

    samples = (structure.revision == 2 and stated(words.LONG_SAMPLES)) or stated(words.SAMPLES)
    if samples != structure.samples and structure.bounds is None and not reading.n1:
        _warn(
            file,
            f"gives {samples} samples a trace in its binary header ({words.SAMPLES}), but its trace "
            f"headers and its size agree on {structure.samples}, which is used",
        )
    texts = (structure.start - FILE_HEADER_BYTES) // TEXT_BYTES
    if structure.revision == 1 and stated(words.EXTENDED_TEXTS) not in (texts, -1):
        claim = f"{stated(words.EXTENDED_TEXTS)} extended text headers ({words.EXTENDED_TEXTS})"
        _warn(file, f"claims {claim}, but has {texts}")
    if structure.revision == 2 and stated(words.BYTE_ORDER) in (0, words.IN_ORDER):
        traces = stated(words.TRACE_COUNT)
        if traces > structure.count:
            raise SeisdictError(f"{file.path} is truncated: it has {structure.count} of its {traces} traces")
        if 0 < traces < structure.count:
            _warn(
                file, f"claims {traces} traces ({words.TRACE_COUNT}), but has {structure.count}; all are read"
            )
    if structure.revision == 2 and int(words.BYTE_ORDER.get(header, "big")) == words.PAIRS_SWAPPED:
        raise SeisdictError(f"{file.path} has its bytes swapped in pairs; undo that with dd conv=swab")


def _why_unknown(file: Bytes, header: Array, reading: Reading) -> str:
    if b"n1=" in header.tobytes():
        return "is RSF, not SEG-Y; the programs take it as it is: sfmcddtf < in.rsf > out.rsf"
    if file.size < FILE_HEADER_BYTES:
        return f"is truncated or is not SEG-Y or Seismic Unix: its {file.size} bytes do not hold the headers"
    if not _byte_orders(header, reading):
        return (
            f"is not Seismic Unix, nor SEG-Y that can be read: its format code ({words.FORMAT}) is "
            f"{words.FORMAT.get(header, _allowed(reading)[0])}, "
            f"not one of {', '.join(map(str, FORMATS))}; if it is SEG-Y, give format="
        )
    if _is_prose(file.read(FILE_HEADER_BYTES, TRACE_HEADER_BYTES)):
        return "is truncated or is not SEG-Y: there is text where its first trace should be"
    return f"gives no number of samples in {words.SAMPLES} or in its first trace header; give n1="


def _why_unfit(structure: Structure) -> str:
    if structure.end - structure.start < structure.header_bytes:
        return "is truncated: it ends before its first trace"
    rest = structure.end - structure.start - structure.count * structure.width
    extended = f", with additional trace headers ({words.EXTENSIONS})," * (
        structure.header_bytes > TRACE_HEADER_BYTES
    )
    return (
        f"is truncated, or needs n1= or format=: after {structure.count} "
        f"{'Seismic Unix ' * structure.is_su}traces of {structure.samples} samples{extended} "
        f"come {rest} bytes of {structure.width}"
    )


def _warn(file: Bytes, fact: str) -> None:
    warn(f"{file.path} {fact}")
