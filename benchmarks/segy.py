"""Time and weigh `seisdict denoise` on a large SEG-Y file, beside sfmcddtf on the same gathers in RSF.

It needs free disk of three times the size, and an idle machine.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from processes import Cost, heading, row
from production import recorded, shot
from seisdict.base.arrays import Array
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.writing import EMBEDDED, create_rsf
from seisdict.files.segy.samples import IBM, encode
from seisdict.files.segy.sampling import Sampling
from seisdict.files.segy.sorted_file import open_sorted
from seisdict.files.segy.stating import Form, text_header
from seisdict.files.segy.words import Dialect
from seisdict.options.segy import Reading, Sorting
from seisdict.programs.filters import command_for
from seisdict.survey.volumes import slabs

CHANNELS, SAMPLES = 240, 1500
DISTINCT = 48  # shots that are modelled; the line runs to and fro over them, under new noise
LOOK = 0.2  # seconds between two weighings
# The gathers of each row, and the least speed that is accepted, as a share of that in RSF.
ROWS = {"shots": (Sorting(), 0.85), "offsets": (Sorting(gather="offset", order="cdp"), 0.6)}


def write_line(path: Path, shots: int) -> None:
    """Marine shots in IBM floats."""
    models = [shot(index) for index in range(min(shots, DISTINCT))]
    form, channels = Form(False, "big", IBM, SAMPLES, Sampling(0, 0.004, "s", "Time")), np.arange(CHANNELS)
    with path.open("wb") as file:
        file.write(form.file_header(text_header(), {}).data)
        for index in range(shots):
            turn = index % (2 * DISTINCT)
            samples = recorded(models[min(turn, 2 * DISTINCT - 1 - turn)], index).astype(np.float32)
            words: dict[str, Array | float] = {"fldr": index + 1, "tracf": channels + 1, "trid": 1}
            words |= {"cdp": 4 * index + channels + 1, "offset": 150 + 12.5 * channels}
            headers = np.zeros((CHANNELS, 240), np.uint8)
            for key, values in (words | {"ns": SAMPLES, "dt": 4000}).items():
                Dialect("big").put(headers, key, values)
            file.write(np.hstack([headers, encode(samples, IBM, "big")]).data)


def write_gathers(source: Path, sorting: Sorting, target: Path) -> None:
    with open_sorted(str(source), Reading(), sorting) as file:
        gathers = file.volume()
        with create_rsf(target, gathers.shape, placement=EMBEDDED, d1=0.004) as copy:
            for box in slabs(gathers.shape):
                copy.write(box, gathers.read(box))


def megabytes(process: int) -> float:
    """Resident in a process and all below it, with each shared page counted once."""
    total = 0.0
    with suppress(OSError):  # it has just ended
        held = re.search(r"^Pss: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text(), re.MULTILINE)
        total += int(held[1]) / 1024 if held else 0
        for children in Path(f"/proc/{process}/task").glob("*/children"):
            total += sum(megabytes(int(child)) for child in children.read_text().split())
    return total


def weighed(command: list[str], folder: Path, source: str = os.devnull, target: str = os.devnull) -> Cost:
    os.sync()  # so that no run pays for the writing of the one before
    with (folder / source).open("rb") as stdin, (folder / target).open("wb") as stdout:
        started, peak = time.perf_counter(), 0.0
        with subprocess.Popen(command, stdin=stdin, stdout=stdout, cwd=folder) as process:
            while process.returncode is None:
                peak = max(peak, megabytes(process.pid))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(LOOK)
    if process.returncode:
        sys.exit(process.returncode)
    return Cost(time.perf_counter() - started, peak)


def race(folder: Path, sorting: Sorting, arguments: list[str]) -> tuple[Cost, Cost, float]:
    """The costs in RSF and in SEG-Y, and the largest difference of their middle gathers over its peak."""
    write_gathers(folder / "in.sgy", sorting, folder / "in.rsf")
    in_rsf = weighed([*command_for("mcddtf"), "ndim=2", *arguments], folder, "in.rsf", "out.rsf")
    with RsfInput(folder / "out.rsf") as file:
        middle = (slice(file.shape[0] // 2, file.shape[0] // 2 + 1),)
        expected = file.volume().read(middle)
    for path in folder.glob("*.rsf*"):
        path.unlink()
    keys = [f"{name}={getattr(sorting, name)}" for name in sorting.given()]
    in_segy = weighed(
        [sys.executable, "-m", "seisdict", "denoise", "in.sgy", "out.sgy", *keys, *arguments], folder
    )
    with open_sorted(str(folder / "out.sgy"), Reading(), sorting) as result:
        difference = np.abs(result.volume().read(middle) - expected).max() / np.abs(expected).max()
    (folder / "out.sgy").unlink()
    return in_rsf, in_segy, float(difference)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=2000, help="of the file, in millions of bytes")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--preset", choices=("best", "fast"), default="best")
    parser.add_argument("--memsize", type=int, default=500)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--folder", help="for the files; default the system's temporary one")
    args = parser.parse_args()
    arguments, met = [f"{name}={getattr(args, name)}" for name in ("preset", "memsize", "threads")], True

    with tempfile.TemporaryDirectory(dir=args.folder) as scratch:
        folder = Path(scratch).resolve()
        os.environ["DATAPATH"] = f"{folder}/"
        write_line(folder / "in.sgy", 2)
        race(folder, Sorting(), arguments)  # compiles the kernels
        write_line(folder / "in.sgy", max(8, round(args.size * 1e6 / (CHANNELS * (240 + 4 * SAMPLES)))))
        heading(
            "Gathers", "MB", "RSF (s)", "SEG-Y (s)", "Speed ratio", "Least", "Peak MB", "in RSF", "Difference"
        )
        for name in args.rows:
            (sorting, least), size = ROWS[name], round((folder / "in.sgy").stat().st_size / 1e6)
            rsf, segy, difference = race(folder, sorting, arguments)
            ratio, peaks = rsf.seconds / segy.seconds, (round(segy.megabytes), round(rsf.megabytes))
            row(name, size, rsf.seconds, segy.seconds, ratio, least, *peaks, f"{difference:.0e}")
            met &= ratio >= least and segy.megabytes < args.memsize and difference < 1e-5
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
