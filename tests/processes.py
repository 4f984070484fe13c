"""Run the programs as users do, and make private copies of the Madagascar that the tests are given."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from seisdict.base.kernels import COMPILING
from seisdict.files.rsf.header import END_OF_HEADER
from seisdict.programs.filters import command_for

QUICK = ("preset=paper", "niter=1")  # where the files matter and the result hardly does
WITHOUT_SWIG = "import sys; sys.modules['c_m8r'] = None\n"  # as where Madagascar was built without SWIG


def environment(folder, **changes):
    """The tests' own, less the user's datapath and memory settings."""
    kept = {key: value for key, value in os.environ.items() if not re.search("DATAPATH|RSFMEMSIZE", key)}
    return kept | {"HOME": str(folder), "PYTHONDONTWRITEBYTECODE": "1", "OMP_NUM_THREADS": "1"} | changes


def run(command, folder, stdin=None, stdout=None, env=None, **more):
    """`stdin` is bytes for a pipe or the name of a file; `stdout` is a name, or None for a pipe."""
    piped = isinstance(stdin, bytes)
    with (
        open(folder / stdin if stdin and not piped else os.devnull, "rb") as source,
        open(folder / (stdout or os.devnull), "wb") as sink,
    ):
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment(folder, **(env or {})),
            stdout=sink if stdout else subprocess.PIPE,
            stderr=subprocess.PIPE,
            **({"input": stdin} if piped else {"stdin": source}),
            **more,
        )
    done.stderr = without_compiling(done.stderr.decode(errors="replace"))
    return done


def without_compiling(said):
    """Whichever test first needs a kernel is told that it is being compiled."""
    return re.sub(f".*{re.escape(COMPILING)}\n", "", said)


def sfddtf(folder, *arguments, stdin="in.rsf", **more):
    return run([*command_for("ddtf"), *arguments], folder, stdin, **more)


def seisdict(folder, *arguments, **more):
    return run([sys.executable, "-m", "seisdict", *arguments], folder, **more)


def refusal(done):
    """The one line with which a run was refused."""
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("\n") == 1, done.stderr
    assert not done.stdout
    return done.stderr


def embedded(data, more=""):
    axes = " ".join(f"n{number}={n}" for number, n in enumerate(data.shape[::-1], 1))
    header = f'{axes} data_format=native_float {more} in="stdin"\n\n'
    return header.encode() + END_OF_HEADER + data.astype("f4").tobytes()


def samples_of(output):
    return np.frombuffer(output.partition(END_OF_HEADER)[2], "f4")


def listing(folder):
    """Every file under `folder`, with what it holds."""
    files = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {str(path.relative_to(folder)): path.is_symlink() or path.read_bytes() for path in files}


def copy_of_madagascar(root):
    """Copy $RSFROOT to `root`, without seisdict and with links for programs. Returns its environment."""
    given = Path(os.environ["RSFROOT"])
    (root / "bin").mkdir(parents=True)
    for program in (given / "bin").iterdir():
        if not re.fullmatch("sf((mc)?ddtf|seisletdsd|slopedl|otdl|dictdeblend)", program.name):
            (root / "bin" / program.name).symlink_to(program)
    modules = next(given.glob("**/rsf/prog.py")).parents[1]
    packages = root / "lib" / "python3" / "site-packages"
    shutil.copytree(modules / "rsf", packages / "rsf", ignore=shutil.ignore_patterns("*.pyc", "sfseisdict.*"))
    for module in modules.glob("*m8r*"):
        shutil.copy(module, packages)
    shutil.copytree(given / "share/madagascar/etc", root / "share/madagascar/etc")
    for path in (packages / "rsf/prog.py", packages / "rsf/conf.py", root / "share/madagascar/etc/config.py"):
        text = re.sub(r"(?m)^RSFROOT ?= ?['\"].*", lambda _: f'RSFROOT="{root}"', path.read_text())
        path.write_text(re.sub(r"(?m)^import rsf.sfseisdict\n", "", text))
    path = os.pathsep.join([str(root / "bin"), os.path.dirname(sys.executable), os.environ["PATH"]])
    ours = Path(command_for("ddtf")[-1]).parents[1]  # the copy under test, which need not be installed
    return {"RSFROOT": str(root), "PYTHONPATH": f"{packages}{os.pathsep}{ours}", "PATH": path}
