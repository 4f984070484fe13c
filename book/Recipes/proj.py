"""Flow and Result for the experiments: on rsf.proj where Madagascar is installed, else on plain SCons.

In a flow, `module.function` is a helper from this folder and anything else is a program.
"""

import os
import re
import sys
import sysconfig
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import seisdict
from SCons.Script import ARGUMENTS, Environment, Exit, GetOption

from Recipes import field, scores
from Recipes.chapters import BOOK, has_madagascar, is_quick, skipped_methods
from Recipes.names import method_of, title_of

PACKAGE = Path(seisdict.__file__).parent
HELPER = re.compile(r"(?:^|(?<=\| ))([a-z]+)\.(?=[a-z])")
KEPT_VARIABLES = ("HOME", "PYTHONPATH", "OMP_NUM_THREADS", "NUMBA_CACHE_DIR", "OPENBLAS_CORETYPE")

if has_madagascar():
    import rsf.proj

    project = rsf.proj.project
else:
    project = Environment(tools=[], ENV={"PATH": os.environ["PATH"], "DATAPATH": "./"})

project["ENV"].update({name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ})
project["ENV"]["OPENBLAS_NUM_THREADS"] = "1"
project["ENV"]["MALLOC_TOP_PAD_"] = str(1 << 28)  # or glibc spends a third of a solver's time mapping pages
project.PrependENVPath("PYTHONPATH", str(BOOK))
project.PrependENVPath("PATH", sysconfig.get_path("scripts"))
project["HELPER"] = [sys.executable, "-m", "Recipes"]

_flows: dict[str, tuple[str, str]] = {}  # target: its source and its command
_settings: dict[str, str] = {}  # target: the part of its command that a search found
_comparisons: list[scores.Comparison] = []
_skipped = skipped_methods(ARGUMENTS)


def Flow(target: str, source: str | None, flow: str) -> None:
    """Make the files `target` from the files `source`, the first of each being stdout and stdin."""
    targets, flow = target.split(), " ".join(flow.split())
    if method_of(targets[0]) in _skipped:
        return
    if source is None and is_quick(ARGUMENTS):
        flow += " | degrade.miniature"
    _flows[targets[0]] = (source or "", flow)
    files = [f"{name}.rsf" for name in targets]
    made = _command(files, [f"{name}.rsf" for name in (source or "").split()], flow, stdin=bool(source))
    project.Clean(made, [f"{name}@" for name in files])


def Field(target: str, name: str) -> None:
    """Read the public data set `name`, or skip the whole experiment where it is absent."""
    path = field.find(name)
    if path is None and not GetOption("clean"):
        print(f"{'/'.join(Path.cwd().parts[-2:])} is skipped: it needs {field.SOURCES[name].file};", end=" ")
        print(field.HOW_TO_GET)
        Path(scores.BUILT).unlink(missing_ok=True)  # so that a check cannot pass on old values
        Exit(0)
    project["ENV"]["FIELD_FILE"] = str(path)  # through the environment, a path needs no quoting
    Flow(target, None, f'field.load name={name} file="$$FIELD_FILE"')


def Result(target: str, panels: str | None, flow: str) -> None:
    """Draw Fig/`target`.png. A panel is a file, or a difference such as `noisy-ddtf`."""
    shown = [name for name in (panels or "").split() if not _skipped & set(map(method_of, name.split("-")))]
    named = [*" ".join(shown).replace("-", " ").split(), *re.findall(r"=(\w+)\.rsf", flow)]
    sources = [name if "." in name else f"{name}.rsf" for name in dict.fromkeys(named)]
    flow = " ".join([*flow.split(), *shown])
    if has_madagascar():
        _depend_on_code(project.Result(target, sources, _expanded(flow), suffix=".png", stdin=0), flow)
    else:
        _command([f"Fig/{target}.png"], sources, flow, stdin=False)


def Search(target: str, truth: str, vary: str, shrink: str = "", crop: str = "") -> None:
    """Let `scons search` repeat the search that found the setting in the Flow of `target`.

    The parameters `vary` are climbed for each rule in `shrink`, on the middle `crop` if one is given.
    """
    if target not in _flows:
        return
    source, flow = _flows[target]
    inputs = [f"{name}.rsf" for name in source.split()]
    flow = re.sub(r"\$\{SOURCES\[(\d)]}", lambda n: inputs[int(n[1])], re.sub(r" dictout=\S+", "", flow))
    keys = [*vary.split(","), *["shrink"] * bool(shrink)]
    _settings[target] = " ".join(word for word in flow.split() if word.partition("=")[0] in keys)
    options = "".join(f" {key}={value}" for key, value in (("shrink", shrink), ("crop", crop)) if value)
    search = f'search.report truth={truth}.rsf command="{flow}" vary={vary}{options}'
    command = f"< $SOURCE {_expanded(search)} > $TARGET && tail -n 1 $TARGET"
    made = project.Command(f"{target}.search", [*inputs, f"{truth}.rsf"], command)
    _depend_on_code(made, f"{search} | {flow}")
    project.Alias("search", made)


def Compare(
    figure: str, truth: str, results: Mapping[str, float | None], case: str = "", default: str = ""
) -> None:
    """Score `results`, given with the paper's SNR of each. `default` goes beside the last of them."""
    for name, published in results.items():
        beside = default if name == list(results)[-1] else ""
        files = [scores.SKIPPED if method_of(each) in _skipped else each for each in (name, beside)]
        printed = "" if published is None else f"{published:.2f}"
        row = scores.Row("/".join(Path.cwd().parts[-2:]), figure, case, title_of(name), printed, *files)
        _comparisons.append(scores.Comparison(row, name, truth))


def End() -> None:
    rows = [(each.row._replace(setting=_settings.get(each.name, "")), each.truth) for each in _comparisons]
    names = {name for row, truth in rows for name in (row.ours, row.default, truth)} & set(_flows)

    def measure(target: Any, source: Any, env: Any) -> None:
        scores.write(Path(scores.BUILT), [scores.measured(row, truth) for row, truth in rows])

    sources = [project.Value(repr(rows)), *(f"{name}.rsf" for name in sorted(names))]
    project.Default(project.Command(scores.BUILT, sources, project.Action(measure, "Measuring $TARGET")))
    project.Alias("search", [])
    if has_madagascar():
        project.End()


def _command(targets: list[str], sources: list[str], flow: str, stdin: bool) -> Any:
    if has_madagascar():
        made = project.Flow(targets, sources, _expanded(flow))
    else:
        made = project.Command(targets, sources, f"{'< $SOURCE ' * stdin}{_expanded(flow)} > $TARGET")
        project.Default(made)
    _depend_on_code(made, flow)
    return made


def _expanded(flow: str) -> str:
    return HELPER.sub(r"$HELPER \1.", flow)


def _depend_on_code(made: Any, flow: str) -> None:
    """A result is stale once the code that made it changes; else a check would pass on old files."""
    files = {path for module in HELPER.findall(flow) for path in _imported(BOOK / "Recipes" / f"{module}.py")}
    if re.search(r"(^|\| )sf", flow):
        files.update(_whole_package())
    project.Depends(made, sorted(map(str, files)))


@cache
def _whole_package() -> list[Path]:
    return list(PACKAGE.rglob("*.py"))


@cache
def _imported(path: Path) -> frozenset[Path]:
    """`path` and what it imports of the recipes and of seisdict, but for reading and writing files."""
    text = path.read_text(encoding="utf-8")
    found = set(_whole_package() if re.search(r"^import seisdict$", text, re.MULTILINE) else [])
    for package, module in re.findall(
        r"^from (Recipes|seisdict)\.(?!files)([\w.]+) import", text, re.MULTILINE
    ):
        folder = BOOK / "Recipes" if package == "Recipes" else PACKAGE
        file = folder / f"{module.replace('.', '/')}.py"
        found |= _imported(file) if file.is_file() else set()
    return frozenset({path, *found})
