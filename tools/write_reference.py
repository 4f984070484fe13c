"""Write what follows from the declarations in options/: the mains, the functions and docs/parameters.md.

Run `python tools/write_reference.py` after adding or changing a parameter or a method.
"""

import re
from pathlib import Path

from defaults import DEFAULTS, PRESETS
from functions import functions_text
from seisdict.methods.catalogue import DEBLEND, METHODS, PROGRAMS, Method, Program
from seisdict.options import deblend
from seisdict.options.common import Options
from seisdict.options.declare import Parameter
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Files, Running
from seisdict.options.segy import Sorting
from seisdict.programs.manual import (
    CONVENTIONS,
    comments_of,
    default_text,
    parameters_of,
    range_text,
    sfdoc_fields,
    type_name,
)

ROOT = Path(__file__).resolve().parents[1]

MAIN = '''\
#!/usr/bin/env python3
"""{summary}.

{comments}
"""

# Written by tools/write_reference.py. sfdoc and CHECKPAR learn the parameters from these comments.
# data = rsf.Input()
# result = rsf.Output()
{declarations}

import sys
from pathlib import Path


def main() -> int:
    from seisdict.programs import filters

    return filters.main("{name}")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # to run in place, without installing
    sys.exit(main())
'''

INTRODUCTION = """\
# Parameters

<!-- Written by tools/write_reference.py from the declarations in user/seisdict/options. -->

Every program is a filter, `sfddtf < in.rsf > out.rsf key=value ...`, and needs no parameter. Called bare or
with `--help` it prints its own list. One name means one thing in every program, and in the Python API.
Where no default is shown, each program's table of presets has it, or the data decide.

Axis 1 is time. In Python, time is the last axis of an array, so there `ndim=` counts trailing axes, while
lists such as `patch=` still begin with time: see [axes](python.md#axes). Without `ndim=`, all axes are
treated together, or two by the programs that take only two.

The tables of presets are for 2D gathers unless they say otherwise. With `best` and `fast`, a patch that is
not given is lengthened in time where the signal fills little of the band, and the steps of sfddtf, sfmcddtf
and sfotdl keep their share of the patch.

| Type | Written as |
|---|---|
| int, float | `8`, `0.5`, `1e-3` |
| bool | `y` or `n`; also `yes`, `no`, `1`, `0`, `true`, `false`, `on`, `off` |
| ints | `16,8,8`, axis 1 (time) first. A short list repeats its last value. `3x8` is `8,8,8`, not a shape |
| file | an RSF header; for a mask or coordinates, also text or `.npy`: see [files](files.md) |

The last value of a key wins. A bad value stops the program with one line and exit status 1. An unknown key
gets a warning with the nearest name.
"""


def sfdoc_line(name: str, parameter: Parameter) -> str:
    """What sfdoc's scanner takes for a declaration. It copies the text into Python source unescaped."""
    kind, default, allowed, meaning = sfdoc_fields(parameter)
    if kind not in ("int", "float", "bool"):
        kind, default = "string", default and f'"{default}"'
    arguments = f'"{name}", {default}' if default else f'"{name}"'
    text = re.sub(r"[#\\'\"\[\]]", "", meaning)
    return f"# par.{kind}({arguments})  # {f'{allowed} {text}'.strip()}"


def main_text(method: Program) -> str:
    named = {name: each for name, each in parameters_of(method).items() if name.isidentifier()}
    declarations = "\n".join(sfdoc_line(name, parameter) for name, parameter in named.items())
    return MAIN.format(
        name=method.name, summary=method.summary, comments=comments_of(method), declarations=declarations
    )


def table(title: str, parameters: dict[str, Parameter], lead: str = "") -> str:
    rows = ["| Parameter | Type | Default | Range | Meaning |", "|---|---|---|---|---|"]
    for name, each in parameters.items():
        allowed, meaning = range_text(each).replace(",", ", "), each.help.replace("|", "\\|")
        rows.append(f"| `{name}=` | {type_name(each)} | {default_text(each)} | {allowed} | {meaning} |")
    return f"## {title}\n\n" + (f"{lead}\n\n" if lead else "") + "\n".join(rows) + "\n"


def presets_table(method: Method) -> str:
    rows = [f"| Default of | {' | '.join(f'`preset={each}`' for each in PRESETS)} |", "|---|---|---|---|"]
    for row, cells in DEFAULTS[method.name].items():
        name, _, when = row.partition(" ")
        rows.append(f"| {f'`{name}=` {when}'.strip()} | {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


def reference_text() -> str:
    groups = {
        "All programs: the result": Options.parameters(),
        "All programs: files": Files.parameters(),
        "All programs: gathers from `head=`": Sorting.parameters(),
        "All programs: the grid for `coords=`": OutputGrid.parameters(),
        "All programs: running": Running.parameters(),
        "All programs: Madagascar's conventions": CONVENTIONS,
    }
    common = {name: each for group in groups.values() for name, each in group.items()}
    parts = [INTRODUCTION, *(table(title, group) for title, group in groups.items())]
    for method in METHODS.values():
        own = {name: each for name, each in parameters_of(method).items() if common.get(name) != each}
        lead = f"{method.summary}. Up to {method.most_axes} axes are treated together."
        parts += [table(method.program, own, lead), presets_table(method)]
    return "\n".join([*parts, table(DEBLEND.program, deblend.PARAMETERS, f"{DEBLEND.summary}.")])


def generated() -> dict[Path, str]:
    mains = {ROOT / "user" / "seisdict" / f"M{name}.py": main_text(each) for name, each in PROGRAMS.items()}
    functions = {ROOT / "user" / "seisdict" / "api" / "_functions.py": functions_text()}
    return mains | functions | {ROOT / "docs" / "parameters.md": reference_text()}


if __name__ == "__main__":
    for path, text in generated().items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
            path.chmod(0o755 if text.startswith("#!") else 0o644)
            print(f"wrote {path.relative_to(ROOT)}")
