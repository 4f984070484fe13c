"""Print the SNR after each stage of the default, then with other noise and other gaps."""

import argparse
from importlib.util import find_spec
from typing import Any

import numpy as np
import problems
import seisdict
from peers import block_matched
from processes import heading, row
from seisdict.base.measures import snr
from seisdict.base.threads import using_threads
from seisdict.filling.gaps import first_fill
from seisdict.filling.solvers import nearest_start
from seisdict.methods.ddtf.default import ClusterLearner
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.rough import rough_estimate
from seisdict.options.ddtf import McddtfOptions
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather
from seisdict.pipeline.pilot import with_pilot


def denoising_stages(cases: Any) -> None:
    heading("Problem", "Hard threshold", "Wiener pilot", "Clusters", "Groups and mean")
    for name in ("elf", "teapot", "viking", "sigmoid", "conflict", "cube", "hyperbolas", "5d"):
        problem, options = cases.CASES[f"denoise-{name}"](), McddtfOptions()
        scale, live = problem.observed.std(), np.ones(problem.truth.shape, bool)
        start = with_pilot(Gather(problem.observed / scale, live), options)
        one, other = (ClusterLearner(options, Selection("montecarlo"), live.shape, None) for _ in range(2))
        rough = rough_estimate(start.data, start.noise, start.stretch)
        stages = rough, start.pilot, one.refine(start, live), other.denoise(start, live)
        row(name, *(snr(problem.truth, scale * start.gain * each) for each in stages))


def filling_stages(cases: Any) -> None:
    heading("Problem", "Nearest trace", "First fill", "Clusters")
    for name in ("elf", "teapot", "viking", "cube", "hyperbolas-noisy", "5d-noisy"):
        problem, noisy = cases.CASES[f"fill-{name}"](), name.endswith("noisy")
        known = np.broadcast_to(problem.mask[..., None], problem.truth.shape)
        scale = problem.observed[known].std()
        data = problem.observed / scale
        first = first_fill(data, known, ~known, estimate_noise(data, known).scaled(noisy), False)[0]
        stages = scale * nearest_start(data, known), scale * np.where(known & (not noisy), data, first)
        final = seisdict.mcddtf(problem.observed, mask=problem.mask, denoise=noisy).data
        row(name, *(snr(problem.truth, each) for each in (*stages, final)))


def curvature(cases: Any) -> None:
    heading("Problem: straight, curved", "preset=paper", "Default")
    line = cases.decimated(cases.hyperbolas()[16], 2)
    for name, problem in (("viking", cases.CASES["densify-viking"]()), ("a line of hyperbolas", line)):
        cells = []
        for preset in ("paper", "best"):
            results = (
                seisdict.slope_dl(problem.observed, factor=2, preset=preset, curvature=curved).data
                for curved in (False, True)
            )
            cells.append(", ".join(f"{snr(problem.truth, each):.2f}" for each in results))
        row(name, *cells)


def noise_levels(cases: Any, sections: dict[str, Any]) -> None:
    levels = (-5, 10, 20)
    heading("Section", *(f"{db} dB in: ours, bm3d" for db in levels))
    for name, truth in sections.items():
        cells = []
        for data in (cases.noisy(truth, db).observed for db in levels):
            peer = snr(truth, block_matched(data, (data - truth).std())) if find_spec("bm3d") else np.nan
            cells.append(f"{snr(truth, seisdict.mcddtf(data).data):.2f}, {peer:.2f}")
        row(name, *cells)


def uneven_noise(sections: dict[str, Any]) -> None:
    heading("Section: default, sigma= given", "Gained", "Cone", "Uneven traces", "Spikes", "Bursts")
    for name, truth in sections.items():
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
        cells = []
        for gain in gains:
            noise = gain * random.standard_normal(truth.shape)
            noise *= truth.std() / noise.std() / 10 ** (5 / 20)
            results = (seisdict.mcddtf(truth + noise, sigma=each).data for each in (None, noise.std()))
            cells.append(", ".join(f"{snr(truth, each):.2f}" for each in results))
        row(name, *cells)


def gap_patterns(sections: dict[str, Any]) -> None:
    heading("Section: default, paper", "Random 30% kept", "Jittered half", "Regular half", "Hole of 12")
    for name, truth in sections.items():
        random, traces = np.random.default_rng(1), np.arange(len(truth))
        masks = (
            random.random(len(truth)) < 0.3,
            traces % 2 == random.integers(2, size=len(truth))[traces // 2],
            traces % 2 == 0,
            abs(traces - len(truth) // 2 - 0.5) > 6,
        )
        presets: list[dict[str, Any]] = [{}, {"preset": "paper", "shrink": "hard", "step": 2, "percent": 10}]
        results = [[seisdict.mcddtf(truth, mask=mask, **each).data for each in presets] for mask in masks]
        row(name, *(", ".join(f"{snr(truth, each):.2f}" for each in pair) for pair in results))


def main() -> None:
    _, cases = problems.parse(argparse.ArgumentParser(description=__doc__))
    with using_threads(None):
        denoising_stages(cases)
        filling_stages(cases)
    curvature(cases)
    sections = {
        "elf, part": cases.elf()[128:384, :256],
        "teapot, part": cases.teapot()[:180],
        "viking": cases.viking(),
    }
    noise_levels(cases, sections)
    uneven_noise(sections)
    gap_patterns(sections)


if __name__ == "__main__":
    main()
