"""seisdict install: make an existing Madagascar know the programs, as if it had built them.

That takes a launcher for each in $RSFROOT/bin, a documentation module, and its import in rsf/prog.py. Every
m8r script and flow imports rsf/prog.py, so each file is replaced in one step, the import is guarded, and
whatever fails, all the files are put back as they were.
"""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from seisdict import __version__
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained, private_folder
from seisdict.methods.catalogue import PROGRAMS, Program
from seisdict.options.declare import Declared, option
from seisdict.programs import manual
from seisdict.programs.arguments import CommandLine
from seisdict.programs.compile import compile_kernels
from seisdict.programs.filters import command_for

MARK = b"# Written by seisdict install"  # on every file that undo=y may remove
GUARDED_IMPORT = b"\ntry:  " + MARK + b"\n    import rsf.sfseisdict\nexcept Exception:\n    pass\n"

Contents = dict[Path, bytes | None]  # what files should hold, in the order of writing; None: no file


@dataclass(frozen=True, kw_only=True)
class InstallOptions(Declared):
    rsfroot: str | None = option("text", "the Madagascar installation; default RSFROOT")
    undo: bool = option("bool", "remove what was installed", False)
    compile: bool = option("bool", "also compile the kernels, as seisdict compile does", True)


def main(arguments: list[str]) -> None:
    line = CommandLine(["undo=y" if each == "--undo" else each for each in arguments])
    if line.wants_help:
        summary = "Register the programs with Madagascar, for Flow('clean', 'noisy', 'ddtf') and sfdoc"
        print(manual.help_page("seisdict install", summary, "seisdict install [undo=y]", InstallOptions))
        return
    options = line.take(InstallOptions)
    line.refuse_words()
    line.refuse_unknown()
    given = options.rsfroot or os.environ.get("RSFROOT")
    if not given:
        raise SeisdictError(
            "RSFROOT is not set; source Madagascar's env.sh, or give rsfroot= "
            "(without Madagascar, seisdict compile is all there is to do)"
        )
    root = Path(given).expanduser().resolve()
    packages = _packages_of(root)
    with ExitStack() as rollback:
        for path, content in (_removal if options.undo else _installation)(root, packages).items():
            before = _content(path)
            if content != before:
                rollback.callback(_put, path, before)
                _put(path, content)
        for package in () if options.undo else packages:
            _check_registered(package)
        rollback.pop_all()
    programs = ", ".join(each.program for each in PROGRAMS.values())
    print(f"{programs} are {'not registered' if options.undo else 'registered'} with Madagascar in {root}")
    if options.compile and not options.undo:
        compile_kernels()


def _packages_of(root: Path) -> list[Path]:
    """The folders of the `rsf` Python package that belong to the Madagascar in `root`."""
    patterns = ("lib*/python*/*-packages/rsf", "local/lib*/python*/*-packages/rsf", "lib*/rsf")
    found = {path.parent.resolve() for pattern in patterns for path in root.glob(f"{pattern}/prog.py")}
    spec = None if found else find_spec("rsf")
    for folder in map(Path, spec.submodule_search_locations or ()) if spec else ():
        named = re.search(rb'^RSFROOT="(.*)"', _content(folder / "prog.py") or b"", re.MULTILINE)
        if named and Path(os.fsdecode(named[1])).resolve() == root:
            found.add(folder)
    if not found or not (root / "bin").is_dir():
        raise SeisdictError(f"{root} holds no installed Madagascar (bin and rsf/prog.py); check RSFROOT")
    return sorted(found)


def _installation(root: Path, packages: list[Path]) -> Contents:
    contents: Contents = {}
    for each in PROGRAMS.values():
        path = root / "bin" / each.program
        there = _content(path)
        if there is None or MARK in there:
            contents[path] = _launcher(each)
        elif b"seisdict" not in there:  # else pip put it there, and it stays pip's
            raise SeisdictError(f"{path} is another program of the same name; move it away first")
    for package in packages:
        module, table = package / "sfseisdict.py", package / "prog.py"
        if MARK not in (_content(module) or MARK):
            raise SeisdictError(
                f"Madagascar's own build installed seisdict in {root}; update it by that build"
            )
        contents[module] = _documentation()
        contents[table] = table.read_bytes().replace(GUARDED_IMPORT, b"") + GUARDED_IMPORT
    return contents


def _removal(root: Path, packages: list[Path]) -> Contents:
    tables = [package / "prog.py" for package in packages]
    modules = [package / "sfseisdict.py" for package in packages]
    ours = [path for path in modules if MARK in (_content(path) or b"")]
    caches = [cache for path in ours for cache in path.parent.glob("__pycache__/sfseisdict.*.pyc")]
    launchers = [root / "bin" / each.program for each in PROGRAMS.values()]
    ours += [path for path in launchers if MARK in (_content(path) or b"")]
    restored: Contents = {table: table.read_bytes().replace(GUARDED_IMPORT, b"") for table in tables}
    return restored | dict.fromkeys(ours + caches)


def _launcher(each: Program) -> bytes:
    """It names this Python, since a flow's PATH may not. The version makes flows rebuild after an upgrade."""
    command = shlex.join(command_for(each.name))
    return b"#!/bin/sh\n" + MARK + os.fsencode(f', version {__version__}\nexec {command} "$@"\n')


def _documentation() -> bytes:
    lines = ["import rsf.doc"]
    for each in PROGRAMS.values():
        identity = (each.program, f"user/seisdict/M{each.name}.py", each.summary)
        lines += [
            "",
            f"program = rsf.doc.rsfprog{identity!a}",
            f"program.synopsis({manual.synopsis_of(each)!a}, {manual.comments_of(each)!a})",
            f"program.version({f'seisdict {__version__}'!a})",
        ]
        for name, parameter in manual.parameters_of(each).items():
            lines.append(f"program.par({name!a}, rsf.doc.rsfpar{manual.sfdoc_fields(parameter)!a})")
        lines.append(f"rsf.doc.progs[{each.program!a}] = program")
    return MARK + "\n".join(["", *lines, ""]).encode()


def _check_registered(package: Path) -> None:
    """Import the table as a flow would, in a process of its own."""
    script = (
        "import sys; sys.path.insert(0, sys.argv[1]); import rsf.prog, rsf.sfseisdict, rsf.doc; "
        "[rsf.doc.progs[name] for name in sys.argv[2:]]"
    )
    programs = [each.program for each in PROGRAMS.values()]
    command = [sys.executable, "-B", "-P", "-c", script, str(package.parent), *programs]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise SeisdictError(f"Madagascar's modules in {package} do not load ({reason}); nothing was changed")


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _put(path: Path, content: bytes | None) -> None:
    """Replace or remove `path` in one step, keeping its permissions."""
    if content == _content(path):
        return
    with explained(f"change {path}"):
        if content is None:
            path.unlink()
            return
        mode = path.stat().st_mode if path.exists() else 0o755 if content.startswith(b"#!") else 0o644
        with private_folder(path.parent) as folder:
            staged = folder / path.name
            staged.write_bytes(content)
            staged.chmod(mode)
            staged.replace(path)
