"""Madagascar's key=value command line, read into declared parameters."""

import logging
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained
from seisdict.files.rsf.header import MOST_AXES, assignments, read_header, unquoted
from seisdict.options.declare import Declared, Parameter
from seisdict.options.segy import Sorting

Group = TypeVar("Group", bound=Declared)

TRUTHS = dict.fromkeys(("y", "yes", "1", "true", "on"), True) | dict.fromkeys(
    ("n", "no", "0", "false", "off"), False
)
COMMENT = r"(?<!\S)#.*"
log = logging.getLogger(__name__)


class CommandLine:
    """The arguments of one run. `take` each group of parameters, then `warn_of_unknown`.

    Attributes
    ----------
    words : list of str
        The arguments that are not key=value, such as file names.
    wants_help : bool
        Whether --help or -h was among them.
    """

    def __init__(self, arguments: Sequence[str]) -> None:
        self.words: list[str] = []
        self.wants_help = "--help" in arguments or "-h" in arguments
        self._is_empty = not arguments
        self._values: dict[str, str] = {}
        self._typed: set[str] = set()  # keys given directly, as against those of a par= file
        self._commented: set[str] = set()  # keys whose value stands behind a # in a par= file
        self._known: set[str] = {"par"}
        for argument in () if self.wants_help else arguments:
            key, sign, value = argument.partition("=")
            if not sign or "/" in key:
                self.words.append(argument)
            elif key == "par":
                values, commented = _read_par(unquoted(value))
                self._values.update(values)
                self._commented = self._commented - values.keys() | commented
            else:
                self._values[key] = unquoted(value)
                self._typed.add(key)
                self._commented.discard(key)
        if "" in self._values:
            raise SeisdictError("an = stands alone; write key=value without spaces")

    def asks_for_help(self) -> bool:
        """A bare command does too, unless it is given data: then its output would pass for a result."""
        return self.wants_help or (self._is_empty and nothing_on_stdin())

    def take(self, group: type[Group], but: Iterable[str] = ()) -> Group:
        """The parameters of `group`, converted and checked."""
        wanted = {name: each for name, each in group.parameters().items() if name not in but}
        return group(**{name: self.value(name, each) for name, each in wanted.items()})

    def take_with_sorting(self, group: type[Group]) -> tuple[Group, Sorting]:
        """sfseisletdsd has an order= of its own, which is one digit. Any other order= names header keys."""
        if "order" in group.parameters() and re.fullmatch(r"\d", self._values.get("order", "")):
            return self.take(group), self.take(Sorting, but=["order"])
        return self.take(group, but=["order"]), self.take(Sorting)

    def value(self, name: str, parameter: Parameter) -> Any:
        self._known.add(name)
        text = self._values.get(name)
        if name in self._commented:
            log.warning(
                "%s=%s counts although a # stands before it, as in all Madagascar programs", name, text
            )
        if text == "":
            raise SeisdictError(f"{name}= has no value; give one, with no space after the =, or leave it out")
        return parameter.checked(name, None if text is None else _converted(name, text, parameter))

    def typed_among(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that were given directly. None of them is unknown from now on."""
        self._known.update(names)
        return [name for name in names if name in self._typed]

    def warn_of_unknown(self, ignored: Iterable[str] = ()) -> None:
        for key, nearest in self._unknown():
            if key not in ignored:
                log.warning("%s= is not a parameter and is ignored; the nearest is %s=", key, nearest)

    def refuse_unknown(self) -> None:
        """For a command that a mistyped key would turn on the wrong files."""
        for key, nearest in self._unknown():
            raise SeisdictError(f"{key}= is not a parameter; the nearest is {nearest}=")

    def refuse_words(self) -> None:
        if self.words:
            raise SeisdictError(f"{self.words[0]} is not key=value; --help lists the parameters")

    def _unknown(self) -> Iterator[tuple[str, str]]:
        """Each with the nearest known key. A par= file may serve other programs too: only its typos count."""
        for key in self._values:
            if key not in self._known:
                likeness = 0 if key in self._typed else 0.75
                for nearest in get_close_matches(key.lower().lstrip("-"), self._known, 1, likeness):
                    yield key, nearest


def nothing_on_stdin() -> bool:
    """A terminal or /dev/null. An empty file or pipe is no call for help: a program upstream failed."""
    return sys.stdin is None or stat.S_ISCHR(os.fstat(0).st_mode)


def _read_par(name: str) -> tuple[dict[str, str], set[str]]:
    """The values, and the keys whose value the writer may have meant for a comment."""
    with explained(f"read par={name}"), open(name, "rb") as stream:
        text = read_header(stream, f"par={name}")[0].text
    values = dict(assignments(text, f"par={name}"))
    if values.pop("par", None) is not None:
        log.warning("par=%s names another par=, which is not followed; give both on the command line", name)
    bare = re.sub(r'"[^"\n]*"', '""', text)
    spaced = re.search(r"(?<!\S)(\w+)[^\S\n]+=(?!=)", re.sub(COMMENT, "", bare))
    if spaced:
        raise SeisdictError(f"par={name} has a space after {spaced[1]}; write key=value without spaces")
    values.pop("", None)  # a rule of = signs in a comment
    meant, read = (dict(assignments(each, f"par={name}")) for each in (re.sub(COMMENT, "", bare), bare))
    return values, {key for key in values if meant.get(key) != read.get(key)}


def _converted(name: str, text: str, parameter: Parameter) -> Any:
    """`text` as the parameter's type. What does not convert is left for its check to refuse."""
    if parameter.kind == "bool":
        if text.lower() not in TRUTHS:
            raise SeisdictError(f"{name}={text} must be y or n")
        return TRUTHS[text.lower()]
    if parameter.kind == "ints":
        return [number for item in text.split(",") for number in _repeated(name, text, item.strip())]
    if parameter.kind in ("int", "float"):
        return _number(text)
    return text


def _repeated(name: str, text: str, item: str) -> list[int]:
    """In Madagascar's lists 3x8 and 3*8 mean 8,8,8."""
    found = re.fullmatch(r"(?:([1-9][0-9]{0,8})[x*])?([+-]?[0-9]{1,18})", item)
    if not found:
        raise SeisdictError(f"{name}={text} must be whole numbers with commas between, such as 16,8,8")
    count, value = int(found[1] or 1), int(found[2])
    if count > 5 and count != value:
        log.warning("%s=%s means %d repeated; for two sizes write %d,%d", name, text, value, count, value)
    return [value] * min(count, MOST_AXES)


def _number(text: str) -> int | float | str:
    if re.fullmatch(r"[+-]?[0-9]{1,100}", text):
        return int(text)
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
