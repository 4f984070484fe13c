"""The help pages, from the declarations of the parameters."""

import textwrap
from collections.abc import Collection, Mapping

from seisdict import __version__
from seisdict.methods.catalogue import Method, Program
from seisdict.options import deblend
from seisdict.options.common import FIRST, LIMITS
from seisdict.options.declare import Declared, Parameter
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Files, Running
from seisdict.options.segy import Flattening, Placing, Reading, Sorting

DIP = Parameter("input", "local slopes in samples a trace, as from sfdip; estimated if absent")

# What every Madagascar program takes.
CONVENTIONS = {
    "par": Parameter("text", "file of key=value words, read in place of this argument"),
    "out": Parameter("text", "name of the binary of the output; stdout puts the samples after the header"),
    "datapath": Parameter("text", "prefix of the names of binaries; default from .datapath or DATAPATH"),
    "--out": Parameter("text", "the same as out=, which wins"),
    "--dryrun": Parameter("bool", "write only the header, and compute nothing", False),
}

COMMENTS = """\
No parameter is needed: the noise level is estimated and the dictionary is learned from the data.
With mask= the missing traces are filled and the recorded ones are kept, unless denoise=y.
Without it, dead traces and mutes stay zero."""

# A long page lists ten of FIRST, then the rest by subject.
# What is in none of these belongs to the method, or to the command itself.
SUBJECTS = {
    "What is noise": ("sigma", "strength", "noise", "reject", "steepest", "slowest"),
    "What may change": LIMITS,
    "Gathers": ("head", *Sorting.parameters(), "ndim", "joint"),
    "Interpolation": ("mask", "denoise", "factor", "holdout", "error", "coords", *OutputGrid.parameters()),
    "Binning and moveout": (*Placing.parameters(), *Flattening.parameters()),
    "Further files": ("residual", "noiseout", "qc", "dict", "dictout", "dip"),
    "Where the SEG-Y headers are wrong": tuple(Reading.parameters()),
    "Running": (*Running.parameters(), "seed"),
    "Madagascar's conventions": ("io", *CONVENTIONS),
}
LONG_PAGE = 24  # parameters

TYPE_NAMES = {"choice": "string", "text": "string", "input": "file", "output": "file"}


def parameters_of(method: Program) -> dict[str, Parameter]:
    """Everything that a program takes."""
    if not isinstance(method, Method):
        return deblend.PARAMETERS | CONVENTIONS
    dip = {"dip": DIP} if method.takes_dip else {}
    shared = Files.parameters() | Sorting.parameters() | OutputGrid.parameters() | Running.parameters()
    own = method.options.parameters()
    return own | dip | shared | CONVENTIONS | own  # the order= of sfseisletdsd is first of all its own


def comments_of(method: Program) -> str:
    return COMMENTS if isinstance(method, Method) else deblend.COMMENTS


def synopsis_of(method: Program) -> str:
    files = "in.rsf > out.rsf" if isinstance(method, Method) else "record.rsf times=times.rsf nt= > shots.rsf"
    return f"{method.program} < {files} [key=value ...]"


def program_page(method: Program) -> str:
    parameters, comments = parameters_of(method), comments_of(method)
    return help_page(method.program, method.summary, synopsis_of(method), parameters, comments=comments)


def help_page(
    name: str,
    summary: str,
    synopsis: str,
    *groups: type[Declared] | Mapping[str, Parameter],
    comments: str = "",
) -> str:
    """A page with the sections of sfdoc."""
    listed = [group if isinstance(group, Mapping) else group.parameters() for group in groups]
    parameters = {key: parameter for group in listed for key, parameter in group.items()}
    entries = []
    for title, names in grouped(parameters).items():
        entries += [f"\n{title}"] * bool(title) + [_entry(name, parameters[name]) for name in names]
    sections = {
        "NAME": name,
        "DESCRIPTION": summary,
        "SYNOPSIS": synopsis,
        "COMMENTS": comments,
        "PARAMETERS": "\n".join(entries).lstrip(),
        "VERSION": f"seisdict {__version__}",
    }
    return "\n".join(f"{head}\n{textwrap.indent(body, '    ')}" for head, body in sections.items() if body)


def grouped(names: Collection[str]) -> dict[str, list[str]]:
    """Each of `names` once, under a title; a few need none."""
    if len(names) < LONG_PAGE:
        return {"": list(names)}
    titles = dict.fromkeys([name for name in FIRST if name in names][:10], "Most used")
    for title, members in SUBJECTS.items():
        titles |= {name: title for name in members if name in names and name not in titles}
    titles |= {name: "The method" for name in names if name not in titles}
    return {title: [name for name in titles if titles[name] == title] for title in titles.values()}


def type_name(parameter: Parameter) -> str:
    return TYPE_NAMES.get(parameter.kind, parameter.kind)


def default_text(parameter: Parameter) -> str:
    """The default as it would be typed; empty where the preset or the data decide."""
    default = parameter.default
    if isinstance(default, bool):
        return "y" if default else "n"
    if isinstance(default, tuple):
        return ",".join(map(str, default))
    return "" if default is None else f"{default:g}" if isinstance(default, float) else str(default)


def range_text(parameter: Parameter) -> str:
    low, high = parameter.low, parameter.high
    if parameter.kind == "bool" or parameter.choices:
        return ",".join(parameter.choices) or "y/n"
    if low is not None and high is not None:
        return f"{low:g} to {high:g}"
    return f"from {low:g}" if low is not None else f"up to {high:g}" if high is not None else ""


def sfdoc_fields(parameter: Parameter) -> tuple[str, str, str, str]:
    """Type, default, range and description, as Madagascar's table of programs holds them."""
    allowed = range_text(parameter)
    role = f"{parameter.kind} file: " if parameter.kind in ("input", "output") else ""
    return (
        type_name(parameter),
        default_text(parameter),
        f"[{allowed}]" if allowed else "",
        role + parameter.help,
    )


def _entry(name: str, parameter: Parameter) -> str:
    kind, default, allowed, meaning = sfdoc_fields(parameter)
    lead = f"{kind:7}{name}={default} {allowed}".rstrip()
    indent = " " * 34
    text = textwrap.fill(meaning, 104, initial_indent=indent, subsequent_indent=indent)
    return lead + text[len(lead) :] if len(lead) < len(indent) - 1 else f"{lead}\n{text}"
