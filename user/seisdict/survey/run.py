"""Run a method over a whole survey."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from seisdict import __version__
from seisdict.base import progress
from seisdict.base.errors import SeisdictError, require_posix
from seisdict.base.threads import default_threads, using_threads
from seisdict.methods.catalogue import Method
from seisdict.methods.footprint import Footprint
from seisdict.options.common import Options
from seisdict.options.running import Running
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Arrays, Checkpoint, digest_of
from seisdict.survey.given import Given
from seisdict.survey.gridded import GriddedTiles
from seisdict.survey.inputs import INPUT, Inputs
from seisdict.survey.job import Job, Tiled, piece_name
from seisdict.survey.layout import Layout, refined_shape
from seisdict.survey.memory import overhead_of
from seisdict.survey.noise_record import NoiseRecord
from seisdict.survey.on_threads import on_this_machine
from seisdict.survey.outputs import Assembly, Outputs
from seisdict.survey.refining import refined_footprint
from seisdict.survey.scan import Scan, scanned
from seisdict.survey.staging import Staging
from seisdict.survey.tiles import Tiling

Runner = Callable[[Callable[[Job, int], Any], Job, Sequence[int]], Iterable[Any]]

MOST_HOLDOUTS = 16  # tiles that holdout= fills a second time
DEFAULT_MEMSIZE = 2000  # fixed, not read from the machine, so that a command cuts the same tiles anywhere


@dataclass(frozen=True, eq=False)
class Summary:
    dictionary: Dictionary | None
    sigma: float
    holdout_snr: float | None
    tiles: int
    has_errors: bool  # whether the method said how far to trust the traces that it interpolated


def memory_budget(running: Running) -> int:
    """Bytes for samples: `memsize=`, else RSFMEMSIZE, else DEFAULT_MEMSIZE, all in megabytes."""
    asked = os.environ.get("RSFMEMSIZE", "").strip()
    if running.memsize is None and asked and not (asked.isdecimal() and int(asked) > 0):
        raise SeisdictError(f"RSFMEMSIZE={asked} must be a positive whole number of megabytes")
    return (running.memsize or int(asked or DEFAULT_MEMSIZE)) << 20


def run_survey(
    method: Method,
    given: Given,
    outputs: Outputs,
    options: Options,
    running: Running,
    *,
    want_dictionary: bool = False,
    scratch: str | None = None,
) -> Summary:
    """Recover what is `given` into `outputs`, a tile at a time, here or on Dask.

    With `want_dictionary`, one dictionary is learned for the whole survey and used on all of it.
    Temporary files go to the folder `scratch`, or else to the datapath.
    """
    require_posix()
    given = given.checked(options, running, outputs.residual is not None)
    with Staging(scratch) as staging:
        tiled = _cut(method, given, options, running, want_dictionary, staging)
        tiling, dictionary = tiled.tiling, given.dictionary
        in_parts = len(tiling) > math.prod(tiled.layout.gathers)
        learn_once = (
            dictionary is None and len(tiling) > 1 and (want_dictionary or (in_parts and not tiled.regional))
        )
        identity = {
            "program": method.program,
            **asdict(options),
            "memsize": [tiling.core, tiling.halo, tiling.capacity if learn_once else None],
            "dict": digest_of(dictionary),
            "dictout": learn_once,
            "holdout": running.holdout,
        }
        job = Job(tiled, running.holdout, options.seed, dictionary, None)
        return run_job(job, outputs, running, identity, scratch=scratch, learn_once=learn_once)


def run_job(
    job: Job,
    outputs: Outputs,
    running: Running,
    identity: dict[str, Any],
    *,
    scratch: str | None = None,
    learn_once: bool = False,
) -> Summary:
    """Run the tiles of `job`. Its `identity` and its inputs' own tell it from others in a checkpoint."""
    job = replace(job, with_noise_level=outputs.noise_level is not None)
    if running.checkpoint is not None:
        identity = {"version": __version__, "noiseout": job.with_noise_level} | job.tiled.identity | identity
        job = replace(job, checkpoint=Checkpoint.open(running.checkpoint, identity))
    assembly = Assembly(job.tiled, outputs)
    if running.scheduler is None:
        with on_this_machine(job.tiled, running.threads or default_threads()) as here:
            return _carry_out(job, here.run, partial(here.run, Job.recover_tile), learn_once, assembly)

    from seisdict.survey.on_dask import connected

    with Staging(scratch) as staging, connected(running) as workers:
        collect = partial(_from_workers, workers.run, job.checkpoint is None)
        with using_threads(1):  # a damaged piece is made again here
            return _carry_out(staging.for_workers(job), workers.run, collect, learn_once, assembly)


def _cut(
    method: Method, given: Given, options: Options, running: Running, want_dictionary: bool, staging: Staging
) -> Tiled:
    """Check the inputs, and plan their tiles."""
    layout, dictionary, shape = given.layout(method, options), given.dictionary, given.data.shape
    options = replace(options, joint=layout.joint)  # blocks have no axes of length 1
    budget, digest = memory_budget(running), running.checkpoint is not None

    def plan(layout: Layout, footprint: Footprint) -> Tiling:
        if dictionary is not None and dictionary.atoms.ndim == len(layout.gather) + 1:
            footprint = replace(footprint, halo=tuple(map(max, footprint.halo, dictionary.atoms.shape[1:])))
        if dictionary is not None or want_dictionary:
            footprint = replace(footprint, region=None)
        fine = refined_shape(layout.gather, layout.gather_factors)
        return Tiling.plan(layout, footprint, budget, overhead_of(options, fine, dictionary))

    def checked(layout: Layout) -> tuple[Scan, NoiseRecord | None, dict[str, object]]:
        scan = scanned(Inputs.of(layout, given.data, given.mask, given.dip), INPUT, digest)
        noise = None if given.noise is None else NoiseRecord.of(given.noise, scan.inputs, digest)
        return (
            scan,
            noise,
            {"input": [layout.shape, scan.digest], "noise": noise and noise.digest, "coords": None},
        )

    if given.coordinates is not None:
        from seisdict.survey.scattered import ScatteredTiles

        scan, noise, identity = checked(Layout.listed(shape))
        tiles = ScatteredTiles.of(method, options, scan, noise, given.coordinates, plan, staging.doubles)
        return replace(tiles, identity=identity | tiles.identity)
    footprint = refined_footprint(
        method, layout.gather, options, layout.gather_factors, given.mask is not None
    )
    tiling = plan(layout, footprint)  # before the long scan, so that a memsize= too small is refused at once
    scan, noise, identity = checked(layout)
    return GriddedTiles(
        method, options, scan.inputs, noise, tiling, footprint.regional, scan.loudest, identity
    )


def _carry_out(
    job: Job,
    run: Runner,
    recover: Callable[[Job, Sequence[int]], Generator[Arrays, None, None]],
    learn_once: bool,
    assembly: Assembly,
) -> Summary:
    tiles = range(len(job.tiled.tiling))
    holdouts = _holdout_tiles(job) if job.holdout else []

    # These come first, so that no dictionary of theirs has seen the traces they withhold.
    with progress.part(len(holdouts) / (len(holdouts) + learn_once + len(tiles))):
        energies = list(run(Job.try_tile, job, holdouts))
    if learn_once:
        with progress.part(1 / (1 + len(tiles))):
            (dictionary,) = run(Job.learn, job, [0])
        job = replace(job, dictionary=dictionary)
    with closing(recover(job, tiles)) as pieces:  # a failed write stops the work too
        for number, piece in enumerate(pieces):
            assembly.add(number, piece)
    assembly.hints.warn()
    holdout_snr = _holdout_snr(energies) if holdouts else None
    return Summary(
        job.dictionary or assembly.dictionary, assembly.sigma, holdout_snr, len(tiles), assembly.has_errors
    )


def _from_workers(
    run: Runner, discard: bool, job: Job, numbers: Sequence[int]
) -> Generator[Arrays, None, None]:
    """Workers leave each tile in a file of its own, and this process alone writes the result."""
    assert job.checkpoint is not None
    run(Job.keep_tile, job, numbers)
    for number in numbers:
        yield job.recover_tile(number)
        if discard:
            job.checkpoint.discard(piece_name(number))


def _holdout_tiles(job: Job) -> list[int]:
    """A random sample of the tiles, and the richest, which is sure to hold recorded traces."""
    count = len(job.tiled.tiling)
    chosen = np.random.default_rng(job.seed).choice(count, min(count, MOST_HOLDOUTS), replace=False)
    return sorted({*chosen.tolist(), job.tiled.richest})


def _holdout_snr(energies: list[list[float]]) -> float:
    """NaN where no gather had enough recorded traces, some to withhold and some to fill them from."""
    signal, error = np.sum(energies, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(signal / error))
