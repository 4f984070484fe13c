"""seisdict demo: make a noisy, gappy gather, recover it with the real programs, and draw the result."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import METHODS
from seisdict.options.declare import Declared, option
from seisdict.programs.arguments import CommandLine
from seisdict.programs.filters import command_for
from seisdict.programs.manual import help_page

if TYPE_CHECKING:
    from seisdict.base.arrays import Array

DEMO_SAMPLES, DEMO_TRACES = 256, 128  # enough to learn from, and done in seconds
AXES: dict[str, Any] = {
    "d1": 0.004,
    "label1": "Time",
    "unit1": "s",
    "d2": 12.5,
    "label2": "Offset",
    "unit2": "m",
}
EVENTS = ((0.16, 2100, 1.0), (0.34, 2400, -0.8), (0.47, 3300, 0.7), (0.62, 2700, 0.9), (0.80, 3600, -0.7))
PEAK_FREQUENCY = 22.0  # Hz
NOISE = 0.25  # standard deviation, against events of amplitude 1
KEPT = 0.6  # share of the traces

# method, input, output, parameters
RUNS = (("ddtf", "noisy", "denoised", ()), ("mcddtf", "gappy", "filled", ("mask=mask.rsf", "denoise=y")))


@dataclass(frozen=True, kw_only=True)
class DemoOptions(Declared):
    folder: str = option("text", "where the RSF files and demo.png go", "seisdict-demo")
    seed: int = option("int", "seed of the noise and the gaps", 0, low=0)


def main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if line.wants_help:
        summary = "Recover a noisy, gappy gather with the real programs and draw the result"
        print(help_page("seisdict demo", summary, "seisdict demo [folder=NAME]", DemoOptions))
        return
    options = line.take(DemoOptions)
    line.refuse_words()
    line.warn_of_unknown()
    _demonstrate(Path(options.folder), options.seed)


def _demonstrate(folder: Path, seed: int) -> None:
    from seisdict.base.measures import snr
    from seisdict.files.rsf.reading import read_rsf
    from seisdict.files.rsf.writing import EMBEDDED, write_rsf

    folder.mkdir(parents=True, exist_ok=True)
    gathers = _gathers(seed)
    for name, samples in gathers.items():
        write_rsf(folder / f"{name}.rsf", samples, placement=EMBEDDED, **({} if name == "mask" else AXES))
    print(f"Working in {folder}. The first run on a machine also compiles the kernels.", flush=True)

    with ThreadPoolExecutor() as pool:  # side by side, so that their kernels compile on two cores
        list(pool.map(lambda run: _run(folder, *run), RUNS))

    rows = []
    for name, source, target, parameters in RUNS:
        print(METHODS[name].program, f"< {source}.rsf", *parameters, f"> {target}.rsf")
        before, after = gathers[source], read_rsf(folder / f"{target}.rsf")[0]
        old, new = snr(gathers["clean"], before), snr(gathers["clean"], after)
        print(f"    SNR {old:.1f} dB before, {new:.1f} dB after", flush=True)
        rows.append(
            {
                f"Before: {source}, {old:.1f} dB": before,
                f"After {METHODS[name].program}: {new:.1f} dB": after,
                "Difference on the recorded traces": (before - after) * (before != 0),
            }
        )
    _draw(rows, folder / "demo.png")
    print(f"The picture is {folder / 'demo.png'}")


def _gathers(seed: int) -> dict[str, "Array"]:
    """Reflections of a Ricker wavelet, given by zero-offset time, velocity and amplitude; then degraded."""
    import numpy as np

    times, offsets = np.arange(DEMO_SAMPLES) * AXES["d1"], np.arange(DEMO_TRACES)[:, None] * AXES["d2"]
    clean = np.zeros((DEMO_TRACES, DEMO_SAMPLES))
    for start, velocity, amplitude in EVENTS:
        phase = (np.pi * PEAK_FREQUENCY * (times - np.hypot(start, offsets / velocity))) ** 2
        clean += amplitude * (1 - 2 * phase) * np.exp(-phase)
    random = np.random.default_rng(seed)
    noisy = clean + NOISE * random.standard_normal(clean.shape)
    mask = random.permutation(DEMO_TRACES) < KEPT * DEMO_TRACES
    return {"clean": clean, "noisy": noisy, "mask": mask, "gappy": noisy * mask[:, None]}


def _run(folder: Path, name: str, source: str, target: str, parameters: tuple[str, ...]) -> None:
    command = [*command_for(name), *parameters, "out=stdout"]
    with (folder / f"{source}.rsf").open("rb") as stdin, (folder / f"{target}.rsf").open("wb") as stdout:
        if subprocess.run(command, stdin=stdin, stdout=stdout, cwd=folder, check=False).returncode:
            raise SeisdictError(f"{METHODS[name].program} failed, for the reason above")


def _draw(rows: list[dict[str, "Array"]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), 3, sharex=True, sharey=True, squeeze=False)
    extent = (0, DEMO_TRACES * AXES["d2"], DEMO_SAMPLES * AXES["d1"], 0)
    for row, panels in zip(grid, rows, strict=True):
        for axes, (title, samples) in zip(row, panels.items(), strict=True):
            axes.imshow(
                samples.T, "gray", vmin=-1, vmax=1, aspect="auto", extent=extent, interpolation="none"
            )
            axes.set(title=title, xlabel="Offset (m)", ylabel="Time (s)")
            axes.label_outer()
    figure.savefig(path, dpi=110)
