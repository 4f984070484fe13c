"""Time batch OMP against SPAMS: 50,000 signals of length 256, 400 atoms, 4 non-zeros, float32.

Needs the spams-bin package. Both run in this process, by turns, on the same number of threads, and the
best time of each is reported. Exits 1 if SPAMS is faster.
"""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from seisdict.base.threads import default_threads, using_threads
from seisdict.sparse.omp import Pursuit

LENGTH, ATOMS, SPARSITY = 256, 400, 4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--signals", type=int, default=50_000)
    parser.add_argument("--threads", type=int, default=default_threads())
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--cpu", action="store_true", help="compare CPU time in place of wall time")
    args = parser.parse_args()
    try:
        import spams
    except ImportError:
        parser.error("SPAMS is missing; pip install spams-bin")

    random = np.random.default_rng(0)
    signals = random.standard_normal((args.signals, LENGTH), np.float32)
    atoms = random.standard_normal((ATOMS, LENGTH), np.float32)
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    clock = time.process_time if args.cpu else time.perf_counter
    times: dict[str, list[float]] = {"seisdict": [], "SPAMS": []}

    def timed(name: str, work: Callable[[], Any]) -> Any:
        start = clock()
        outcome = work()
        times[name].append(clock() - start)
        return outcome

    with using_threads(args.threads):
        for _ in range(args.repeats):
            ours = timed("seisdict", lambda: Pursuit(atoms).code(signals, SPARSITY))
            theirs = timed(
                "SPAMS", lambda: spams.omp(signals.T, atoms.T, L=SPARSITY, numThreads=args.threads)
            )

    for name, fit in {"seisdict": ours.synthesize(atoms), "SPAMS": theirs.T @ atoms}.items():
        left = np.sum((signals - fit) ** 2) / np.sum(signals**2)
        print(f"{name:9}{min(times[name]):8.3f} s, leaving {left:.2%} of the energy")
    ratio = min(times["SPAMS"]) / min(times["seisdict"])
    print(f"seisdict is {ratio:.2f} times as fast as SPAMS on {args.threads} thread(s)")
    return int(ratio < 1)


if __name__ == "__main__":
    sys.exit(main())
