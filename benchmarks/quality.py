"""Print SNRs in dB beyond the scoreboards: curved events, other noise and other gaps."""

import argparse
import sys
from collections.abc import Callable
from importlib.util import find_spec

import datasets
import numpy as np
import seisdict
from peers import block_matched
from problems import decimated, noisy
from processes import heading, row
from seisdict.base.arrays import Array
from seisdict.base.measures import snr


def sections() -> dict[str, Array]:
    return {
        "elf, part": datasets.elf()[128:384, :256],
        "teapot, part": datasets.teapot()[:180],
        "viking": datasets.viking(),
    }


def curvature() -> None:
    heading("Problem", "Preset", "Straight atoms", "Curved atoms")
    for name, truth in (("viking", datasets.viking()), ("a line of hyperbolas", datasets.hyperbolas()[16])):
        problem = decimated(truth, 2)
        for preset in ("paper", "best"):
            results = (
                seisdict.slope_dl(problem.observed, factor=2, preset=preset, curvature=curved).data
                for curved in (False, True)
            )
            row(name, preset, *map(problem.score, results))


def noise_levels() -> None:
    heading("Section", "Input", "sfmcddtf", "bm3d, told the noise")
    for name, truth in sections().items():
        for db in (-5, 10, 20):
            data = noisy(truth, db).observed
            peer = snr(truth, block_matched(data, (data - truth).std())) if find_spec("bm3d") else "not run"
            row(name, db, snr(truth, seisdict.mcddtf(data).data), peer)


def uneven_noise() -> None:
    heading("Section, at 5 dB", "Noise level", "Gained", "Cone", "Uneven traces", "Spikes", "Bursts")
    for name, truth in sections().items():
        random, (traces, samples) = np.random.default_rng(1), truth.shape
        across, down = np.linspace(-1, 1, traces)[:, None], np.linspace(0, 1, samples)
        centres = np.where(random.random((traces, 1)) < 0.07, random.random((traces, 1)), -1)
        gains = (
            np.exp(1.5 * down),
            1 + 2 * (abs(across) < 0.7 * down),
            np.exp(0.6 * random.standard_normal((traces, 1))),
            1 + 40 * (random.random(truth.shape) < 0.002),
            1 + 20 * np.exp(-(((down - centres) * samples / 15) ** 2)),
        )
        sigma = float(truth.std() / 10 ** (5 / 20))
        noises = [gain * random.standard_normal(truth.shape) for gain in gains]
        inputs = [truth + noise * sigma / noise.std() for noise in noises]
        for how, given in (("estimated", None), ("sigma= given", sigma)):
            row(name, how, *(snr(truth, seisdict.mcddtf(data, sigma=given).data) for data in inputs))


def gap_patterns() -> None:
    heading("Section", "Preset", "Random 30% kept", "Jittered half", "Regular half", "Hole of 12")
    for name, truth in sections().items():
        random, traces = np.random.default_rng(1), np.arange(len(truth))
        masks = (
            random.random(len(truth)) < 0.3,
            traces % 2 == random.integers(2, size=len(truth))[traces // 2],
            traces % 2 == 0,
            abs(traces - len(truth) // 2 - 0.5) > 6,
        )
        gappy = [(truth * mask[:, None], mask) for mask in masks]
        row(name, "best", *(snr(truth, seisdict.mcddtf(data, mask=mask).data) for data, mask in gappy))
        papers = (
            seisdict.mcddtf(data, mask=mask, preset="paper", shrink="hard", step=2, percent=10).data
            for data, mask in gappy
        )
        row(name, "paper", *(snr(truth, each) for each in papers))


TABLES: dict[str, Callable[[], None]] = {
    "curvature": curvature,
    "levels": noise_levels,
    "uneven": uneven_noise,
    "gaps": gap_patterns,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    for name in parser.parse_args().tables:
        try:
            TABLES[name]()
        except datasets.Unavailable as reason:
            sys.exit(f"the table {name} cannot be made: {reason}")


if __name__ == "__main__":
    main()
