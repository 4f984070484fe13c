"""Weigh runs with extravagant parameters, each at the least memsize= that it accepts from 50 up."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from processes import heading, measured, row
from seisdict.base.arrays import Shape
from seisdict.programs.filters import command_for
from seisdict.survey.layout import sizes
from surveys import write_survey

ALLOWANCE = 300  # megabytes beyond memsize= that docs/surveys.md promises
SECTION, SMALL, CUBE = (500, 1000), (128, 256), (64, 64, 128)
BRIEF = "preset=paper niter=1"
RUNS: list[tuple[str, Shape, str]] = [
    ("ddtf", CUBE, ""),
    ("ddtf", CUBE, "step=1"),
    ("ddtf", SECTION, "step=1 threads=32"),
    ("ddtf", CUBE, "patch=4"),
    ("ddtf", CUBE, "patch=64,32,32"),
    ("mcddtf", CUBE, "step=1 percent=50"),
    ("mcddtf", CUBE, "threads=64"),
    ("mcddtf", CUBE, "mask=auto denoise=y threads=64"),
    ("mcddtf", (10, 10, 10, 10, 33), "mask=auto"),
    ("mcddtf", (12, 12, 12, 12, 100), "mask=auto denoise=y"),
    ("mcddtf", (40, 40, 40, 100), "mask=auto"),
    ("mcddtf", CUBE, f"{BRIEF} step=4 keep=5 threads=32"),
    ("mcddtf", SMALL, f"{BRIEF} patch=44 step=8"),
    ("otdl", CUBE, "step=2 threads=32"),
    ("otdl", CUBE, "patch=128,64,64"),
    ("otdl", SECTION, "patch=800,16"),
    ("otdl", CUBE, f"{BRIEF} passes=1 patch=48 step=16"),
    ("otdl", SMALL, f"{BRIEF} passes=1 model=ksvd patch=44 step=8"),
    ("seisletdsd", SECTION, "step=1 threads=32"),
    ("seisletdsd", SMALL, f"{BRIEF} patch=32 step=16"),
    ("slopedl", SMALL, "preset=fast niter=0 atoms=4000 mask=auto"),
    ("slopedl", SMALL, "preset=fast niter=1 atoms=20 patch=64,16 training=100000 window=1000"),
    ("slopedl", (16, 256), "preset=fast niter=0 factor=200"),
    ("slopedl", SECTION, "preset=fast niter=0 threads=32"),
]


def least_memsize(command: list[str], source: Path, target: Path) -> tuple[int, float]:
    """The memsize= that ran, and the peak in megabytes."""
    try:
        return 50, measured([*command, "memsize=50"], source, target).megabytes
    except subprocess.CalledProcessError:
        with source.open("rb") as stdin:
            said = subprocess.run(
                [*command, "memsize=50"], stdin=stdin, capture_output=True, text=True
            ).stderr
        (memsize,) = re.findall(r"give memsize=(\d+)", said)
        return int(memsize), measured([*command, f"memsize={memsize}"], source, target).megabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, help="counted from 0; all by default")
    heading("Program", "Size", "Parameters", "memsize", "Peak MB")
    excess = []
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.rsf"), Path(folder, "out.rsf")
        for number in parser.parse_args().rows or range(len(RUNS)):
            name, shape, words = RUNS[number]
            write_survey(source, shape, "mask=auto" in words)
            memsize, peak = least_memsize([*command_for(name), "datapath=./", *words.split()], source, target)
            row(f"sf{name}", sizes(shape), f"`{words}`" if words else "none", memsize, round(peak))
            excess.append(peak - memsize)
    return max(excess) > ALLOWANCE


if __name__ == "__main__":
    sys.exit(main())
