"""Call a helper function with Madagascar's key=value arguments, converted as its signature says."""

import inspect
import json
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, get_args, get_origin

from seisdict.base.errors import SeisdictError

from Recipes.section import Section


class Measures(dict[str, Any]):
    """What a Measure line writes: lists for a figure to draw, and single numbers for a paper.tex to quote."""


def helper(name: str, arguments: Sequence[str]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """The function that `module.function` names, and its keyword arguments."""
    module, _, attribute = name.partition(".")
    function = getattr(import_module(f"Recipes.{module}"), attribute)
    parameters = inspect.signature(function).parameters
    keywords = {}
    for key, text in (argument.split("=", 1) for argument in arguments):
        if key not in parameters:
            raise SeisdictError(f"{key}= is not a parameter; there are {', '.join(parameters)}")
        keywords[key] = _converted(text, parameters[key].annotation)
    return function, keywords


def run_as_filter(name: str, arguments: Sequence[str]) -> None:
    """A first parameter called `section` is read from stdin; the result goes to stdout."""
    function, keywords = helper(name, [argument for argument in arguments if "=" in argument])
    inputs = [Section.read(None)] if "section" in inspect.signature(function).parameters else []
    result = function(*inputs, *(argument for argument in arguments if "=" not in argument), **keywords)
    if isinstance(result, Section):
        result.write(None)
    elif isinstance(result, str):
        print(result)
    elif isinstance(result, dict):
        print(json.dumps(result, indent=1))
    else:
        result.savefig(sys.stdout.buffer, format="png")


def _converted(text: str, kind: Any) -> Any:
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    if get_origin(kind) is tuple:
        return tuple(_converted(item, get_args(kind)[0]) for item in text.split(","))
    if kind is Section:
        return Section.read(text)
    if kind is Measures:
        return Measures(json.loads(Path(text).read_text(encoding="utf-8")))
    return text == "y" if kind is bool else kind(text)
