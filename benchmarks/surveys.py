"""Measure what tiling costs: memory and time against size, and the SNR at and away from the seams."""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import heading, measured, row
from seisdict.base.arrays import Array, Shape
from seisdict.base.measures import snr
from seisdict.files.rsf.header import END_OF_HEADER
from seisdict.files.rsf.reading import read_rsf
from seisdict.methods.catalogue import METHODS
from seisdict.programs.filters import command_for
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.tiles import Tiling

VOLUMES = {1: (128, 128, 128), 10: (320, 256, 256), 100: (800, 512, 512)}  # in 128-cubes
NOISE = 0.25
TIMED = """
import atexit, os, pathlib
from seisdict.Mmcddtf import main
atexit.register(lambda: pathlib.Path("times").write_text(f"{sum(os.times()[:2])} {sum(os.times()[2:4])}"))
raise SystemExit(main())
"""


def line(index: int, traces: int, samples: int) -> Array:
    """One line of folded reflectors, 23 samples apart, with a Ricker wavelet."""
    x = np.arange(traces)[:, None]
    depth = (
        np.arange(samples) * (1 + 0.04 * np.sin(x / 70))
        + 14 * np.sin(x / 23 + index / 41)
        + 9 * np.cos(index / 17)
    )
    phase = (np.pi * 0.11 * (depth % 23 - 11.5)) ** 2
    return (np.cos(1.3 * (depth // 23)) * (1 - 2 * phase) * np.exp(-phase)).astype(np.float32)


def write_survey(path: Path, shape: Shape, gaps: bool) -> None:
    """A line at a time: noisy, and with `gaps` three traces in ten zeroed."""
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        axes = " ".join(f"n{axis}={n}" for axis, n in enumerate(shape[::-1], 1))
        file.write(f'{axes} data_format=native_float in="stdin"\n\n'.encode() + END_OF_HEADER)
        for index in range(math.prod(shape[:-2])):
            clean = line(index, *shape[-2:])
            kept = random.random((shape[-2], 1)) < (0.7 if gaps else 1)
            file.write((kept * (clean + NOISE * random.standard_normal(clean.shape, np.float32))).data)


def tiling_of(name: str, shape: Shape, memsize: int, gaps: bool) -> Tiling:
    method = METHODS[name]
    footprint = method.load().footprint(shape, method.options(), gaps)
    return Tiling.plan(Layout.whole(shape), footprint, memsize << 20)


def scaling(folder: Path, memsize: int, largest: int) -> None:
    heading("128-cubes", "Size", "Tiles", "Seconds", "Seconds a 128-cube", "Peak MB")
    for count, shape in VOLUMES.items():
        if count <= largest:
            write_survey(folder / "in.rsf", shape, False)
            command = [*command_for("mcddtf"), f"memsize={memsize}", "datapath=./"]
            seconds, megabytes = measured(command, folder / "in.rsf", folder / "out.rsf")
            tiles = len(tiling_of("mcddtf", shape, memsize, False))
            row(count, sizes(shape), tiles, seconds, seconds / count, round(megabytes))


def serial_share(folder: Path, largest: int) -> None:
    """Processor time of the program and of its workers. A share is of what a job adds to the smallest."""
    heading("128-cubes", "Program (s)", "Workers (s)", "Serial share (%)")
    command, start = [sys.executable, "-c", TIMED, "threads=2", "datapath=./"], None
    for count, shape in VOLUMES.items():
        if count <= largest:
            write_survey(folder / "in.rsf", shape, False)
            measured(command, folder / "in.rsf", folder / "out.rsf")
            times = np.loadtxt(folder / "times")
            row(count, *times, "" if start is None else 100 * (times - start)[0] / (times - start).sum())
            start = times if start is None else start


def seams(folder: Path) -> None:
    heading(
        "Program", "Size", "memsize", "Tiles", "One piece (dB)", "Tiled (dB)", "Ratio at seams", "Peak MB"
    )
    section, cube = ((360, 520), 16), ((96, 96, 128), 50)
    jobs = [
        ("mcddtf", cube),
        ("otdl", cube),
        *((name, section) for name in ("ddtf", "seisletdsd", "slopedl", "otdl")),
    ]
    for name, (shape, memsize) in jobs:
        truth = np.reshape([line(index, *shape[-2:]) for index in range(math.prod(shape[:-2]))], shape)
        for gaps in (False, True):
            write_survey(folder / "in.rsf", shape, gaps)
            results = []
            for setting in ("dictout=atoms.rsf", f"memsize={memsize}"):  # one dictionary means one piece
                command = [
                    *command_for(name),
                    setting,
                    "out=stdout",
                    *["mask=auto", "denoise=y"] * gaps,
                ]
                cost = measured(command, folder / "in.rsf", folder / "out.rsf")
                results.append(read_rsf(folder / "out.rsf")[0])
            tiling = tiling_of(name, shape, memsize, gaps)
            whole, tiled = ((each - truth) ** 2 for each in results)
            border = _borders(tiling)
            excess = float(tiled[border].mean() / whole[border].mean())
            job = f"sf{name}{' with gaps' * gaps}", sizes(shape), memsize, len(tiling)
            row(*job, *(snr(truth, each) for each in results), excess, round(cost.megabytes))


def _borders(tiling: Tiling) -> Array:
    """True within two samples of where tiles meet."""
    border = np.zeros(tiling.shape, bool)
    for axis, (n, core) in enumerate(zip(tiling.shape, tiling.core, strict=True)):
        for cut in range(core, n, core):
            np.moveaxis(border, axis, 0)[cut - 2 : cut + 2] = True
    return border


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memsize", type=int, default=250)
    parser.add_argument("--largest", type=int, default=100, help="in 128-cubes; 100 needs 1.7 GB of disk")
    parser.add_argument("--only", choices=("seams", "scaling", "serial"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.only in (None, "seams"):
            seams(Path(folder))
        if args.only in (None, "scaling"):
            scaling(Path(folder), args.memsize, args.largest)
        if args.only in (None, "serial"):
            serial_share(Path(folder), args.largest)


if __name__ == "__main__":
    main()
