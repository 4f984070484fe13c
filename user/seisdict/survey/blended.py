"""Deblend a survey, a few receivers at a time."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from hashlib import sha256

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, require_posix, warn
from seisdict.inverse.blending import Blending, joined, separated
from seisdict.methods.footprint import Footprint
from seisdict.options.deblend import Separation
from seisdict.options.running import Running
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.inputs import Inputs
from seisdict.survey.job import Job
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import Summary, memory_budget, run_job
from seisdict.survey.scan import scanned
from seisdict.survey.tiles import Tile, Tiling
from seisdict.survey.volumes import Box, Volume

FEWEST, HALO, REGION = 6, 4, 40  # receivers: that are worth treating together, around a tile, and in one
BYTES = 150  # at the peak, for each sample of the output


@dataclass(frozen=True, eq=False)
class Shots:
    starts: Array  # in samples of the record
    length: int  # of the record
    shape: Shape  # of the output
    is_cut: bool  # whether the input has that shape too

    @classmethod
    def of(cls, shape: Shape, times: Array, origin: float, interval: float, nt: int | None) -> "Shots":
        """For an input of `shape`, whose first sample is at `origin`."""
        if not 0 < interval < math.inf:
            raise SeisdictError(f"the interval between samples is {interval}; it must be positive")
        if times.size != max(times.shape, default=1) or not times.size or not np.isfinite(times).all():
            raise SeisdictError("times= must be a list with one finite number for each shot")
        if not shape or 0 in shape:
            raise SeisdictError("the input holds no samples")
        is_cut = nt in (None, shape[-1]) and shape[-2:-1] == (times.size,)
        if nt is None and not is_cut:
            raise SeisdictError(
                f"give nt=, the samples in the record of a shot; the input is {sizes(shape)}, "
                f"so it is not already cut into the {times.size} shots of times="
            )
        starts = (times.astype(float).ravel() - (times.min() if is_cut else origin)) / interval
        rounding = 1e-3 + np.spacing(np.abs(times).max()) / interval
        starts = np.rint(starts) if np.abs(starts - np.rint(starts)).max() < min(rounding, 0.1) else starts
        nt = nt or shape[-1]
        if is_cut:  # long pauses would only take memory
            order = np.argsort(starts)
            starts[order[1:]] -= np.cumsum(np.maximum(np.floor(np.diff(starts[order])) - 2 * nt, 0))
        length = math.ceil(starts.max()) + nt if is_cut else shape[-1]
        if (outside := (starts < 0) | (starts > length - 1)).any():
            raise SeisdictError(
                f"times= has a shot at {times.flat[outside.argmax()]:g}, outside the record, which runs from "
                f"{origin:g} to {origin + (length - 1) * interval:g}; give times in the units of axis 1"
            )
        pauses = np.diff(np.unique(starts))
        if pauses.size > 1 and np.ptp(pauses) <= 1 and pauses.max() < nt:
            warn(
                "the shots were fired at regular times, so their overlap is coherent and cannot be separated"
            )
        elif times.size > 1 and np.ptp(starts) < nt:
            warn("all the shots were fired within one record length; give times in the units of axis 1")
        return cls(starts, length, (*shape[: -1 - is_cut], times.size, nt), is_cut)


@dataclass(frozen=True, eq=False)
class BlendedTiles:
    """See `job.Tiled`. A tile holds whole receiver gathers, and learns for itself."""

    inputs: Inputs  # (lines, receivers, time), or with an axis of shots if it is cut
    shots: Shots
    sigma: float | None
    layout: Layout
    tiling: Tiling
    identity: dict[str, object]
    regional, richest = True, 0

    def recover(self, tile: Tile, dictionary: Dictionary | None) -> Result:
        samples = self._read(tile.padded)
        record, known = joined(samples, self._blending()) if self.shots.is_cut else (samples, True)
        solution = separated(record, known, self.shots.starts, self.shots.shape[-1], self.sigma)
        return Result(solution.data.astype(np.float32), solution.dictionary, solution.sigma)

    def residual(self, tile: Tile, output: Array) -> Array:
        record = self._read(tile.core)
        return (record if self.shots.is_cut else self._blending().adjoint(record)) - output

    def learn(self) -> None:
        return None

    def trial(self, *_: object) -> Array:
        raise SeisdictError("holdout= tests the filling of traces, and deblending fills none")

    def moved(self, move: Callable[[Volume], Volume]) -> "BlendedTiles":
        return replace(self, inputs=self.inputs.moved(move))

    def _blending(self) -> Blending:
        return Blending(self.shots.starts, self.shots.shape[-1], self.shots.length)

    def _read(self, box: Box) -> Array:
        whole = tuple(slice(0, n) for n in self.inputs.layout.shape[2:])
        return self.inputs.read(box[:2] + whole).data[(0,) * len(self.layout.gathers)]


def run_deblending(
    data: Volume,
    shots: Shots,
    outputs: Outputs,
    options: Separation,
    running: Running,
    scratch: str | None = None,
) -> Summary:
    require_posix()
    receivers = [1, *(n for n in shots.shape[:-2] if n > 1)]
    lead, gather = (math.prod(receivers[:-1]), receivers[-1]), shots.shape[-2:]
    layout, budget, size = Layout.unchanged((*lead, *gather)), memory_budget(running), math.prod(gather)
    together = options.ndim if lead[1] >= FEWEST else 2
    if together == 3 and (least := min(4 * HALO, lead[1]) * size * 3 * BYTES // 2) > budget:
        warn(f"each receiver is treated alone; with memsize={1 + (least >> 20)} its neighbours would help")
        together = 2
    layout = replace(layout, together=together)
    tiling = Tiling.plan(
        layout, Footprint((HALO, *gather)[-together:], BYTES, region=REGION * size * BYTES), budget
    )

    traces = data.reshaped(lead + data.shape[len(shots.shape) - 2 :])
    scan = scanned(
        Inputs(Layout.unchanged(traces.shape), traces, None, None), "the record", bool(running.checkpoint)
    )
    given: dict[str, object] = {
        "input": [data.shape, scan.digest],
        "times": sha256(shots.starts.data).hexdigest(),
    }
    tiles = BlendedTiles(scan.inputs, shots, options.sigma if options.denoise else 0.0, layout, tiling, given)
    identity = {"program": "sfdictdeblend", **asdict(options), "memsize": [tiling.core, tiling.halo]}
    return run_job(Job(tiles, 0, 0, None, None), outputs, running, identity, scratch=scratch)
