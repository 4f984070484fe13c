"""`scons view`, `lock` and `test` for a figure, as in Madagascar's own book.

rsf.proj's test passes where the reference is missing, and compares only vplot files. This one does neither.
"""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

VIEWERS = ("display", "feh", "eog", "xdg-open", "open")  # those that wait for their window come first
SHADES = 2  # of 255, by which a pixel may differ: rounding can move a sample to the next grey


def difference(locked: Path, built: Path, vplotdiff: str = "sfvplotdiff") -> str:
    """What is wrong with the figure `built`, or nothing."""
    if not locked.is_file():
        return f"{built} has no reference {locked}; run `scons lock`"
    if built.suffix == ".vpl":
        same = subprocess.run([vplotdiff, locked, built], check=False).returncode == 0
        return "" if same else f"{built} differs from {locked}"

    from PIL import Image

    try:
        old, new = (np.asarray(Image.open(path).convert("RGB"), int) for path in (locked, built))
    except OSError as error:
        return f"{built} cannot be compared with {locked}: {error}"
    if old.shape != new.shape:
        return f"{built} differs in size from {locked}"
    changed = int((abs(old - new).max(axis=-1) > SHADES).sum())
    return f"{built} differs from {locked} in {changed} pixels" if changed else ""


def compare(target: Any, source: Any, env: Any) -> int:
    """The action of `scons test`."""
    built = Path(str(source[0]))
    fault = difference(
        Path(env["LOCKED"], built.name), built, os.path.join(env.get("bindir", ""), "sfvplotdiff")
    )
    print(fault or f"{built} agrees with its reference")
    return int(bool(fault))


def show(target: Any, source: Any, env: Any) -> int:
    """The action of `scons view`."""
    viewer = next(filter(None, map(shutil.which, VIEWERS)), None)
    if viewer is None:
        print(f"{source[0]} is built, but there is no viewer; install one of {', '.join(VIEWERS)}")
        return 1
    return subprocess.run([viewer, str(source[0])], check=False).returncode
