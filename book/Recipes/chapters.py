"""The book as a whole: its experiments, and building, checking and recording them."""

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

from Recipes import scores, tables

BOOK = Path(__file__).resolve().parents[1]
PAPERS = ("ddtf", "mcddtf", "dsd", "slopedl", "otdl")
NATIVE = "madagascar/sigmoid"
QUICK = ("ddtf/denoise", "mcddtf/selection", "dsd/sigmoid", "slopedl/lines", "otdl/layers")


@cache
def has_madagascar() -> bool:
    """Any folder called rsf imports, so it is rsf.proj that counts."""
    return find_spec("rsf") is not None and find_spec("rsf.proj") is not None


def is_quick(arguments: Mapping[str, str]) -> bool:
    return arguments.get("quick", "n").lower().startswith(("y", "1"))


def skipped_methods(arguments: Mapping[str, str]) -> set[str]:
    """Those of skip=, and BM4D where it is not installed."""
    return {*filter(None, arguments.get("skip", "").split(",")), *["bm4d"] * (find_spec("bm4d") is None)}


def every_experiment() -> list[str]:
    found = [path.parent for paper in PAPERS for path in sorted(BOOK.glob(f"{paper}/*/SConstruct"))]
    return [*(folder.relative_to(BOOK).as_posix() for folder in found), NATIVE]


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

    def run(self, experiment: str, words: Sequence[str], jobs: int) -> int:
        """Run an experiment's own SCons, with its share of the cores, and return the exit status."""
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
        return [row for name in self.experiments for row in scores.read(self.folder / name / scores.BUILT)]

    def write_tables(self) -> None:
        """The papers' numbered tables, which may draw on several experiments."""
        for paper in PAPERS:
            rows = [
                row
                for path in sorted(self.folder.glob(f"{paper}/*/{scores.BUILT}"))
                for row in scores.read(path)
            ]
            for name, text in tables.numbered(rows).items():
                path = self.folder / paper / "Fig" / f"{name.lower().replace(' ', '')}.md"
                if not path.is_file() or path.read_text(encoding="utf-8") != text:
                    path.parent.mkdir(exist_ok=True)
                    path.write_text(text, encoding="utf-8")

    def check(self) -> None:
        built, experiments = self.built(), self.experiments
        faults = scores.faults(
            built, [row for row in scores.read(self.record_file) if row.experiment in experiments]
        )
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
        old, built = scores.read(self.record_file), self.built()
        before, renewed = {row.key: row for row in old}, {row.experiment for row in built}
        rows = [scores.completed(row, before.get(row.key, row)) for row in built]
        rows += [row for row in old if row.experiment not in renewed]
        rows.sort(key=lambda row: every_experiment().index(row.experiment))
        scores.write(self.record_file, rows)
        if self.folder == BOOK:
            for paper in PAPERS:
                tables.refresh_readme(
                    BOOK / paper, [row for row in rows if row.experiment.startswith(f"{paper}/")]
                )
