"""Compare what a fill says of itself, its expected error and its holdout score, with its real error.

The ratio is of the RMS errors on interpolated traces, expected to real; the rank correlation is by trace.
The holdout score is taken under a local gain, so the real SNR is given under that gain too.
"""

import argparse
import warnings
from fnmatch import fnmatch
from typing import Any

import cases
import field
import numpy as np
import seisdict
from datasets import Unavailable, teapot, viking
from geometries import gather_wave
from problems import Problem
from processes import heading, row
from scipy.stats import spearmanr
from seisdict.base.arrays import Array
from seisdict.base.measures import snr
from seisdict.survey.holdout import balanced_energies

HOLDOUT = 0.15


def without(truth: Array, *gaps: slice) -> Problem:
    mask = np.ones(len(truth), bool)
    mask[np.r_[*gaps]] = False
    return Problem(truth, (truth * mask[:, None]).astype("f4"), mask)


def gather() -> Array:
    return gather_wave(12.5 * np.arange(121)[:, None])


HOLES = {
    "hole-near-offsets": lambda: without(gather(), slice(0, 12)),
    "hole-crossing": lambda: without(gather(), slice(40, 61)),
    "hole-teapot": lambda: without(teapot(), *(slice(first, first + 20) for first in range(40, 357, 90))),
    "hole-viking": lambda: without(viking(), slice(44, 57), slice(114, 120)),
}
# The hole of place-hole spares part of every trace, so no whole trace is interpolated there.
CASES = {
    name: case
    for name, case in (cases.CASES | field.CASES | HOLES).items()
    if name.startswith(("fill", "densify", "raw-fill", "place", "hole")) and name != "place-hole"
}


def filled(name: str, problem: Problem) -> seisdict.Result:
    options: dict[str, Any] = {"denoise": name.endswith("-noisy"), "holdout": HOLDOUT, **problem.files}
    for key, value in (word.split("=") for word in problem.args):
        options[key] = int(value) if key.startswith("n") else float(value)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", seisdict.SeisdictWarning)
        if problem.factor > 1:
            return seisdict.slope_dl(problem.observed, factor=problem.factor, **options)
        return seisdict.mcddtf(problem.observed, mask=problem.mask, **options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="case names, wildcards allowed")
    patterns = parser.parse_args().patterns
    heading(
        "Problem",
        "SNR (dB)",
        "Expected (dB)",
        "Ratio",
        "Rank correlation",
        "Under gain (dB)",
        "Holdout (dB)",
        "Amplitude",
    )
    for name in (name for name in CASES if any(fnmatch(name, pattern) for pattern in patterns)):
        try:
            problem = CASES[name]()
        except Unavailable as reason:
            row(name, f"skipped: {reason}")
            continue
        result = filled(name, problem)
        assert result.error is not None
        new = result.error > 0
        truth, answer, expected = problem.truth[new], result.data[new], result.error[new] ** 2
        real = np.mean((truth - answer) ** 2, axis=-1)
        foreseen = 10 * np.log10(np.mean(truth**2) / expected.mean())
        ratio, ranks = np.sqrt(expected.mean() / real.mean()), spearmanr(expected, real)[0]
        gained = 10 * np.log10(np.divide(*balanced_energies(truth, answer, truth != 0)))
        figures = (
            snr(truth, answer),
            foreseen,
            ratio,
            ranks,
            gained,
            result.holdout_snr,
            answer.std() / truth.std(),
        )
        row(name, *(float(each or 0) for each in figures))


if __name__ == "__main__":
    main()
