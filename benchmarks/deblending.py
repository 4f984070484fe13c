"""sfdictdeblend against the FISTA of PyLops' deblending tutorial, against itself, and on more receivers."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import datasets
import numpy as np
import pylops
import seisdict
from processes import Cost, heading, measured, row
from seisdict.base.arrays import Array
from seisdict.base.measures import snr
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
from seisdict.programs.filters import command_for

DT = 0.004
WINDOW, OVERLAP, PADDED = (20, 80), (10, 40), (128, 128)  # the tutorial's, in shots and samples
WEIGHTS = (0.2, 0.45, 1.0)  # of FISTA's sparsity, as shares of the record's RMS: the best lies among them


def blended(shots: Array, fold: float) -> tuple[Array, Array]:
    """The record of (receivers, shots, time) as PyLops makes it, and the times, which lie between samples."""
    receivers, count, nt = shots.shape
    dither: Array = np.random.RandomState(0).random_sample((count,))
    times = (np.arange(count) + dither - dither[0]) * nt * DT / fold
    operator = pylops.waveeqprocessing.BlendingContinuous(nt, receivers, count, DT, times)
    return (operator @ shots.swapaxes(0, 1).astype(float)).astype("f4"), times


def program(record: Array, times: Array, nt: int, *more: str, repeats: int = 1) -> tuple[Array, Cost]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_rsf(folder / "in.rsf", record, placement=EMBEDDED, d1=DT)
        np.savetxt(folder / "times.txt", times)
        command = [*command_for("dictdeblend"), "times=times.txt", f"nt={nt}", "out=stdout", *more]
        cost = measured(command, folder / "in.rsf", folder / "out.rsf", repeats)
        return read_rsf(folder / "out.rsf")[0], cost


def fista(record: Array, times: Array, nt: int, weight: float, rounds: int) -> tuple[Array, float]:
    """The shots, and the seconds of the iterations alone."""
    shape, spectrum = (len(times), nt), (PADDED[0], PADDED[1] // 2 + 1)
    _, size, _, _ = pylops.signalprocessing.patch2d_design(shape, WINDOW, OVERLAP, spectrum)
    fourier = pylops.signalprocessing.FFT2D(WINDOW, nffts=PADDED, real=True)
    windows = pylops.signalprocessing.Patch2D(fourier.H, size, shape, WINDOW, OVERLAP, spectrum, "hanning")
    operator = (
        pylops.waveeqprocessing.BlendingContinuous(nt, 1, len(times), DT, times, dtype="complex128") @ windows
    )
    probe = operator.rmatvec(record.ravel().astype(complex))
    for _ in range(8):
        probe = operator.rmatvec(operator.matvec(probe / np.linalg.norm(probe)))
    settings = {"eps": weight * record.std(), "decay": (np.exp(-0.05 * np.arange(rounds)) + 0.2) / 1.2}
    started = time.perf_counter()
    found, *_ = pylops.optimization.sparsity.fista(
        operator, record.ravel().astype(complex), niter=rounds, alpha=0.95 / np.linalg.norm(probe), **settings
    )
    return windows.matvec(found).real.reshape(shape), time.perf_counter() - started


def against_pylops(tiny: bool) -> None:
    shots = datasets.viking()[:30, :200] if tiny else datasets.viking()
    (record, times), nt = blended(shots[None], 2), shots.shape[-1]
    ours, cost = program(record, times, nt, "threads=1", repeats=1 if tiny else 3)
    heading("Viking gather, fold 2, one thread", "SNR (dB)", "Seconds", "Times ours")
    row("sfdictdeblend, the whole process", snr(shots, ours[0]), cost.seconds, 1.0)
    for weight in WEIGHTS:
        theirs, seconds = fista(record, times, nt, weight, 60)
        row(f"FISTA at {weight}, its 60 iterations", snr(shots, theirs), seconds, seconds / cost.seconds)


def what_learning_adds(tiny: bool) -> None:
    records: dict[str, Callable[[], Array]] = {
        "Viking gather": lambda: datasets.viking()[None],
        "Teapot section": lambda: datasets.teapot()[None, :120],
        "Hyperboloids, 32 receivers": datasets.hyperbolas,
    }
    heading("Record", "Fold", "Cut only (dB)", "Fourier loop", "With learning")
    for name, load in records.items():
        shots = load()[:8, :30, :100] if tiny else load()
        for fold in (2, 3):
            (record, times), nt = blended(shots, fold), shots.shape[-1]
            cut = pylops.waveeqprocessing.BlendingContinuous(nt, len(shots), len(times), DT, times).H @ record
            with patch("seisdict.inverse.priors.LEARNING_FROM", np.inf):
                fixed = seisdict.deblend(record, times, nt).data
            learned = seisdict.deblend(record, times, nt).data
            row(name, fold, snr(shots, cut.swapaxes(0, 1)), snr(shots, fixed), snr(shots, learned))


def more_receivers(tiny: bool) -> None:
    line = datasets.hyperbolas()
    heading("Receivers", "SNR (dB)", "Seconds", "Milliseconds a receiver", "Peak MB")
    for receivers in (2, 20) if tiny else (96, 960):
        shots = np.pad(line, [(0, receivers), (0, 0), (0, 0)], "symmetric")[:receivers]
        ours, cost = program(*blended(shots, 2), shots.shape[-1], "threads=1")
        row(receivers, snr(shots, ours), cost.seconds, 1000 * cost.seconds / receivers, cost.megabytes)


PARTS = {"pylops": against_pylops, "learning": what_learning_adds, "receivers": more_receivers}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments.tiny)
