"""The book as a whole: its experiments, and building, checking and recording them."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from seisdict.base.errors import SeisdictError
from seisdict.base.threads import default_threads

from Recipes import quoting, scores, tables

BOOK = Path(__file__).resolve().parents[1]
PAPERS = ("ddtf", "mcddtf", "dsd", "slopedl", "otdl")
NATIVE = "madagascar"  # the chapter that needs Madagascar's own programs
BASELINES = ("fourier", "wavelet", "curvelet", "bm4d", "mssa", "fxdecon")
MEASURED = ".measured"
QUICK = ("ddtf/denoise", "mcddtf/selection", "dsd/sigmoid", "slopedl/lines", "otdl/layers")


@cache
def has_madagascar() -> bool:
    """Any folder called rsf imports, so it is rsf.proj that counts."""
    return find_spec("rsf") is not None and find_spec("rsf.proj") is not None


def is_quick(arguments: Mapping[str, str]) -> bool:
    return arguments.get("quick", "n").lower().startswith(("y", "1"))


def skipped_methods(arguments: Mapping[str, str]) -> set[str]:
    """Those of skip=, where `baselines` stands for all that are not ours, and BM4D where it is absent."""
    named = set(filter(None, arguments.get("skip", "").split(",")))
    return {*named, *BASELINES * ("baselines" in named), *["bm4d"] * (find_spec("bm4d") is None)}


def every_experiment() -> list[str]:
    found = [
        path
        for chapter in (*PAPERS, "inverse", NATIVE)
        for path in sorted(BOOK.glob(f"{chapter}/*/SConstruct"))
    ]
    return [path.parent.relative_to(BOOK).as_posix() for path in found]


def is_native(experiment: str) -> bool:
    return experiment.startswith(f"{NATIVE}/")


def check_claims(paper: str, rows: Sequence[scores.Row]) -> None:
    """Raise where a paper.tex quotes an SNR that `rows` lack, or makes a claim that they deny."""
    numbers = quoting.Numbers([row for row in rows if row.experiment.split("/")[0] in (paper, NATIVE)], {})
    for macro, names in quoting.quotations((BOOK / paper / "paper.tex").read_text(encoding="utf-8")):
        try:
            if macro != "measured":
                numbers.quoted(macro, names)
        except SeisdictError as error:
            raise SeisdictError(f"{paper}/paper.tex: {error}") from None


@dataclass(frozen=True)
class Edition:
    """What the command line asks for: the full book or the quick one, and perhaps `only=` a part."""

    arguments: Mapping[str, str]

    @property
    def folder(self) -> Path:
        return BOOK / "quick" if is_quick(self.arguments) else BOOK

    @property
    def record_file(self) -> Path:
        return BOOK / ("recorded-quick.tsv" if is_quick(self.arguments) else "recorded.tsv")

    @property
    def experiments(self) -> list[str]:
        known = every_experiment()
        if "only" not in self.arguments:
            return list(QUICK) if is_quick(self.arguments) else known
        parts = [part.strip("/") for part in self.arguments["only"].split(",")]
        for part in parts:
            if not any(part in (name, name.partition("/")[0]) for name in known):
                raise SeisdictError(f"only={part} is no paper or experiment; there are {', '.join(known)}")
        return [name for name in known if name in parts or name.partition("/")[0] in parts]

    @property
    def runnable(self) -> list[str]:
        """The experiments, without those that need a Madagascar which is absent."""
        return [name for name in self.experiments if has_madagascar() or not is_native(name)]

    @property
    def papers(self) -> list[str]:
        return [paper for paper in PAPERS if any(name.startswith(f"{paper}/") for name in self.experiments)]

    def run(self, experiment: str, words: Sequence[str], jobs: int) -> int:
        """Run the SCons of an experiment or a paper on its share of the cores; return the exit status."""
        folder = self.folder / experiment
        if self.folder != BOOK:
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(BOOK / experiment / "SConstruct", folder / "SConstruct")
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(filter(None, [str(BOOK), os.environ.get("PYTHONPATH")])),
            "OMP_NUM_THREADS": str(max(1, default_threads() // jobs)),
        }
        options = [f"{key}={value}" for key, value in self.arguments.items()]
        command = [sys.executable, "-m", "SCons", "-Q", *words, *options]
        return subprocess.run(command, cwd=folder, env=environment, check=False).returncode

    def built(self) -> list[scores.Row]:
        return [row for name in self.runnable for row in scores.read(self.folder / name / scores.BUILT)]

    def recorded(self) -> list[scores.Row]:
        runnable = self.runnable
        return [row for row in scores.read(self.record_file) if row.experiment in runnable]

    def measured(self) -> dict[str, float]:
        """The single numbers of each Measure, as `experiment/file/key`."""
        return {
            f"{path.parent.name}/{path.stem}/{key}": value
            for name in self.experiments
            for path in (self.folder / name).glob(f"*{MEASURED}")
            for key, value in json.loads(path.read_text(encoding="utf-8")).items()
            if not isinstance(value, list)
        }

    def write_tables(self) -> None:
        """The papers' numbered tables, which may draw on several experiments."""
        for paper in PAPERS:
            rows = [
                row
                for path in sorted(self.folder.glob(f"{paper}/*/{scores.BUILT}"))
                for row in scores.read(path)
            ]
            for name, table in tables.numbered(rows).items():
                text = tables.as_markdown(table)
                path = self.folder / paper / "Fig" / f"{name.lower().replace(' ', '')}.md"
                if not path.is_file() or path.read_text(encoding="utf-8") != text:
                    path.parent.mkdir(exist_ok=True)
                    path.write_text(text, encoding="utf-8")

    def check(self) -> None:
        built = self.built()
        faults = scores.faults(built, self.recorded())
        if faults:
            print(*faults, sep="\n", file=sys.stderr)
            raise SeisdictError(
                f"the SNRs differ from {self.record_file.name}; if that is meant, run `scons record`"
            )
        skipped = sum(row.ours == scores.SKIPPED for row in built)
        print(f"{len(built) - skipped} results agree with {self.record_file.name}")
        if skipped:
            print(f"{skipped} results of BM4D were skipped and are not checked")

    def record(self) -> None:
        """Take this build's SNRs as the right ones. What was not built keeps its old value."""
        rows, order = scores.merged(self.built(), scores.read(self.record_file)), every_experiment()
        scores.write(self.record_file, sorted(rows, key=lambda row: order.index(row.experiment)))
        if self.folder == BOOK:
            for paper in self.papers:
                check_claims(paper, rows)
