"""The five methods as functions of arrays. Their options come from the declarations the programs use."""

import difflib
import inspect
import os
import sys
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import METHODS, Method
from seisdict.options.declare import Declared, Parameter
from seisdict.options.running import Running
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.inputs import Mask
from seisdict.survey.run import output_shape, run_survey
from seisdict.survey.volumes import ArrayVolume

Function = TypeVar("Function", bound=Callable[..., Result])
Group = TypeVar("Group", bound=Declared)

# What the programs take as files, the functions take as objects: name -> (type, help).
_OBJECTS = {
    "mask": (
        'array or "auto"',
        'non-zero where known, per trace or per sample; "auto": zero traces are gaps',
    ),
    "dip": ("array", "local slopes in samples a trace, in the data's shape; estimated if absent"),
    "dict": ("Dictionary or path", "dictionary to use in place of learning"),
    "dictout": ("path", "save the learned dictionary"),
    "scheduler": ("str or Client", 'a Dask client, a scheduler\'s address or file, or "local" to start one'),
    "checkpoint": ("path", "folder that keeps finished tiles, so that a killed job resumes"),
}
_TYPES = {"ints": "int or sequence of ints", "text": "str"}


def _parameters(method: Method) -> dict[str, Parameter | None]:
    """Every keyword of a method's function, with its declaration where the programs share it."""
    objects = dict.fromkeys(["mask", *["dip"] * method.takes_dip, "dict", "dictout"])
    declared = {**method.options.parameters(), **Running.parameters()}
    return {**objects, **{name: each for name, each in declared.items() if name not in objects}}


def _entry(name: str, parameter: Parameter | None) -> str:
    if parameter is None or name in _OBJECTS:
        kind, text = _OBJECTS[name]
    else:
        kind, text = _TYPES.get(parameter.kind, parameter.kind), parameter.help
        if parameter.choices:
            kind = "{" + ", ".join(f'"{choice}"' for choice in parameter.choices) + "}"
    default = (
        "optional" if parameter is None or parameter.default is None else f"default {parameter.default!r}"
    )
    return f"{name} : {kind}, {default}\n{textwrap.indent(text, '    ')}\n"


def _offers(name: str) -> Callable[[Function], Function]:
    """Give a function the signature of the method `name`, and list its options in the docstring."""
    parameters = _parameters(METHODS[name])

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        keywords = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=each.default if each else None)
            for key, each in parameters.items()
        ]
        function.__dict__["__signature__"] = signature.replace(
            parameters=[signature.parameters["data"], *keywords]
        )
        function.__doc__ = (
            f"{inspect.getdoc(function)}\n\nParameters\n----------\n"
            "data : array of real numbers\n    Time last. It is never changed.\n"
            + "".join(_entry(key, each) for key, each in parameters.items())
            + "\nReturns\n-------\nResult\n    The recovered data, the dictionary and the noise level.\n"
        )
        return function

    return describe


@_offers("ddtf")
def ddtf(data: ArrayLike, **options: Any) -> Result:
    """Denoise and interpolate 2D to 5D data with a data-driven tight frame."""
    return _run(METHODS["ddtf"], data, options)


@_offers("mcddtf")
def mcddtf(data: ArrayLike, **options: Any) -> Result:
    """Denoise and interpolate 2D to 5D data with a tight frame trained on Monte Carlo selected patches."""
    return _run(METHODS["mcddtf"], data, options)


@_offers("seisletdsd")
def seislet_dsd(data: ArrayLike, **options: Any) -> Result:
    """Denoise and interpolate 2D gathers with dictionaries learned in the seislet domain."""
    return _run(METHODS["seisletdsd"], data, options)


@_offers("slopedl")
def slope_dl(data: ArrayLike, **options: Any) -> Result:
    """Interpolate 2D gathers beyond aliasing, and denoise them, with atoms of known slope."""
    return _run(METHODS["slopedl"], data, options)


@_offers("otdl")
def otdl(data: ArrayLike, **options: Any) -> Result:
    """Denoise and interpolate 2D to 5D data with an orthogonal tensor dictionary."""
    return _run(METHODS["otdl"], data, options)


def _run(method: Method, data: ArrayLike, given: dict[str, Any]) -> Result:
    _refuse_unknown(given, list(_parameters(method)))
    options, running = _group(method.options, given), _group(Running, given)
    samples = _real("data", data)
    dip = None if given.get("dip") is None else ArrayVolume(_real("dip=", given["dip"]))
    dictout = given.get("dictout")
    if dictout is not None and not os.access(os.path.dirname(os.path.abspath(dictout)), os.W_OK):
        raise SeisdictError(f"dictout={dictout} is not in a folder that can be written to")
    output = np.zeros(output_shape(method, samples.shape, options), np.float32)
    summary = run_survey(
        method,
        ArrayVolume(samples),
        ArrayVolume(output),
        options,
        running,
        mask=_mask(given.get("mask")),
        dip=dip,
        dictionary=_dictionary(given.get("dict")),
        want_dictionary=dictout is not None,
    )
    if dictout is not None:
        from seisdict.files.dictionaries import save_dictionary

        if summary.dictionary is None:
            raise SeisdictError("the data hold nothing to learn from, so there is no dictionary for dictout=")
        save_dictionary(dictout, summary.dictionary)
    if running.verb:
        withheld = "" if summary.holdout_snr is None else f", {summary.holdout_snr:.2f} dB on withheld traces"
        print(f"{method.name}: sigma={summary.sigma:.6g}, {summary.tiles} tile(s){withheld}", file=sys.stderr)
    return Result(output, summary.dictionary, summary.sigma, summary.holdout_snr)


def _refuse_unknown(given: dict[str, Any], names: list[str]) -> None:
    for name in given:
        if name not in names:
            hint = "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, names, 1))
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")


def _group(group: type[Group], given: dict[str, Any]) -> Group:
    return group(**{name: given[name] for name in group.parameters() if name in given})


def _real(name: str, values: ArrayLike) -> Array:
    if np.ma.is_masked(values):
        raise SeisdictError(f"{name} is a masked array; pass its filled(0), and the known samples as mask=")
    try:
        array = np.asarray(values)
    except ValueError:
        raise SeisdictError(f"{name} has rows of different lengths; give a regular array") from None
    if array.dtype.kind not in "biuf":
        raise SeisdictError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _mask(mask: Any) -> Mask:
    if isinstance(mask, str | os.PathLike):
        if mask != "auto":
            raise SeisdictError(f'mask={mask} is not known; give an array or "auto"')
        return "auto"
    return None if mask is None else ArrayVolume(_real("mask=", mask))


def _dictionary(given: Any) -> Dictionary | None:
    if given is None or isinstance(given, Dictionary):
        return given
    if not isinstance(given, str | os.PathLike):
        raise SeisdictError(
            f"dict= must be a Dictionary or the path of a saved one, not {type(given).__name__}"
        )
    from seisdict.files.dictionaries import load_dictionary

    return load_dictionary(given)
