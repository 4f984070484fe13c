"""Run the programs on a scoreboard, with default parameters, and print their SNR.

Exits 1 if a case falls below its floor, and else 3 if one was skipped for want of data.
"""

import argparse
import csv
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from cases import CASES
from datasets import Unavailable
from problems import Problem
from seisdict.base.arrays import Array
from seisdict.files.rsf.header import END_OF_HEADER
from seisdict.methods.catalogue import METHODS
from seisdict.programs.filters import command_for

OURS = {method.program: name for name, method in METHODS.items()}


def as_rsf(data: Array) -> bytes:
    """One self-contained file, sampled at 4 ms."""
    lengths = enumerate(data.shape[::-1], 1)
    axes = "".join(f"n{i}={n} d{i}={0.004 if i == 1 else 1} o{i}=0\n" for i, n in lengths)
    header = f'{axes}esize=4 data_format="native_float" in="stdin"\n\n'
    return header.encode() + END_OF_HEADER + data.astype("<f4").tobytes()


def solve(name: str, problem: Problem, program: str | None) -> tuple[Array, float]:
    """The program's answer, and the wall time of its whole process."""
    first, *rest = shlex.split(program or ("sfslopedl" if problem.factor > 1 else "sfmcddtf"))
    command = [*(command_for(OURS[first]) if first in OURS else [first]), *rest]
    files = problem.files if problem.mask is None else {"mask": problem.mask, **problem.files}
    with tempfile.TemporaryDirectory() as folder:
        for key, values in files.items():
            Path(folder, f"{key}.rsf").write_bytes(as_rsf(values))
            command.append(f"{key}={key}.rsf")
        command += [f"factor={problem.factor}"] * (problem.factor > 1)
        command += [*problem.args, *["denoise=y"] * name.endswith("-noisy")]
        started = time.perf_counter()
        output = subprocess.check_output(command, input=as_rsf(problem.observed), cwd=folder)
        seconds = time.perf_counter() - started
    return np.frombuffer(output.partition(END_OF_HEADER)[2], "<f4").reshape(problem.truth.shape), seconds


def main(cases: Mapping[str, Callable[[], Problem]], targets: Path) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="case names, wildcards allowed")
    parser.add_argument("--program", help="command to run in place of sfmcddtf and sfslopedl")
    parser.add_argument("--slack", type=float, default=0, help="dB allowed under each floor")
    args = parser.parse_args()
    with targets.open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for pattern in args.patterns:
        if not any(fnmatch(row["case"], pattern) for row in rows):
            parser.error(f"no case matches {pattern}")
    rows = [row for row in rows if any(fnmatch(row["case"], pattern) for pattern in args.patterns)]

    short, skipped, leads = [], [], []
    print(f"{'case':24}{'dB':>7}{'floor':>7}{'lead':>7}{'seconds':>9}  best peer")
    for row in rows:
        name, floor = row["case"], float(row["floor"]) - args.slack
        try:
            problem = cases[name]()
            answer, seconds = solve(name, problem, args.program)
        except Unavailable as reason:
            print(f"{name:24} skipped: {reason}", flush=True)
            skipped.append(name)
            continue
        except (OSError, subprocess.CalledProcessError, ValueError) as error:
            print(f"{name:24} failed: {error}", flush=True)
            short.append(name)
            continue
        db = problem.score(answer)
        leads.append(db - float(row["peer_db"]))
        print(f"{name:24}{db:7.2f}{floor:7.2f}{leads[-1]:+7.2f}{seconds:9.1f}  {row['peer']}", flush=True)
        if not db >= floor:  # NaN is short too
            short.append(name)
    print(
        f"{len(rows) - len(short) - len(skipped)} of {len(rows)} at their floor",
        f"median lead {np.nanmedian(leads):+.2f} dB" if np.isfinite(leads).any() else "no lead",
        f"short: {' '.join(short) or 'none'}",
        *[f"skipped: {' '.join(skipped)}"] * bool(skipped),
        sep="; ",
    )
    return 1 if short else 3 if skipped else 0


if __name__ == "__main__":
    sys.exit(main(CASES, Path(__file__).with_name("targets.tsv")))
