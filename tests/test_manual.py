"""Run the commands of the README and of docs/, on small files with the names that they use.

A block under <!-- needs Madagascar --> runs where RSFROOT is set; one under <!-- needs a cluster -->,
or that names a scheduler, never does.
"""

import os
import re
import shlex
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import seisdict
from processes import copy_of_madagascar, run
from segy_files import in_own_folder, line, picked, rows_of, segy  # noqa: F401
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.methods.catalogue import PROGRAMS
from seisdict.programs.filters import command_for
from synthetic import events, noisy

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OURS = {"seisdict", *(each.program for each in PROGRAMS.values())}
# .ci/run itself installs the package, runs the tests and builds the book.
SETTING_UP = re.compile(r"(pip|python3 -m venv|scons|cd book|python -m pytest)\b")
SAMPLES = 96


def recipes():
    """(page, what it needs, language, text) of each block, and of each command in a table."""
    for page in PAGES:
        text = page.read_text("utf-8")
        for need, language, block in re.findall(r"(?:<!-- needs (.+) -->\n)?```(\w*)\n((?s:.*?))```", text):
            need = "a cluster" if re.search(r"scheduler=(?!local)", block) else need
            yield page.name, need, language, block.replace("\\\n", " ")
        for command in re.findall(r"(?m)^\|.*\| `((?:seisdict|sf\w+) [^`]*\.(?:rsf|sgy)[^`]*)` \|$", text):
            native = any(word.startswith("sf") and word not in OURS for word in command.split())
            yield page.name, "Madagascar" * native, "", command.replace("\\|", "|")


def marked(need):
    chosen = [(page, text) for page, needs, language, text in recipes() if (needs, language) == (need, "")]
    return [pytest.param(text, id=f"{page}-{number}") for number, (page, text) in enumerate(chosen)]


class Folder:
    """Makes each input when it is first named, and remembers its true answer."""

    def __init__(self):
        self.truth = self.before = None

    def provide(self, name):
        path = Path(name)
        if path.exists():
            return
        if path.suffix in (".sgy", ".segy"):
            self._segy(path)
        elif path.stem == "atoms":
            seisdict.ddtf(noisy(events((32, SAMPLES)), 5), preset="fast", dictout=path)
        elif path.stem == "x":
            write_rsf(path, 25.0 * np.arange(32) + np.arange(32) % 3)
        elif path.name == "times.txt":  # for the shots of _segy
            np.savetxt(path, 0.4 * np.arange(8))
        elif path.stem == "blended":
            write_rsf(path, np.sin(np.arange(2000) / 3), d1=0.004)
        elif path.stem == "times":
            write_rsf(path, 0.2 * np.arange(32) + np.random.default_rng(0).uniform(0, 0.15, 32))
        else:
            self.truth = events((3, 32, SAMPLES) if path.stem in ("shots", "vintages") else (32, SAMPLES))
            if path.stem == "record":  # its recipe names the first samples as noise alone
                self.truth = np.roll(events((32, SAMPLES), slopes=(0.3,)), 40) * (np.arange(SAMPLES) >= 80)
            self.before = noisy(self.truth, 5, seed=len(path.stem))
            if path.stem == "gappy":
                self.before[[5, 11, 12]] = 0
            interval = 1 if path.stem == "record" else 0.004
            write_rsf(path, self.before, d1=interval, d2=12.5)

    def _segy(self, path):
        words, kept = line(8, 16), np.arange(128) != (20 if path.stem == "gappy" else -1)
        if path.stem == "survey":  # two lines of shots into two of receivers
            words |= {"sy": 200 * (words["fldr"] % 2), "gy": 400 * (words["tracf"] > 8) - 100}
            words["gx"] = 1000 + 50 * (words["tracf"] % 8)
            words["offset"] = np.hypot(words["gx"] - words["sx"], words["gy"] - words["sy"])
        self.truth = np.tile(events((16, SAMPLES)), (8, 1))
        traces = noisy(self.truth, 5)
        self.before = traces * kept[:, None]
        path.write_bytes(segy(traces[kept], picked(words, kept)))

    def check(self, name, command):
        """What denoises or fills must come nearer the truth. Regularised traces lie elsewhere."""
        assert Path(name).stat().st_size
        if self.truth is None or re.search("coords=|par=|bin=|factor=|deblend|regular", command):
            return
        result = read_rsf(name)[0] if name.endswith(".rsf") else rows_of(name, SAMPLES)[1]
        before, after = (
            np.std(each.reshape(self.truth.shape) - self.truth) for each in (self.before, result)
        )
        assert after < 0.97 * before


def in_this_process(words, source, target):
    """As a shell would run it, without the time that Python takes to start."""
    module = "programs.command" if words[0] == "seisdict" else f"M{words[0].removeprefix('sf')}"
    with ExitStack() as stack:
        for descriptor, name, mode in ((0, source, "rb"), (1, target, "wb")):
            usual = os.dup(descriptor)
            stack.callback(os.close, usual)
            stack.callback(os.dup2, usual, descriptor)
            os.dup2(stack.enter_context(open(name or os.devnull, mode)).fileno(), descriptor)
        stack.enter_context(pytest.MonkeyPatch.context()).setattr(sys, "argv", words)
        return import_module(f"seisdict.{module}").main()


def inputs_of(words):
    named = [
        word.partition("=")[2] for word in words if re.match(r"(mask|coords|dict|times|tape)=.*\.", word)
    ]
    files = [word for word in words if "=" not in word and re.search(r"\.(rsf|se?gy)$", word)]
    if words[:2] == ["seisdict", "from-segy"]:
        return files[:1]
    return (files if words[:2] == ["seisdict", "qc"] else files[:1]) + named


@pytest.fixture
def on_the_path(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    commands = {each.program: command_for(name) for name, each in PROGRAMS.items()}
    for name, command in (commands | {"seisdict": [sys.executable, "-m", "seisdict"]}).items():
        (tmp_path / "bin" / name).write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


@pytest.mark.parametrize("block", marked(""))
def test_each_command_runs_and_does_what_it_says(block, on_the_path, capfd):
    folder = Folder()
    for command in filter(None, block.splitlines()):
        words = shlex.split(command, comments=True)
        if SETTING_UP.match(command) or not words:
            continue
        if words[0] == "python":  # a benchmark, which needs minutes and an idle machine
            script = (ROOT / words[1]).read_text("utf-8")
            assert all(f'"{word}"' in script for word in words if word.startswith("--"))
            continue
        assert words[0] in OURS, "a block with other programs must be marked"
        for name in inputs_of(words):
            folder.provide(name)
        redirected = {sign: words[words.index(sign) + 1] for sign in "<>" if sign in words}
        for sign in redirected:
            del words[words.index(sign) : words.index(sign) + 2]
        assert in_this_process(words, redirected.get("<"), redirected.get(">")) == 0, capfd.readouterr().err
        assert not re.search("is not a parameter|has no effect", capfd.readouterr().err)
        if ">" in redirected or words[1] in ("denoise", "fill"):
            folder.check(redirected.get(">") or words[3], command)


@pytest.mark.madagascar
@pytest.mark.parametrize("block", marked("Madagascar"))
def test_each_command_for_madagascar_runs(block, on_the_path, tmp_path):
    folder = Folder()
    for name in re.findall(r"(?:< |tape=|qc )(\w+\.(?:rsf|sgy))", block):
        if f"> {name}" not in block:
            folder.provide(name)
    env = copy_of_madagascar(tmp_path / "root") if "seisdict install" in block else None
    done = run(
        ["bash", "-o", "pipefail", "-ec", block.replace("seisdict install ", "seisdict install compile=n ")],
        tmp_path,
        env=env,
    )
    assert done.returncode == 0, done.stderr


def test_the_first_page_of_python_draws_a_denoised_gather():
    (block,) = (
        text for page, _, language, text in recipes() if (page, language) == ("start-python.md", "python")
    )
    truth, names = events((32, SAMPLES)), {}
    np.save("gather.npy", noisy(truth, 5))
    exec(block, names)
    assert np.std(names["clean"] - truth) < 0.7 * np.std(names["data"] - truth)
    assert Path("first.png").stat().st_size


def test_each_link_between_pages_leads_to_a_heading():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                slugs = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
                assert anchor in slugs, (page.name, name, anchor)
