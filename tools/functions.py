"""The source of the five functions of the API, so that editors and type checkers see every keyword."""

import textwrap
from dataclasses import dataclass

from seisdict.methods.catalogue import METHODS
from seisdict.options.declare import Parameter
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Running, SampleInterval

WIDTH = 110  # ruff's


@dataclass(frozen=True)
class Keyword:
    annotation: str
    kind: str  # as the docstring gives it
    help: str
    default: object = None


@dataclass(frozen=True)
class Function:
    name: str
    method: str
    summary: str
    paper: str
    example: str


SECTION = """\
>>> import numpy as np
>>> import seisdict
>>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
"""
DENOISING = """\
>>> noisy = clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape)
>>> result = seisdict.{name}(noisy)
>>> round(result.sigma, 1)
0.2
>>> bool(np.std(result.data - clean) < 0.08)
True"""
FILLING = """\
>>> known = np.random.default_rng(0).random(49) < 0.7
>>> filled = seisdict.{name}(clean * known[:, None], mask=known).data
>>> bool(np.std(filled - clean) < 0.02)
True"""
REFINING = """\
>>> finer = seisdict.{name}(clean[::2], factor=2).data
>>> finer.shape
(49, 96)
>>> bool(np.std(finer - clean) < 0.02)
True"""

FUNCTIONS = [
    Function(
        "ddtf",
        "ddtf",
        "Denoise and interpolate 2D to 5D data with a data-driven tight frame.",
        "Yu, Ma, Zhang and Sacchi (2015), Interpolation and denoising of high-dimensional seismic data "
        "by learning a tight frame, Geophysics 80(5), V119-V132.",
        FILLING,
    ),
    Function(
        "mcddtf",
        "mcddtf",
        "Denoise and interpolate 2D to 5D data with a tight frame trained on Monte Carlo selected patches.",
        "Yu, Ma and Osher (2016), Monte Carlo data-driven tight frame for seismic data recovery, "
        "Geophysics 81(4), V327-V340.",
        DENOISING,
    ),
    Function(
        "seislet_dsd",
        "seisletdsd",
        "Denoise and interpolate 2D gathers with dictionaries learned in the seislet domain.",
        "Chen, Ma and Fomel (2016), Double sparsity dictionary for seismic noise attenuation, "
        "Geophysics 81(2), V103-V116.",
        DENOISING,
    ),
    Function(
        "slope_dl",
        "slopedl",
        "Interpolate 2D gathers beyond aliasing, and denoise them, with atoms of known slope.",
        "Turquais, Asgedom and Söllner (2017), Structured dictionary learning for interpolation of "
        "aliased seismic data, SEG Technical Program Expanded Abstracts.",
        REFINING,
    ),
    Function(
        "otdl",
        "otdl",
        "Denoise and interpolate 2D to 5D data with an orthogonal tensor dictionary.",
        "Gemechu (2024), Sparse regularization based on orthogonal tensor dictionary learning for "
        "inverse problems, Mathematical Problems in Engineering.",
        DENOISING,
    ),
]

PATH = "str | PathLike[str]"
# What the programs take as files or find in a header, the functions take as objects.
OBJECTS = {
    "axis": Keyword(
        "int | str", "int or str", "the time axis; default the last, or a DataArray's time dimension"
    ),
    "mask": Keyword(
        'ArrayLike | Literal["auto"]',
        'array or "auto"',
        'non-zero where known, per trace or per sample; "auto": zero, null and NaN traces are gaps',
    ),
    "noise": Keyword(
        "ArrayLike | slice",
        "array or slice",
        "noise alone, of any length; or the samples of each trace that hold no signal",
    ),
    "coords": Keyword(
        "ArrayLike",
        "array of shape (traces, 1 to 4)",
        "where each trace is, axis 2's coordinate first; n2, o2, d2 ... give the grid",
    ),
    "dip": Keyword(
        "ArrayLike", "array", "local slopes in samples a trace, in the data's shape; estimated if absent"
    ),
    "dict": Keyword(f"Dictionary | {PATH}", "Dictionary or path", "dictionary to use in place of learning"),
    "dictout": Keyword(PATH, "path", "save the learned dictionary"),
    "out": Keyword(
        "Any",
        "array, memmap, or HDF5 or Zarr dataset",
        "takes the result a tile at a time, and is returned as its data",
    ),
}
RUNNING_OBJECTS = {
    "scheduler": Keyword(
        "Any", "str or Client", 'a Dask client, a scheduler\'s address or file, or "local" to start one'
    ),
    "checkpoint": Keyword(PATH, "path", Running.parameters()["checkpoint"].help),
}
# What differs from the programs' help because time is last in an array.
IN_PYTHON = {"ndim": "trailing axes treated together, time among them; the leading ones are separate gathers"}

SOURCE = '''\
"""`seisdict.{name}`. Written by tools/write_reference.py from the declarations in options/."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike

from seisdict.api.call import call, suggesting_keywords
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary


@suggesting_keywords
def {name}(
    data: ArrayLike,
    *,
{signature}
) -> Result:
{docstring}
    return call("{method}", locals())
'''

DOCSTRING = '''\
"""{summary}

No option is needed. Lists keep Madagascar's order: axis 1 is time, and axis 2 the last trace axis.

Parameters
----------
data : array of real numbers
    Never changed. The mask of a masked array marks gaps. A dataset or memmap is read a tile at a time.
{entries}

Returns
-------
Result
    The recovered data, the dictionary and the noise level; a DataArray comes back as one.

References
----------
{paper}

Examples
--------
{example}
"""'''


def _keyword(name: str, parameter: Parameter) -> Keyword:
    annotation, kind = {"ints": ("int | Sequence[int]", "int or sequence of ints")}.get(
        parameter.kind, (parameter.kind, parameter.kind)
    )
    if parameter.choices:
        listed = ", ".join(f'"{choice}"' for choice in parameter.choices)
        annotation, kind = f"Literal[{listed}]", f"{{{listed}}}"
    return Keyword(annotation, kind, IN_PYTHON.get(name, parameter.help), parameter.default)


def keywords_of(function: Function) -> dict[str, Keyword]:
    method = METHODS[function.method]
    objects = {name: each for name, each in OBJECTS.items() if name != "dip" or method.takes_dip}
    declared = (
        method.options.parameters()
        | SampleInterval.parameters()
        | OutputGrid.parameters()
        | Running.parameters()
    )
    return objects | {name: _keyword(name, each) for name, each in declared.items()} | RUNNING_OBJECTS


def function_text(function: Function) -> str:
    signature, entries = [], []
    for name, each in keywords_of(function).items():
        default = repr(each.default).replace("'", '"')
        signature.append(f"    {name}: {each.annotation}{' | None' * (each.default is None)} = {default},")
        entries.append(
            f"{name} : {each.kind}, {'optional' if each.default is None else f'default {default}'}"
        )
        entries.append(textwrap.fill(each.help, WIDTH - 4, initial_indent="    ", subsequent_indent="    "))
    cited = f'.. [1] {function.paper} `preset="paper"` runs its algorithm.'
    paper = textwrap.fill(cited, WIDTH - 4, subsequent_indent="   ", break_on_hyphens=False)
    example = SECTION + function.example.format(name=function.name)
    docstring = DOCSTRING.format(
        summary=function.summary, entries="\n".join(entries), paper=paper, example=example
    )
    return SOURCE.format(
        name=function.name,
        method=function.method,
        signature="\n".join(signature),
        docstring=textwrap.indent(docstring, "    "),
    )
