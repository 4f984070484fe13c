"""Run the user's command for `seisdict qc`, with planted reflections and without."""

import shutil
import subprocess
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.places import explained
from seisdict.files.rsf.header import Axis, Header
from seisdict.files.rsf.writing import EMBEDDED, create_rsf
from seisdict.options.qc import PlantOptions
from seisdict.qc.planting import WAVELET_REACH, Reflections, spaced_times
from seisdict.survey.controls import SECONDS
from seisdict.survey.layout import Layout
from seisdict.survey.volumes import Volume, slabs

HIGHEST_FREQUENCY = 0.25  # cycles a sample; above it a Ricker wavelet is aliased


def reflections_for(header: Header, options: PlantOptions) -> Reflections:
    time = header.axis(1)
    frequency = options.frequency * abs(time.d) * SECONDS.get(time.unit.lower(), 1)
    stated = f"frequency={options.frequency:g} with d1={time.d:g}"
    if frequency > HIGHEST_FREQUENCY:
        highest = options.frequency * HIGHEST_FREQUENCY / frequency
        raise SeisdictError(f"{stated} is aliased; correct d1, or give a frequency= under {highest:.3g}")
    times = spaced_times(time.n, options.events, frequency)
    if not len(times):
        raise SeisdictError(
            f"{stated} leaves no room for a wavelet of {2 * WAVELET_REACH:g} periods in {time.n} samples; "
            "give a higher frequency="
        )
    traces = Layout.whole(header.shape).shape[-2]
    moveout = options.slope * (np.arange(traces) - (traces - 1) / 2)
    return Reflections(times[:, None] + moveout, frequency, options.amplitude)


def try_command(
    command: Sequence[str],
    header: Header,
    data: Volume,
    mask: Volume | None,
    planted: Reflections,
    folder: Path,
) -> list[Path]:
    """Files in `folder`: the command's result on `data`, the data with reflections, and the result on those.

    The plain run comes last, so that any other file that the command writes holds nothing planted.
    """
    plain, plain_result, seeded, seeded_result = (folder / f"{name}.rsf" for name in range(4))
    with create_rsf(seeded, data.shape, like=header, placement=EMBEDDED) as target:
        planted.plant(data, target, mask)
    _run(command, seeded, seeded_result)
    with create_rsf(plain, data.shape, like=header, placement=EMBEDDED) as target:
        for box in slabs(data.shape):  # a copy, since the data may have come by pipe
            target.write(box, data.read(box))
    _run(command, plain, plain_result)
    plain.unlink()
    return [plain_result, seeded, seeded_result]


def survival_table(reflections: Reflections, shares: Array, time: Axis) -> list[str]:
    """A row for each reflection, by its time at the middle trace, and a column for each range."""
    edges = reflections.ranges()
    rows = [["time", *(f"traces {a}-{b - 1}" for a, b in pairwise(edges))]]
    for arrivals, kept in zip(reflections.arrivals, shares, strict=True):
        cells = ("-" if np.isnan(share) else f"{round(100 * share)} %" for share in kept)
        rows.append([f"{time.o + time.d * arrivals.mean():.4g}", *cells])
    width = max(len(cell) for row in rows for cell in row) + 2
    return ["".join(cell.rjust(width) for cell in row) for row in rows]


def _run(command: Sequence[str], source: Path, result: Path) -> None:
    """Through a pipe, where every RSF program puts the samples after the header and leaves no binary."""
    with (
        source.open("rb") as stdin,
        result.open("wb") as kept,
        explained(f"run {command[0]}"),
        subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdout is not None
        try:
            shutil.copyfileobj(process.stdout, kept)
        except BaseException:
            process.terminate()
            raise
    if process.returncode:
        raise SeisdictError(f"{command[0]} failed with status {process.returncode}, so nothing was measured")
    if not result.stat().st_size:
        raise SeisdictError(f"{command[0]} wrote nothing; give a filter from stdin to stdout, without < or >")
