"""Time whole processes by turns: each route against the best, two cores against one, and this checkout
against another.

Jobs grow until this checkout needs `--seconds` for them on two cores. Run it on an idle machine, with
Madagascar set up for the row of m8r. Exits 1 if a row misses its target, and else 3 if one was skipped.
"""

import argparse
import compileall
import functools
import math
import os
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from processes import heading, measured, row
from throughput import CHECKOUT, WORK, Job, Outcome, command_in, warmed

FROM_PYTHON = """
import sys, seisdict
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
write_rsf("out.rsf", seisdict.mcddtf(read_rsf("in.rsf")[0], ndim=2).data, placement=EMBEDDED)
"""


class Ratio(NamedTuple):
    work: str
    timed: str
    against: str
    least: float


RATIOS = {
    "m8r": Ratio("gathers", "m8r", "two cores", 0.9),
    "python": Ratio("gathers", "Python", "two cores", 0.9),
    "cores-gathers": Ratio("gathers", "two cores", "one core", 1.8),
    "gathers": Ratio("gathers", "two cores", "other", 1.3),
    "swell": Ratio("swell", "two cores", "other", 0.33),
    "fast": Ratio("fast", "two cores", "other", 2),
    "densify": Ratio("densify", "two cores", "other", 1.5),
    "cores-cube": Ratio("cube", "two cores", "one core", 1.8),
    "cube": Ratio("cube", "two cores", "other", 1.2),
    "fill": Ratio("fill", "two cores", "other", 1.2),
    "5d": Ratio("5d", "two cores", "other", 1.2),
    "demo": Ratio("demo", "two cores", "other", 1.5),
}


class Race:
    def __init__(self, other: Path, folder: Path, seconds: float, repeats: int) -> None:
        self._other, self._folder, self._seconds, self._repeats = other, folder, seconds, repeats
        self.outcome, self._job = functools.cache(self._quickest), functools.lru_cache(1)(self._long_job)

    def _quickest(self, work: str, route: str) -> Outcome:
        if work == "demo":
            return min(self._first_demo(route) for _ in range(self._repeats))
        job, command = self._job(work), self._command(work, route)
        return min(job.run(command) for _ in range(self._repeats))

    def _command(self, work: str, route: str) -> list[str]:
        if route == "Python":
            return [*_importing(CHECKOUT), "-c", FROM_PYTHON]
        command = command_in(self._other if route == "other" else CHECKOUT, WORK[work])
        return [
            *command,
            f"io={'m8r' if route == 'm8r' else 'builtin'}",
            *["threads=1"] * (route == "one core"),
        ]

    def _long_job(self, work: str) -> Job:
        ours, other = (self._command(work, route) for route in ("two cores", "other"))
        start = warmed(WORK[work], self._folder, ours, other).run(ours).seconds
        size = min(1, self._seconds / 10)
        seconds = Job(WORK[work], size, self._folder).run(ours).seconds
        return Job(WORK[work], size * max(1, self._seconds / max(seconds - start, seconds / 2)), self._folder)

    def _first_demo(self, route: str) -> Outcome:
        with tempfile.TemporaryDirectory() as cache:
            python = _importing(self._other if route == "other" else CHECKOUT, f"NUMBA_CACHE_DIR={cache}")
            cost = measured([*python, "-m", "seisdict", "demo"], Path(os.devnull), Path(cache, "said"))
        return Outcome(*cost, math.nan)


def _importing(checkout: Path, *settings: str) -> list[str]:
    return ["env", f"PYTHONPATH={checkout / 'user'}", *settings, sys.executable]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    parser.add_argument("--rows", nargs="+", choices=RATIOS, default=list(RATIOS))
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--repeats", type=int, default=1, help="the quickest counts")
    args = parser.parse_args()
    if not (args.other / "user" / "seisdict").is_dir():
        parser.error(f"{args.other} holds no user/seisdict")
    if min(args.seconds, args.repeats) <= 0:
        parser.error("--seconds and --repeats must be positive")

    short, skipped = [], []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DATAPATH=f"{scratch}/", OMP_NUM_THREADS="2")
        for checkout in (CHECKOUT, args.other):  # as pip does, and Python does not where it is told not to
            compileall.compile_dir(checkout / "user", quiet=2)
        race = Race(args.other.resolve(), Path(scratch), args.seconds, args.repeats)
        heading("Row", "Timed", "Seconds", "Against", "Seconds", "Ratio", "At least", "dB over it")
        for name, ratio in RATIOS.items():
            if name == "m8r" and name in args.rows and not find_spec("m8r"):
                skipped.append(name)
            elif name in args.rows:
                ours, theirs = (race.outcome(ratio.work, route) for route in (ratio.timed, ratio.against))
                speedup, gain = theirs.seconds / ours.seconds, ours.db - theirs.db
                times = ratio.timed, ours.seconds, ratio.against, theirs.seconds
                row(name, *times, speedup, str(ratio.least), "" if math.isnan(gain) else gain)
                short += [name] * (speedup < ratio.least)
    print(
        f"\nshort: {' '.join(short) or 'none'}",
        *["skipped: m8r, which does not import"] * bool(skipped),
        sep="; ",
    )
    return 1 if short else 3 if skipped else 0


if __name__ == "__main__":
    sys.exit(main())
