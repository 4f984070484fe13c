"""Write batches of examples for a network to a folder.

python -m estimator.generate levels FOLDER --batches 2000
"""

import argparse
from pathlib import Path

import numpy as np

from estimator import examples
from estimator.chance import Chance

KINDS = ("levels", "spectrum")
# Records in a batch, traces and samples. The cells are the record's own, and each shape is compiled apart.
LEVEL_BATCHES = [
    (4, 48, 256),
    (4, 48, 256),
    (2, 112, 288),
    (2, 112, 288),
    (4, 28, 480),
    (6, 72, 112),
    (12, 10, 208),
]
RARE_LEVEL_BATCHES = [(12, 3, 240), (12, 1, 320), (12, 40, 32)]


def shape_of(chance: Chance) -> tuple[int, int, int]:
    """Lines, traces and samples: mostly a usual piece of a record, and sometimes a narrow or a short one."""
    if chance.happens(0.17):
        return (
            int(chance.log_between(3, 20)),
            int(chance.log_between(8, 48)),
            int(chance.log_between(48, 200)),
        )
    traces = chance.log_between(1, 24) if chance.happens(0.2) else chance.log_between(28, 200)
    samples = chance.log_between(12, 100) if chance.happens(0.06) else chance.log_between(110, 500)
    return 1, int(traces), int(samples)


def batch(name: str, number: int) -> dict[str, np.ndarray]:
    chance = Chance(KINDS.index(name), number)
    if name == "levels":
        count, *shape = chance.generator.choice(RARE_LEVEL_BATCHES if chance.happens(0.06) else LEVEL_BATCHES)
        made = [examples.for_levels(chance, *map(int, shape)) for _ in range(count)]
    else:
        made = [examples.for_spectrum(chance, *shape_of(chance)) for _ in range(8)]
    return {key: np.array([each[key] for each in made], np.float16) for key in made[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=KINDS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--batches", type=int, default=2000)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for number in range(args.first, args.first + args.batches):
        arrays = batch(args.name, number)
        if all(np.isfinite(each).all() for each in arrays.values()):
            np.savez(args.folder / f"{args.name}-{number}.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
