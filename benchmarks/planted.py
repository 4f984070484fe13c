"""Plant a 25 Hz reflection at twice the local RMS all over two raw land shots; print the share kept.

Exits 1 if a method keeps under 80% of its amplitude anywhere, and 3 if a shot could not be read.
"""

import argparse
import sys
from collections.abc import Callable

import datasets
import numpy as np
import seisdict
from processes import heading, row
from seisdict.base.arrays import Array
from seisdict.qc.comparison import Comparison
from seisdict.qc.planting import GAIN_NEIGHBOURS, Reflections, spaced_times
from seisdict.survey.volumes import ArrayVolume

FREQUENCY = 25 * 0.004  # cycles a sample
AMPLITUDE, FLOOR = 2.0, 0.8
# Each shot, and the trace nearest its source
SHOTS = {"ozdata.16": (datasets.ozdata, 47), "data.su": (datasets.split_spread, 139)}
SLOPE = 1.0  # samples a trace, about that of the shots' own shallow reflections
ASYMPTOTE = 2.5  # samples a trace, that the hyperbolas tend to
# Arrivals in samples, from the time at the source and the distance from it in traces
SHAPES: dict[str, Callable[[Array, Array], Array]] = {
    "flat": lambda time, distance: time + 0 * distance,
    "dipping": lambda time, distance: time + SLOPE * distance,
    "hyperbolic": lambda time, distance: np.hypot(time, ASYMPTOTE * distance),
}
METHODS = ("mcddtf", "ddtf", "otdl", "seislet_dsd", "slope_dl")


def kept(data: Array, result: Array, reflections: Reflections, method: Callable[[Array], Array]) -> Array:
    """Shares by reflection and stretch of traces. `result` is the method's, on the data as they are."""
    planted = np.empty_like(data)
    reflections.plant(ArrayVolume(data), ArrayVolume(planted))
    plain = Comparison(ArrayVolume(data), ArrayVolume(result), window=0)
    return reflections.kept(plain, Comparison(ArrayVolume(planted), ArrayVolume(method(planted))))


def try_shot(name: str, args: argparse.Namespace) -> float:
    """Print a row for each shape, and return the least share."""

    def method(data: Array) -> Array:
        return getattr(seisdict, args.method)(data, preset=args.preset).data

    read, source = SHOTS[name]
    data = read()
    result, times, least = method(data), spaced_times(data.shape[1], args.times, FREQUENCY), np.inf
    runs = -(-len(times) // args.together)
    for shape in args.shapes:
        arrivals = SHAPES[shape](times[:, None], np.arange(len(data)) - source)
        edges = Reflections(arrivals, FREQUENCY, AMPLITUDE).ranges()
        shares = np.empty((len(times), len(edges) - 1))
        for run in range(runs):
            reflections = Reflections(arrivals[run::runs], FREQUENCY, AMPLITUDE, args.neighbours)
            shares[run::runs] = kept(data, result, reflections, method)
        when, where = np.unravel_index(np.nanargmin(shares), shares.shape)
        place = float(0.004 * times[when]), f"{edges[where]}-{edges[where + 1] - 1}"
        row(name, shape, round(100 * np.nanmedian(shares)), round(100 * shares[when, where]), *place)
        for time, each in zip(times, shares, strict=True) if args.every else ():
            print(f"{0.004 * time:8.2f} s", *(f"{100 * share:5.0f}" for share in each))
        least = min(least, shares[when, where])
    return least


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", nargs="+", choices=SHOTS, default=list(SHOTS))
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--method", choices=METHODS, default=METHODS[0])
    parser.add_argument("--preset", default="best")
    parser.add_argument("--times", type=int, default=12, help="spread evenly down the record")
    parser.add_argument(
        "--together", type=int, default=4, help="times planted in one run; a method may learn from many"
    )
    parser.add_argument(
        "--neighbours",
        type=int,
        default=GAIN_NEIGHBOURS,
        help="traces that set the local RMS; 1: each its own",
    )
    parser.add_argument("--every", action="store_true", help="also print every share")
    args = parser.parse_args()
    if min(args.times, args.together, args.neighbours) < 1:
        parser.error("--times, --together and --neighbours must be at least 1")

    heading("Shot", "Shape", "Median kept (%)", "Least kept (%)", "At time (s)", "On traces")
    shares = []
    for name in args.shots:
        try:
            shares.append(try_shot(name, args))
        except datasets.Unavailable as reason:
            print(f"{name} is skipped: {reason}")
    if shares:
        print(f"\nleast kept: {100 * min(shares):.1f} %; the floor is {100 * FLOOR:.0f} %")
    return 1 if min(shares, default=1) < FLOOR else 3 if len(shares) < len(args.shots) else 0


if __name__ == "__main__":
    sys.exit(main())
