"""A parameter's declaration: a dataclass field that also knows its kind, range and help."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal

from seisdict.base.errors import SeisdictError

Kind = Literal["int", "float", "bool", "choice", "ints", "text", "input", "output"]


@dataclass(frozen=True)
class Parameter:
    kind: Kind
    help: str
    default: Any = None  # None: chosen by the preset or from the data
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        """`value` as a plain Python value of this kind, or a refusal that says what is allowed."""
        if value is None:
            return self.default
        if self.kind == "choice" and not (isinstance(value, str) and value in self.choices):
            raise SeisdictError(f"{name}={value} is not known; use one of {', '.join(self.choices)}")
        if self.kind == "bool":
            if isinstance(value, Iterable) or value not in (True, False):
                raise SeisdictError(f"{name}={value!r} must be True or False")
            return bool(value)
        if self.kind == "ints":
            listed = isinstance(value, Iterable) and not isinstance(value, str)
            numbers = tuple(self._number(name, each) for each in (value if listed else [value]))
            if not numbers:
                raise SeisdictError(f"{name}= is empty; give one number an axis, time first")
            return numbers
        return self._number(name, value) if self.kind in ("int", "float") else value

    def clamped(self, value: float) -> Any:
        """The allowed value nearest to `value`."""
        value = value if self.low is None else max(value, self.low)
        return value if self.high is None else min(value, self.high)

    def _number(self, name: str, value: Any) -> float:
        whole = self.kind != "float"
        wanted = Integral if whole else Real
        if isinstance(value, bool) or not isinstance(value, wanted) or not _is_finite(value):
            raise SeisdictError(f"{name}={value} must be a {'whole' if whole else 'finite'} number")
        number = int(value) if isinstance(value, Integral) and whole else float(value)
        if self.low is not None and number < self.low:
            raise SeisdictError(f"{name}={value} must be at least {self.low:g}")
        if self.high is not None and number > self.high:
            raise SeisdictError(f"{name}={value} must be at most {self.high:g}")
        return number


def _is_finite(number: Any) -> bool:
    try:
        return math.isfinite(number)
    except OverflowError:  # an integer beyond any float
        return False


def option(
    kind: Kind,
    help: str,
    default: Any = None,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field of a `Declared` dataclass. `help` is one line."""
    return field(default=default, metadata={"parameter": Parameter(kind, help, default, low, high, choices)})


@dataclass(frozen=True, kw_only=True)
class Declared:
    """A group of parameters, checked when it is made."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {each.name: each.metadata["parameter"] for each in fields(cls)}

    def given(self, names: Iterable[str] | None = None) -> list[str]:
        """Those of `names`, or of all, that are not at their defaults."""
        parameters = self.parameters()
        among = parameters if names is None else names
        return [name for name in among if getattr(self, name) != parameters[name].default]

    def __post_init__(self) -> None:
        for name, parameter in self.parameters().items():
            object.__setattr__(self, name, parameter.checked(name, getattr(self, name)))
