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
from typing import Any, NoReturn

import seisdict
from SCons.Script import ARGUMENTS, COMMAND_LINE_TARGETS, Environment, GetOption

from Recipes import field, locking, scores
from Recipes.chapters import BOOK, MEASURED, has_madagascar, is_quick, skipped_methods
from Recipes.names import method_of, title_of

EXPERIMENT = "/".join(Path.cwd().parts[-2:])
PACKAGE = Path(seisdict.__file__).parent
HELPER = re.compile(r"(?:^|(?<=\| ))([a-z]+)\.(?=[a-z])")
KEPT_VARIABLES = ("HOME", "PYTHONPATH", "OMP_NUM_THREADS", "NUMBA_CACHE_DIR", "OPENBLAS_CORETYPE")

if has_madagascar():
    import rsf.proj

    project = rsf.proj.project
    project["LOCKED"] = project.figdir
else:
    project = Environment(tools=[], ENV={"PATH": os.environ["PATH"], "DATAPATH": "./"})
    project["LOCKED"] = str(Path(os.environ.get("RSFFIGS", BOOK / "locked"), *Path.cwd().parts[-3:]))

project["ENV"].update({name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ})
project["ENV"]["OPENBLAS_NUM_THREADS"] = "1"
project["ENV"]["MALLOC_TOP_PAD_"] = str(1 << 28)  # or glibc spends a third of a solver's time mapping pages
project.PrependENVPath("PYTHONPATH", str(BOOK))
project.PrependENVPath("PATH", sysconfig.get_path("scripts"))
project["BUILDERS"]["Test"] = project.Builder(action=project.Action(locking.compare, None))
project["HELPER"] = [sys.executable, "-m", "Recipes"]

_flows: dict[str, tuple[str, str]] = {}  # target: its source and its command
_settings: dict[str, str] = {}  # target: the part of its command that a search found
_repeats: dict[str, str] = {}  # target: the one whose Flow it repeats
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
        skip_experiment(f"it needs {field.SOURCES[name].file}; {field.HOW_TO_GET}")
    project["ENV"]["FIELD_FILE"] = str(path)  # through the environment, a path needs no quoting
    Flow(target, None, f'field.load name={name} file="$$FIELD_FILE"')


def Repeat(target: str, once: str, seeds: int) -> None:
    """The Flow of `once` for several seeds. Compare gives the mean and the spread of their SNRs."""
    if once in _flows:
        source, flow = _flows[once]
        flow = re.sub(r" dictout=\S+", "", flow)
        made = _command(
            [f"{target}.rsf"], [f"{source}.rsf"], f'commands.repeated seeds={seeds} command="{flow}"'
        )
        project.Clean(made, f"{target}.rsf@")
        _repeats[target] = once


def Measure(target: str, source: str, flow: str) -> None:
    """Write what a helper measures to `target`.measured, for a figure to draw and a paper.tex to quote."""
    others = re.findall(r"=(\w+\.rsf)", flow)
    _command([f"{target}{MEASURED}"], [f"{source}.rsf", *others], " ".join(flow.split()))


def Result(target: str, panels: str | None, flow: str) -> None:
    """Draw Fig/`target`.png. A panel is a file, or a difference such as `noisy-ddtf`."""
    shown = [name for name in (panels or "").split() if not _skipped & set(map(method_of, name.split("-")))]
    named = [*" ".join(shown).replace("-", " ").split(), *re.findall(r"[=,](\w+\.[a-z]+)", flow)]
    sources = list(dict.fromkeys(name if "." in name else f"{name}.rsf" for name in named))
    flow = " ".join([*flow.split(), *shown])
    figure = _command([f"Fig/{target}.png"], sources, flow, stdin=False)

    # rsf.proj has no viewer for a PNG, and then offers none of these.
    steps = {
        "view": project.Command(f".view_{target}", figure, project.Action(locking.show, None)),
        "lock": project.NoClean(project.Install(project["LOCKED"], figure)),
        "test": project.Test(f".test_{target}", figure),
    }
    for name, step in steps.items():
        project.Alias([name, f"{target}.{name}"], step)
        if has_madagascar():
            getattr(project, name).extend(step)
    if has_madagascar():
        project.rest.append(target)


def Search(target: str, truth: str, vary: str, crop: str = "", seeds: int = 0, **choices: str) -> None:
    """Let `scons search` repeat the search that found the setting in the Flow of `target`.

    The parameters `vary` are climbed, and each of `choices` lists alternatives, as in shrink="soft,hard".
    Runs are on the middle `crop`, and are judged by their mean over `seeds`, where those are given.
    """
    if target not in _flows:
        return
    source, flow = _flows[target]
    inputs = [f"{name}.rsf" for name in source.split()]
    if vary == "keep" and "dictout=" in flow:  # learning does not depend on it, and need not be repeated
        inputs.append(f"{target}_atoms.rsf")
        flow += f" dict={inputs[-1]}"
    flow = re.sub(r"\$\{SOURCES\[(\d)]}", lambda n: inputs[int(n[1])], re.sub(r" dictout=\S+", "", flow))
    keys = [*vary.split(","), *choices]
    _settings[target] = " ".join(word for word in flow.split() if word.partition("=")[0] in keys)
    choose = " ".join(f"{key}={values}" for key, values in choices.items())
    search = f'search.report truth={truth}.rsf command="{flow}" vary={vary} choose="{choose}" seeds={seeds}'
    search += f" crop={crop}" * bool(crop)
    command = f"< $SOURCE {expanded(search)} > $TARGET && tail -n 1 $TARGET"
    made = project.Command(f"{target}.search", [*inputs, f"{truth}.rsf"], command)
    follow_code(made, f"{search} | {flow}")
    project.Alias("search", made)


def Compare(
    figure: str, truth: str, results: Mapping[str, float | None], case: str = "", default: str = ""
) -> None:
    """Score `results`, given with the paper's SNR of each. `default` goes beside the last of them."""
    for name, published in results.items():
        beside = default if name == list(results)[-1] else ""
        files = [scores.SKIPPED if method_of(each) in _skipped else each for each in (name, beside)]
        printed = "" if published is None else f"{published:.2f}"
        row = scores.Row(EXPERIMENT, figure, case, title_of(name), printed, files[0], files[1], file=name)
        _comparisons.append(scores.Comparison(row, truth))


def End() -> None:
    rows = [
        (row._replace(setting=_settings.get(_repeats.get(row.file, row.file), "")), truth)
        for row, truth in _comparisons
    ]
    names = {name for row, truth in rows for name in (row.ours, row.default, truth)} - {"", scores.SKIPPED}

    def measure(target: Any, source: Any, env: Any) -> None:
        scores.write(Path(scores.BUILT), [scores.measured(row, truth) for row, truth in rows])

    sources = [project.Value(repr(rows)), *(f"{name}.rsf" for name in sorted(names))]
    project.Default(
        project.Command(scores.BUILT, sources, project.Action(measure, f"Measuring {scores.BUILT}"))
    )
    project.Alias("search", [])
    if has_madagascar():
        project.NoClean(project.lock)
        project.End()


def skip_experiment(reason: str) -> NoReturn:
    """Building goes on without it, but neither a check nor a test can pass on old files."""
    print(f"{EXPERIMENT} is skipped: {reason}")
    Path(scores.BUILT).unlink(missing_ok=True)
    sys.exit(any(name.endswith("test") for name in COMMAND_LINE_TARGETS))


def _command(targets: list[str], sources: list[str], flow: str, stdin: bool = True) -> Any:
    if has_madagascar():
        made = project.Flow(targets, sources, expanded(flow), stdin=stdin, suffix=Path(targets[0]).suffix)
    else:
        made = project.Command(targets, sources, f"{'< $SOURCE ' * stdin}{expanded(flow)} > $TARGET")
        project.Default(made)
    follow_code(made, flow)
    return made


def expanded(flow: str) -> str:
    return HELPER.sub(r"$HELPER \1.", flow)


def follow_code(made: Any, flow: str) -> None:
    """A result is stale once the code that made it changes; else a check would pass on old files."""
    files = {path for module in HELPER.findall(flow) for path in _imported(BOOK / "Recipes" / f"{module}.py")}
    if re.search(r"\b(sf(ddtf|mcddtf|seisletdsd|slopedl|otdl|dictdeblend)|seisdict)\b", flow):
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
