"""The names of the keys by which traces are placed."""

import difflib
import re

from seisdict.base.errors import SeisdictError, warn
from seisdict.files.segy.words import COORDINATES, TRACE_HEADER_BYTES, segyio, standard_words

Keys = tuple[str, ...]

MIDPOINT, OFFSET_VECTOR, AZIMUTH = ("mx", "my"), ("hx", "hy"), "azimuth"
FROM_STATIONS = (*MIDPOINT, *OFFSET_VECTOR, AZIMUTH)  # computed from source and receiver
# Where shots are a station apart, a midpoint has every other offset, and an offset every other midpoint.
# These keys count the first word in the steps that it takes while the second stays the same.
CLASSES = {"class:offset": ("offset", "cdp"), "class:cdp": ("cdp", "offset")}
WITHIN_A_MIDPOINT = (*OFFSET_VECTOR, "offset", AZIMUTH, "class:offset")

FILE_ORDER = "trace"
RECORD = "record"  # counts shots in the order of the file, whatever their numbers
RANK = "rank:"  # before a key: counts its values, which closes the gaps between them
ALIASES = {"inline": "iline", "crossline": "xline", "shot": "fldr", "channel": "tracf"}


def is_measure(key: str) -> bool:
    """All other keys count something."""
    return key in (*COORDINATES, *FROM_STATIONS, "offset") or (":f" in key and is_stored(key))


def is_stored(key: str) -> bool:
    """Whether `key` is a word of the trace header, as against one that is computed."""
    return key not in (*FROM_STATIONS, FILE_ORDER, RECORD, *CLASSES) and not key.startswith(RANK)


def words_behind(key: str) -> tuple[str, ...]:
    if key in (*FROM_STATIONS, "offset"):
        return (*COORDINATES, "offset")
    if key.startswith(RANK):
        return words_behind(key.removeprefix(RANK))
    return ({FILE_ORDER: (), RECORD: ("fldr", "tracf")} | CLASSES).get(key, (key,))


def keys_named(text: str, parameter: str = "keys") -> Keys:
    keys = tuple(_key_named(each, parameter) for each in text.split(","))
    if len(keys) > 4 or len(set(keys)) < len(keys):
        raise SeisdictError(f"{parameter}={text} must be one to four different keys")
    return keys


def _key_named(text: str, parameter: str) -> str:
    """The one name of a key given by its Seismic Unix name, its segyio name, or as byte[:size]."""
    words, text = standard_words(), text.strip().lower()
    if text.startswith(RANK) and text.count(RANK) == 1:
        return RANK + _key_named(text.removeprefix(RANK), parameter)
    known = [*words, *FROM_STATIONS, FILE_ORDER, RECORD, *CLASSES, *ALIASES]
    if text in known:
        return ALIASES.get(text, text)
    long_names = {name.lower(): str(byte) for name, byte in segyio().tracefield.keys.items()}
    if match := re.fullmatch(r"([0-9]{1,3})(?::(i?[124]|u[124]|f[48]))?", long_names.get(text, text)):
        byte, kind = int(match[1]), (match[2] or "").removeprefix("i")
        for name, each in words.items():
            if each.byte == byte and kind in ("", str(each.size)):
                if text == match[1] and each.size == 2:
                    warn(f"{parameter}={byte} reads two bytes ({name}); write {byte}:4 for four, or {byte}:2")
                return name
        if 1 <= byte <= TRACE_HEADER_BYTES + 1 - int(kind[-1:] or 4):
            return f"{byte}:{kind or 4}"
    hint = "".join(f"did you mean {near}? Otherwise " for near in difflib.get_close_matches(text, known, 1))
    raise SeisdictError(
        f"{parameter}= has {text!r}, which is no header key; {hint}use a name or a byte such as 189 or 181:f4"
    )
