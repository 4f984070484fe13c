"""Run a method over a whole survey."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from seisdict import __version__
from seisdict.base import progress
from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.threads import default_threads, in_parallel, using_threads
from seisdict.methods.catalogue import Method
from seisdict.options.common import Options
from seisdict.options.running import Running
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Checkpoint, digest_of
from seisdict.survey.inputs import Inputs, Mask
from seisdict.survey.job import Job
from seisdict.survey.layout import Layout
from seisdict.survey.tiles import Tiling
from seisdict.survey.volumes import Volume

Runner = Callable[[Callable[[Job, int], Any], Job, Sequence[int]], list[Any]]

MOST_TRIALS = 16  # tiles that holdout= fills a second time
DEFAULT_MEMSIZE = 2000  # fixed, not read from the machine, so that a command cuts the same tiles anywhere


@dataclass(frozen=True, eq=False)
class Summary:
    dictionary: Dictionary | None
    sigma: float
    holdout_snr: float | None = None
    tiles: int = 1


def output_shape(method: Method, shape: Shape, options: Options) -> Shape:
    """The shape of the result. `factor=` refines the first trace axis that is longer than 1."""
    return Layout.of(method, shape, options).refined


def memory_budget(running: Running) -> int:
    """Bytes for samples: `memsize=`, else RSFMEMSIZE, else DEFAULT_MEMSIZE, all in megabytes."""
    asked = os.environ.get("RSFMEMSIZE", "").strip()
    if running.memsize is None and asked and not (asked.isdecimal() and int(asked) > 0):
        raise SeisdictError(f"RSFMEMSIZE={asked} must be a positive whole number of megabytes")
    return (running.memsize or int(asked or DEFAULT_MEMSIZE)) << 20


def run_survey(
    method: Method,
    data: Volume,
    output: Volume,
    options: Options,
    running: Running,
    *,
    mask: Mask = None,
    dip: Volume | None = None,
    dictionary: Dictionary | None = None,
    want_dictionary: bool = False,
    residual: Volume | None = None,
) -> Summary:
    """Recover `data` into `output`, a tile at a time, here or on Dask.

    `output` has the `output_shape`, and `residual` the shape of `data`. With `want_dictionary`, one
    dictionary is learned for the whole survey and used on all of it.
    """
    layout = Layout.of(method, data.shape, options)
    inputs = Inputs.of(layout, data, mask, dip)
    budget = memory_budget(running)
    if running.holdout and mask is None and layout.factor == 1:
        raise SeisdictError("holdout= tests the filling of traces; give it with mask=")
    scan = inputs.scan(digest=running.checkpoint is not None)
    footprint = method.load().footprint(layout.gather, options, mask is not None or running.holdout > 0)
    if dictionary is not None and dictionary.atoms.ndim == len(layout.gather) + 1:
        footprint = replace(footprint, halo=tuple(map(max, footprint.halo, dictionary.atoms.shape[1:])))
    if dictionary is not None or want_dictionary:
        footprint = replace(footprint, region=None)
    tiling = Tiling.plan(layout, footprint, budget)
    cut = len(tiling) > math.prod(layout.gathers)
    learn_once = (
        dictionary is None and len(tiling) > 1 and (want_dictionary or (cut and not footprint.regional))
    )

    checkpoint = None
    if running.checkpoint is not None:
        identity = {
            "version": __version__,
            "program": method.program,
            "input": [layout.shape, scan.digest],
            **asdict(options),
            "memsize": [tiling.core, tiling.halo, tiling.capacity if learn_once else None],
            "dict": digest_of(dictionary),
            "dictout": learn_once,
            "holdout": running.holdout,
        }
        checkpoint = Checkpoint.open(running.checkpoint, identity)

    job = Job(
        method=method,
        options=options,
        inputs=inputs,
        output=output.reshaped(layout.arranged(layout.refined)),
        residual=None if residual is None else residual.reshaped(layout.shape),
        tiling=tiling,
        loudest=scan.loudest,
        holdout=running.holdout,
        dictionary=dictionary,
        checkpoint=checkpoint,
    )
    if running.scheduler is None:
        threads = running.threads or default_threads()
        abreast = threads * tiling.memory <= budget and len(tiling) >= 2 * threads
        with using_threads(threads):
            return _carry_out(job, _run_abreast if abreast else _run_in_turn, learn_once)

    from seisdict.survey.on_dask import connected, on_disk

    with connected(running) as workers, on_disk(job) as stored:
        return _carry_out(stored, workers.run, learn_once)


def _carry_out(job: Job, run: Runner, learn_once: bool) -> Summary:
    tiles = range(len(job.tiling))
    trials = _trial_tiles(job) if job.holdout else []

    # Trials come first, so that no dictionary of theirs has seen the traces they withhold.
    with progress.part(len(trials) / (len(trials) + learn_once + len(tiles))):
        energies = run(Job.try_tile, job, trials)
    if learn_once:
        with progress.part(1 / (1 + len(tiles))):
            job = replace(job, dictionary=run(Job.learn, job, [job.options.seed])[0])
    sigmas, dictionaries = zip(*run(Job.recover_tile, job, tiles), strict=True)

    dictionary = job.dictionary or dictionaries[job.tiling.number_at(job.loudest)]
    sigma = float(np.median([each for each in sigmas if each > 0] or [0]))
    return Summary(dictionary, sigma, _holdout_snr(energies) if trials else None, len(tiles))


def _run_abreast(work: Callable[[Job, int], Any], job: Job, numbers: Sequence[int]) -> list[Any]:
    """A tile for each thread, which leaves no serial step."""
    if len(numbers) == 1:
        return _run_in_turn(work, job, numbers)
    outcomes = in_parallel(partial(work, job), numbers)
    return [outcome for _, outcome in zip(progress.steps(numbers, 1), outcomes, strict=True)]


def _run_in_turn(work: Callable[[Job, int], Any], job: Job, numbers: Sequence[int]) -> list[Any]:
    """All threads on one tile."""
    return [work(job, number) for number in progress.steps(numbers, 1)]


def _trial_tiles(job: Job) -> list[int]:
    """A random sample of the tiles, and the loudest, which is sure to hold recorded traces."""
    count = len(job.tiling)
    chosen = np.random.default_rng(job.options.seed).choice(count, min(count, MOST_TRIALS), replace=False)
    return sorted({*chosen.tolist(), job.tiling.number_at(job.loudest)})


def _holdout_snr(energies: list[tuple[float, float]]) -> float:
    """NaN where no gather had two recorded traces, one to withhold and one to fill it from."""
    signal, error = np.sum(energies, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(signal / error))
