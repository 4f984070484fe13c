"""What the five functions share: the documentation of their keywords, and the check of their spelling."""

import difflib
import functools
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, getdoc
from typing import Any, TypeVar, cast

from seisdict.methods.catalogue import Method
from seisdict.options.common import FIRST
from seisdict.options.running import Running, SampleInterval
from seisdict.pipeline.gather import Result

Function = TypeVar("Function", bound=Callable[..., Result])
Nodes = tuple[int | None, float | None, float | None]  # count, first and interval
Grid = Nodes | Sequence[Nodes]


# What differs from the programs' help: files are objects here, and time is last in an array.
IN_PYTHON = {
    "data": "never changed; a masked array's mask marks gaps; a dataset or memmap is read a tile at a time",
    "axis": "the time axis; default the last, or the time dimension of a DataArray or a Patch",
    "mask": 'non-zero where known, per trace or per sample; "auto": zero, null and NaN traces are gaps',
    "noise": "noise alone, of any length; or the samples of each trace that hold no signal",
    "coords": "of shape (traces, 1 to 4): the coordinates of each trace, axis 2's first",
    "grid": "with coords=, (count, first, interval) of the nodes of each axis, axis 2 first; None is found",
    "dip": "local slopes in samples a trace, in the data's shape; estimated if absent",
    "dict": "dictionary to use in place of learning, or the path of a saved one",
    "dictout": "save the learned dictionary",
    "noiseout": "also return the noise RMS of each trace and time, as noise_level",
    "out": "an array, memmap, or HDF5 or Zarr dataset that takes the result a tile at a time",
    "ndim": "trailing axes treated together, time among them; the leading ones are separate gathers",
    "scheduler": 'a Dask client, a scheduler\'s address or file, or "local" to start one',
    "axes": "d2, d3 ... are the distances between traces, for slowest=; n2, o2, d2 ... also spell out grid=",
}
SECTIONS = """\
No option is needed. Lists keep Madagascar's order: axis 1 is time, and axis 2 the last trace axis.

Parameters
----------
{entries}

Returns
-------
Result
    The recovered data, the dictionary and the noise level; a DataArray comes back as one.

References"""


def documented(method: Method, keywords: type) -> Callable[[Function], Function]:
    """Spell out `keywords`, a TypedDict, in the signature and the docstring, and give them their defaults."""
    declared = method.options.parameters() | SampleInterval.parameters() | Running.parameters()
    meanings = {name: each.help for name, each in declared.items()} | IN_PYTHON
    types = {name: each.__forward_arg__ for name, each in keywords.__annotations__.items()}
    shown = dict.fromkeys(name for name in ("axis", *FIRST, *IN_PYTHON, *declared) if name in types)
    defaults = {name: declared[name].default if name in declared else None for name in types}
    parameters = [
        Parameter("data", Parameter.POSITIONAL_OR_KEYWORD, annotation="ArrayLike"),
        *(Parameter(x, Parameter.KEYWORD_ONLY, default=defaults[x], annotation=types[x]) for x in shown),
        Parameter("axes", Parameter.VAR_KEYWORD, annotation="float"),
    ]

    def decorate(function: Function) -> Function:
        @functools.wraps(function)
        def checked(*args: Any, **given: Any) -> Result:
            for name in given.keys() - {"data", *types}:
                hints = (f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, types, 1))
                raise TypeError(f"unexpected keyword argument {name!r}{''.join(hints)}")
            return function(*args, **defaults | given)

        entries = "\n".join(_entry(each, meanings[each.name]) for each in parameters)
        checked.__doc__ = (getdoc(function) or "").replace("References", SECTIONS.format(entries=entries))
        vars(checked)["__signature__"] = Signature(parameters, return_annotation=Result)
        return cast(Function, checked)

    return decorate


def _entry(parameter: Parameter, meaning: str) -> str:
    default = "" if parameter.default in (None, parameter.empty) else f", default {parameter.default!r}"
    name = "**" * (parameter.kind is parameter.VAR_KEYWORD) + parameter.name
    return f"{name} : {parameter.annotation}{default}\n    {meaning}"
