"""Time whole processes on survey-sized work, by turns with sffxdecon. Run it on an idle machine."""

import argparse
import compileall
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from machine import fft_rate, sgemm_rate
from processes import heading, measured, row
from production import binned_line, migrated_line, recorded, shot, swell
from seisdict.base.arrays import Array
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.writing import EMBEDDED, write_rsf

CHECKOUT = Path(__file__).resolve().parents[1]
OURS, PEER = "seisdict", "sffxdecon"
# The peer is timed at the one of these that comes closest to the true answer. Its time windows (twlen=)
# are not tried: on these gathers they crash it, give NaN or lower the SNR.
PEER_SETTINGS = [
    [f"n2w={traces}", f"lenf={taps}", f"fmax={hertz}"]
    for traces, taps in ((16, 3), (32, 4), (64, 6), (120, 8))
    for hertz in (55, 70, 125)
]
WARMING = 0.1  # size of the untimed first run, which compiles the kernels


@dataclass(frozen=True)
class Work:
    """A row of the table."""

    method: str
    arguments: tuple[str, ...]
    part: Callable[[int], Array]  # the true gather or line of that index
    parts: int
    missing: float = 0.0  # share of the traces
    factor: int = 1
    swell: bool = False

    @property
    def only_denoises(self) -> bool:
        return not self.missing and self.factor == 1


WORK = {
    "gathers": Work("mcddtf", ("ndim=2",), shot, 12),
    "swell": Work("mcddtf", ("ndim=2",), shot, 12, swell=True),
    "fast": Work("mcddtf", ("ndim=2", "preset=fast"), shot, 12),
    "fill": Work("mcddtf", ("ndim=2", "mask=auto"), shot, 12, missing=0.3),
    "densify": Work("slopedl", ("factor=2",), shot, 4, factor=2),
    "dsd": Work("seisletdsd", (), shot, 4),
    "cube": Work("mcddtf", (), migrated_line, 128),
    "5d": Work("mcddtf", ("mask=auto", "denoise=y"), binned_line, 16, missing=0.5),
}


class Outcome(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory
    db: float


class Job:
    """The input of a row at one size, as a file in `folder`."""

    def __init__(self, work: Work, size: float, folder: Path) -> None:
        self._source, self._result = folder / "in.rsf", folder / "out.rsf"
        truths, inputs, scored = [], [], []
        for index in range(max(2, round(work.parts * size))):  # one would drop an axis
            truth = work.part(index)
            truth = truth[: (len(truth) - 1) // work.factor * work.factor + 1]
            kept = np.random.default_rng([2, index]).random(truth.shape[:-1]) >= work.missing
            kept[np.arange(len(truth)) % work.factor > 0] = False
            truths.append(truth.astype("f4"))
            noisy = recorded(truth, index) + (swell(truth, index) if work.swell else 0)
            inputs.append((noisy * kept[..., None])[:: work.factor].astype("f4"))
            # Where recorded traces pass through with their noise, only the others tell anything.
            scored.append(
                np.ones_like(kept) if work.only_denoises or "denoise=y" in work.arguments else ~kept
            )
        self._answers = list(zip(truths, scored, strict=True))
        data = np.stack(inputs)
        self.shape, self.megabytes = data.shape, data.nbytes / 1e6
        write_rsf(self._source, data, placement=EMBEDDED, d1=0.004)

    def run(self, command: list[str]) -> Outcome:
        cost, signal, error = measured([*command, "out=stdout"], self._source, self._result), 0.0, 0.0
        with RsfInput(self._result) as file:
            result = file.volume().reshaped((len(self._answers), *self._answers[0][0].shape))
            for index, (truth, scored) in enumerate(self._answers):
                answer = result.read((slice(index, index + 1),))[0]
                signal += np.square(truth[scored], dtype="f8").sum()
                error += np.square((truth - answer)[scored], dtype="f8").sum()
        return Outcome(*cost, float(10 * np.log10(signal / error)))


def command_in(checkout: Path, work: Work) -> list[str]:
    """A main that is run in place imports the package around it."""
    main = checkout / "user" / "seisdict" / f"M{work.method}.py"
    return [sys.executable, "-P", str(main), *work.arguments]


def warmed(work: Work, folder: Path, *commands: list[str]) -> Job:
    """A small job, on which the `commands` have compiled their kernels."""
    job = Job(work, WARMING, folder)
    for command in commands:
        job.run(command)
    return job


def tuned_peer(job: Job) -> list[str]:
    commands = ([PEER, *setting] for setting in PEER_SETTINGS)
    return max(commands, key=lambda command: np.nan_to_num(job.run(command).db, nan=-np.inf))


def race(name: str, folder: Path, args: argparse.Namespace) -> None:
    """Print the quickest run of each program."""
    work = WORK[name]
    commands = {OURS: command_in(CHECKOUT, work)}
    warmed(work, folder, commands[OURS])
    job = Job(work, args.size, folder)
    if work.only_denoises and shutil.which(PEER):
        commands[PEER] = tuned_peer(job)
    rounds = [{who: job.run(command) for who, command in commands.items()} for _ in range(args.repeats)]
    best = {who: min(each[who] for each in rounds) for who in commands}
    for who, outcome in best.items():
        label = " ".join([who, *commands[who][1:]]) if who == PEER else who
        size, peak = " x ".join(map(str, job.shape[::-1])), max(each[who].megabytes for each in rounds)
        row(name, size, label, outcome.seconds, job.megabytes / outcome.seconds, outcome.db, round(peak))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=WORK, default=list(WORK))
    parser.add_argument("--repeats", type=int, default=3, help="the quickest counts")
    parser.add_argument(
        "--size", type=float, default=1.0, help="multiplier on the number of gathers or lines"
    )
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--no-machine", action="store_true", help="leave out the SGEMM and FFT rates")
    args = parser.parse_args()
    if min(args.repeats, args.size, args.threads) <= 0:
        parser.error("--repeats, --size and --threads must be positive")

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ.update(DATAPATH=f"{folder}/", OMP_NUM_THREADS=str(args.threads))
        compileall.compile_dir(CHECKOUT / "user", quiet=2)  # as pip does
        heading("Work", "Input", "Program", "Seconds", "MB/s", "SNR (dB)", "Peak MB")
        for name in args.rows:
            race(name, folder, args)
    if not args.no_machine:
        heading("Threads", "SGEMM (GFLOP/s)", "Real FFT (GFLOP/s)")
        for threads in sorted({1, args.threads}):
            row(threads, sgemm_rate(threads) / 1e9, fft_rate(threads) / 1e9)
    if not shutil.which(PEER):
        print(f"\n{PEER} is not on the path, and was left out")


if __name__ == "__main__":
    main()
