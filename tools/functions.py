"""The source of the five functions of the API, so that editors and type checkers see every keyword."""

import textwrap
from dataclasses import dataclass

from seisdict.methods.catalogue import METHODS
from seisdict.options.common import Options
from seisdict.options.declare import Parameter
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Running, SampleInterval

WIDTH = 110  # ruff's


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
    "axis": "int | str",
    "mask": 'ArrayLike | Literal["auto"]',
    "noise": "ArrayLike | slice",
    "coords": "ArrayLike",
    "grid": "Grid",
    "dict": f"Dictionary | {PATH}",
    "dictout": PATH,
    "noiseout": "bool",
    "out": "Any",
    "scheduler": "Any",
    "checkpoint": PATH,
}

MODULE = '''\
"""The five functions. Written by tools/write_reference.py from the declarations in options/."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from seisdict.api.call import call
from seisdict.api.keywords import Grid, documented
from seisdict.methods.catalogue import METHODS
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
'''

SOURCE = """

@documented(METHODS["{method}"], {keywords})
def {name}(data: ArrayLike, **keywords: Unpack[{keywords}]) -> Result:
{docstring}
    return call("{method}", data, keywords)
"""

DOCSTRING = '''\
"""{summary}

References
----------
{paper}

Examples
--------
{example}
"""'''


def _annotation(parameter: Parameter) -> str:
    if parameter.choices:
        return f"Literal[{', '.join(map(repr, parameter.choices))}]"
    return "int | Sequence[int]" if parameter.kind == "ints" else parameter.kind


def _keywords_name(options: type) -> str:
    return options.__name__.replace("Options", "Keywords")


def _keywords_text(options: type[Options]) -> str:
    """A TypedDict of what `options` adds to its base; for Options itself, of all that the functions share."""
    base, own, objects = options.__bases__[0], options.parameters(), {}
    if issubclass(base, Options):
        head = f"{_keywords_name(base)}, total=False"
        own = {name: each for name, each in own.items() if name not in base.parameters()}
    else:
        head, objects = "TypedDict, total=False", OBJECTS
        own |= SampleInterval.parameters() | Running.parameters() | OutputGrid.parameters()
    if any(method.takes_dip and method.options is options for method in METHODS.values()):
        objects = {"dip": "ArrayLike"}
    types = {name: _annotation(each) + " | None" * (each.default is None) for name, each in own.items()}
    types |= {name: f"{each} | None" for name, each in objects.items()}
    lines = "".join(f"    {name}: {each}\n" for name, each in types.items()).replace("'", '"')
    return f"\n\nclass {_keywords_name(options)}({head}):\n{lines}"


def _function_text(function: Function) -> str:
    cited = f'.. [1] {function.paper} `preset="paper"` runs its algorithm.'
    paper = textwrap.fill(cited, WIDTH - 4, subsequent_indent="   ", break_on_hyphens=False)
    example = SECTION + function.example.format(name=function.name)
    docstring = DOCSTRING.format(summary=function.summary, paper=paper, example=example)
    return SOURCE.format(
        name=function.name,
        method=function.method,
        keywords=_keywords_name(METHODS[function.method].options),
        docstring=textwrap.indent(docstring, "    "),
    )


def functions_text() -> str:
    lineages = (each for method in METHODS.values() for each in method.options.__mro__[::-1])
    classes = dict.fromkeys(each for each in lineages if issubclass(each, Options))
    return MODULE + "".join([*map(_keywords_text, classes), *map(_function_text, FUNCTIONS)])
