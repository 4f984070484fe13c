"""Regularise a synthetic orthogonal land survey from SEG-Y to SEG-Y, and report its SNR, time and memory.

Source and receiver lines are 200 m apart, with stations every 50 m that are skidded by 8 m. A fifth of the
shots are lost, and the noise is white at 6 dB. The survey is turned by 20 degrees and has UTM coordinates.
Arguments such as threads=2 go to the program.
"""

import argparse
import math
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import segyio
from geometries import land_wave
from processes import heading, measured, row
from seisdict.base.arrays import Array
from seisdict.programs.filters import command_for

LINES, STATIONS, SKID = 200, 50, 8  # metres
LONGEST = 600  # metres of offset, along the lines and across them
BINS = "25,25,200,200"  # metres of mx, my, hx and hy
KEPT, NOISE_DB, FLOOR_DB = 0.8, 6, 12
ORIGIN, TURN = 452_000 + 6_731_000j, np.exp(1j * np.radians(20))
FOLD_RADIUS = 250  # metres; the beds dip as in the scoreboard's survey, and fold back to stay in the record
SAMPLES, CHUNK = 100, 20_000

WORDS = {"tracl": 1, "fldr": 9, "tracf": 13, "offset": 37, "sx": 73, "sy": 77, "gx": 81, "gy": 85}
SHORT_WORDS = {"trid": 29, "scalco": 71, "ns": 115, "dt": 117}
RECORD = np.dtype(
    {
        "names": [*WORDS, *SHORT_WORDS, "samples"],
        "formats": [">i4"] * len(WORDS) + [">i2"] * len(SHORT_WORDS) + [f"{SAMPLES}>f4"],
        "offsets": [byte - 1 for byte in (*WORDS.values(), *SHORT_WORDS.values(), 241)],
    }
)


def wave(sources: Array, receivers: Array) -> Array:
    """The true traces between points x + iy on the map."""
    middle, spread = ((sources + receivers) / 2 - ORIGIN) / TURN, (receivers - sources) / TURN
    folded = [FOLD_RADIUS * np.sin(each / FOLD_RADIUS) for each in (middle.real, middle.imag)]
    return land_wave(np.stack([*folded, spread.real, spread.imag], axis=-1))


def geometry(size: int) -> tuple[Array, Array, Array, Array]:
    """Shot and station numbers, sources and receivers, of the least square of bins with `size` traces."""
    fold = KEPT * (LONGEST / LINES) ** 2
    half = STATIONS / 2 * max(math.floor(math.sqrt(size / fold) / 2), 2)
    while len((traces := _within(half))[0]) < size:
        half += STATIONS / 2
    return traces


def _within(half: float) -> tuple[Array, Array, Array, Array]:
    """The traces whose midpoints are within `half` metres of the centre, both ways."""
    random, reach = np.random.RandomState(2), LINES * math.ceil((half + LONGEST / 2) / LINES)
    lines, stations = np.arange(-reach, reach + 1, LINES), np.arange(STATIONS / 2 - reach, reach, STATIONS)
    planned = (lines[:, None] + 1j * stations).ravel(), (stations + 1j * lines[:, None]).ravel()
    sources, receivers = (each + random.normal(0, SKID, (each.size, 2)) @ [1, 1j] for each in planned)
    pairs = []
    for shot in np.flatnonzero(random.random_sample(sources.size) < KEPT):
        middle, spread = (sources[shot] + receivers) / 2, receivers - sources[shot]
        inside = [
            np.maximum(abs(v.real), abs(v.imag)) < most for v, most in ((middle, half), (spread, LONGEST))
        ]
        pairs += [(shot, station) for station in np.flatnonzero(inside[0] & inside[1])]
    shots, channels = np.transpose(pairs)
    return shots + 1, channels + 1, ORIGIN + TURN * sources[shots], ORIGIN + TURN * receivers[channels]


def _chunks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + CHUNK, count)) for start in range(0, count, CHUNK))


def write_survey(path: Path, size: int) -> int:
    shots, channels, sources, receivers = geometry(size)
    sources, receivers = np.round(sources, 2), np.round(receivers, 2)
    energy = sum(np.sum(wave(sources[some], receivers[some]) ** 2) for some in _chunks(shots.size))
    sigma, random = math.sqrt(energy / shots.size / SAMPLES) / 10 ** (NOISE_DB / 20), np.random.RandomState(3)
    binary = np.zeros(200, ">i2")
    binary[[8, 10, 12, 150, 151]] = 4000, SAMPLES, 5, 0x100, 1  # interval, length, IEEE, revision 1, fixed
    with path.open("wb") as file:
        file.write("C 1 A SYNTHETIC ORTHOGONAL LAND SURVEY".ljust(3200).encode("cp037") + binary.tobytes())
        for some in _chunks(shots.size):
            source, receiver = sources[some], receivers[some]
            records = np.zeros(source.size, RECORD)
            values: dict[str, Array | int] = {
                "tracl": np.arange(some.start, some.stop) + 1,
                "fldr": shots[some],
                "tracf": channels[some],
            }
            values |= {"sx": 100 * source.real, "sy": 100 * source.imag, "offset": abs(receiver - source)}
            values |= {"gx": 100 * receiver.real, "gy": 100 * receiver.imag}
            values |= {"trid": 1, "scalco": -100, "ns": SAMPLES, "dt": 4000}
            for name, each in values.items():
                records[name] = np.rint(each)
            records["samples"] = wave(source, receiver) + random.normal(0, sigma, (source.size, SAMPLES))
            file.write(records.tobytes())
    return shots.size


def score(path: Path) -> tuple[int, float]:
    """The number of traces, and their SNR against the truth at the places that their own headers give."""
    signal = error = 0.0
    with segyio.open(path, ignore_geometry=True) as file:
        sx, sy, gx, gy, scalco = (file.attributes(byte)[:].astype(float) for byte in (73, 77, 81, 85, 71))
        unit = np.where(scalco < 0, -1 / scalco, scalco)
        sources, receivers = unit * (sx + 1j * sy), unit * (gx + 1j * gy)
        for some in _chunks(file.tracecount):
            truth = wave(sources[some], receivers[some])
            signal, error = signal + np.sum(truth**2), error + np.sum((file.trace.raw[some] - truth) ** 2)
        return file.tracecount, 10 * math.log10(signal / error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=200_000, help="recorded traces, at least")
    parser.add_argument("--memsize", type=int, default=1000)
    parser.add_argument("--method", default="mcddtf")
    parser.add_argument("--keep", type=Path, help="work in this folder, and leave the files there")
    parser.add_argument("parameters", nargs="*")
    args = parser.parse_args()
    with nullcontext(args.keep) if args.keep else tempfile.TemporaryDirectory() as name:
        folder, nothing = Path(name).resolve(), Path(os.devnull)
        folder.mkdir(parents=True, exist_ok=True)
        recorded = write_survey(folder / "survey.sgy", args.size)
        seisdict, said = [sys.executable, "-m", "seisdict"], folder / "stdout"
        importing = ["survey.sgy", "traces.rsf", "coords=coords.rsf", f"bin={BINS}", "datapath=./"]
        filling = ["par=traces.par", "denoise=y", f"memsize={args.memsize}", "datapath=./", *args.parameters]
        costs = {
            "from-segy": measured([*seisdict, "from-segy", *importing], nothing, said),
            f"sf{args.method}": measured(
                [*command_for(args.method), *filling], folder / "traces.rsf", folder / "regular.rsf"
            ),
            "to-segy": measured([*seisdict, "to-segy", "regular.rsf", "regular.sgy"], nothing, said),
        }
        written, db = score(folder / "regular.sgy")
    heading("Command", "Seconds", "Peak MB")
    for command, cost in costs.items():
        row(command, cost.seconds, round(cost.megabytes))
    heading("Traces in", "Traces out", "SNR (dB)", "Floor (dB)")
    row(recorded, written, db, FLOOR_DB)
    sys.exit(db < FLOOR_DB)


if __name__ == "__main__":
    main()
