"""Run our programs and the peers as whole processes; print SNR, time, memory and the speed targets.

Peers that are not installed are left out. They are given the true noise level, and each shows the best
of its settings against the true answer. Run it on an idle machine.
"""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import seisdict
from cases import CASES
from datasets import Unavailable
from machine import sgemm_rate
from problems import Problem, gappy, noisy
from processes import Cost, heading, measured, row
from seisdict.base.arrays import Array
from seisdict.base.measures import snr
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
from seisdict.programs.filters import command_for

HERE = Path(__file__).resolve().parent
ELF, CUBE = "denoise-elf", "denoise-shots128"


@dataclass
class Bench:
    folder: Path
    results: dict[tuple[str, str], tuple[float, Cost]] = field(default_factory=dict)

    def store(self, name: str, data: Array) -> None:
        write_rsf(self.folder / f"{name}.rsf", data, placement=EMBEDDED, d1=0.004)

    def cost(self, case: str, command: Sequence[str], repeats: int = 3) -> Cost:
        return measured(command, self.folder / f"{case}.rsf", self.folder / "out.rsf", repeats)

    def run(self, case: str, truth: Array, name: str, *settings: Sequence[str], repeats: int = 1) -> None:
        trials = []
        for command in settings:
            cost = self.cost(case, command, repeats)
            trials.append((snr(truth, read_rsf(self.folder / "out.rsf")[0].reshape(truth.shape)), cost))
        db, cost = self.results[case, name] = max(trials)
        row(case, name, db, cost.seconds, round(cost.megabytes))

    def seconds(self, case: str, name: str) -> float:
        return self.results[case, name][1].seconds if (case, name) in self.results else np.nan


def ours(method: str, *arguments: str) -> list[str]:
    return [*command_for(method), *arguments, "out=stdout"]


def native_chains() -> dict[str, list[list[str]]]:
    """Madagascar's own denoisers of a section, each with the settings to try."""
    seislet = "sfseislet dip=dip.rsf eps=0.1 type=b inv=y order=2 unit=y"
    dip = f"sfdip < {ELF}.rsf rect1=10 rect2=10 order=2 > dip.rsf out=stdout"
    chains = {
        "sfseislet": [
            f"{dip}; {seislet} adj=y | sfthreshold pclip={keep} | {seislet} out=stdout"
            for keep in (15, 25, 40)
        ],
        "sffxdecon": [f"sffxdecon n2w={width} lenf=4 out=stdout" for width in (16, 32, 64)],
    }
    return {
        name: [["sh", "-c", line] for line in lines] for name, lines in chains.items() if shutil.which(name)
    }


def compare(bench: Bench, case: str, problem: Problem) -> None:
    section, truth = problem.truth.ndim == 2, problem.truth
    bench.store(case, problem.observed)
    bench.run(case, truth, "sfmcddtf", ours("mcddtf"), repeats=5)
    bench.run(case, truth, "sfmcddtf preset=fast", ours("mcddtf", "preset=fast"), repeats=5)
    for method in ("ddtf", "otdl", *["seisletdsd", "slopedl"] * section):
        bench.run(case, truth, f"sf{method}", ours(method), repeats=2)
    bench.run(case, truth, "sfmcddtf preset=paper", ours("mcddtf", "preset=paper"))
    peer, sigma = "bm3d" if section else "bm4d", (problem.observed - truth).std()
    if find_spec(peer):
        levels = sigma * np.array([0.8, 0.9, 1] if section else [1])
        bench.run(
            case, truth, peer, *([sys.executable, str(HERE / "peers.py"), str(each)] for each in levels)
        )
    for name, settings in native_chains().items() if section else ():
        bench.run(case, truth, name, *settings)


def targets(bench: Bench, cube: Problem) -> None:
    default = bench.seconds(CUBE, "sfmcddtf")
    heading("Work", "Measured")
    row("bm4d's time over sfmcddtf's, 128-cube", bench.seconds(CUBE, "bm4d") / default)
    row(
        "the same with preset=fast", bench.seconds(CUBE, "bm4d") / bench.seconds(CUBE, "sfmcddtf preset=fast")
    )
    row("bm3d's time over sfmcddtf's, section", bench.seconds(ELF, "bm3d") / bench.seconds(ELF, "sfmcddtf"))

    seisdict.mcddtf(cube.observed, preset="paper", step=4, percent=20, dictout=bench.folder / "atoms.rsf")
    dense = 4 * 121**3 * 512**2 / sgemm_rate()
    for rule in ("soft", "hard"):
        one_pass = bench.cost(CUBE, ours("ddtf", "preset=paper", "dict=atoms.rsf", f"shrink={rule}"), 1)
        row(f"one full-overlap {rule} pass over SGEMM's {dense:.1f} s", one_pass.seconds / dense)

    bench.store("gappy", gappy(cube.truth, 0.5).observed)
    row("interpolation over denoising", bench.cost("gappy", ours("mcddtf", "mask=auto"), 2).seconds / default)
    bench.store("long", noisy(np.tile(cube.truth, (2, 2, 2)), 3.57).observed)
    for name, case, arguments in (
        ("128-cube", CUBE, ()),
        ("256-cube", "long", ()),
        ("interpolation of the 128-cube", "gappy", ("mask=auto",)),
    ):
        # In turn, since a shared machine's speed drifts.
        commands = [ours("mcddtf", f"threads={n}", *arguments) for n in (1, 2)]
        one, two = np.min(
            [[bench.cost(case, each, 1).seconds for each in commands] for _ in range(5)], axis=0
        )
        row(f"one thread's time over two's, {name}", one / two)

    bench.store("small", cube.observed[64, :64, :64])
    row("seconds for help", bench.cost("small", ours("mcddtf", "--help")).seconds)
    refused = ["sh", "-c", '! "$@" 2> error.txt', "sh", *ours("mcddtf", "sigma=none")]
    row("seconds for an error", bench.cost("small", refused).seconds)
    row("seconds for a 64 x 64 gather", bench.cost("small", ours("mcddtf"), 10).seconds)


def draw(bench: Bench, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.4), layout="constrained")
    names = list(dict.fromkeys(name for _, name in bench.results))
    for axes, case, title in zip(
        figure.subplots(1, 2), (ELF, CUBE), ("512 x 512 section", "128-cube"), strict=True
    ):
        for index, name in enumerate(names):
            if (case, name) in bench.results:
                db, cost = bench.results[case, name]
                peer = name.startswith(("bm", "sffx")) or name == "sfseislet"
                axes.scatter(
                    cost.seconds, db, s=70, c=f"C{index % 10}", marker="s" if peer else "o", label=name
                )
        axes.set(xscale="log", title=title, xlabel="Whole process (s)", ylabel="SNR (dB)")
        axes.grid(alpha=0.3, which="both")
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("speed.png"), help="SNR against time")
    args = parser.parse_args()
    try:
        section, cube = CASES[ELF](), CASES[CUBE]()
    except Unavailable as reason:
        sys.exit(f"speed.py cannot run: {reason}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DATAPATH"] = f"{folder}/"
        bench = Bench(Path(folder))
        heading("Problem", "Program", "SNR (dB)", "Seconds", "Peak MB")
        compare(bench, ELF, section)
        compare(bench, CUBE, cube)
        draw(bench, args.picture)
        targets(bench, cube)


if __name__ == "__main__":
    main()
