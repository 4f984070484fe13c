"""Time and weigh a whole process. As a script: `processes.py REPORT COMMAND...`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory; of the largest process, where a program has workers


def measured(command: Sequence[str], source: Path, target: Path, repeats: int = 1) -> Cost:
    """The quickest of `repeats` runs of a filter.

    A child inherits its parent's peak memory, so it is started from a small process: this file.
    """
    costs = []
    for _ in range(repeats):
        with (
            source.open("rb") as stdin,
            target.open("wb") as stdout,
            tempfile.NamedTemporaryFile("r") as report,
        ):
            watched = [sys.executable, "-S", __file__, report.name, *command]
            subprocess.run(watched, stdin=stdin, stdout=stdout, cwd=target.parent, check=True)
            costs.append(Cost(*map(float, report.read().split())))
    return min(costs)


def row(*cells: object) -> None:
    """Print one line of a Markdown table."""
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


if __name__ == "__main__":
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    Path(sys.argv[1]).write_text(f"{time.perf_counter() - started} {usage.ru_maxrss / 1024}")
    sys.exit(os.waitstatus_to_exitcode(status))
