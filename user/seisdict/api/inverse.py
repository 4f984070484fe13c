"""Learned dictionaries for any linear problem: a frozen denoiser, a solver, and deblending."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisdict.api.arrays import TimeAxis, as_output, as_samples
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.base.threads import using_threads
from seisdict.inverse.loop import Solution, inverted
from seisdict.inverse.operators import Flat
from seisdict.inverse.priors import frozen_pass
from seisdict.methods.footprint import default_footprint
from seisdict.options.common import Options
from seisdict.options.deblend import DeblendOptions
from seisdict.options.running import Running
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary, as_shape
from seisdict.survey.blended import Shots, run_deblending
from seisdict.survey.layout import Layout
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import memory_budget
from seisdict.survey.tiles import Tiling

TIME_LAST = TimeAxis(-1)


class Denoiser:
    """A learned dictionary as a function of an array and the standard deviation of its white noise.

    It learns, balances and estimates nothing, so it can be the prior of a plug-and-play solver. Arrays are
    real or complex, with time last. Axes before those of the dictionary's patches count separate gathers.
    """

    def __init__(
        self, dictionary: Dictionary, *, threads: int | None = None, memsize: int | None = None
    ) -> None:
        if not isinstance(dictionary, Dictionary):
            raise SeisdictError(f"a Denoiser takes a result's Dictionary, not {type(dictionary).__name__}")
        self.dictionary, self._running = dictionary, Running(threads=threads, memsize=memsize)

    def __call__(self, array: ArrayLike, sigma: float) -> Array:
        array, sigma = _finite("the array", array), Options(sigma=np.asarray(sigma).item()).sigma or 0.0
        if np.iscomplexobj(array):
            return self(array.real, sigma / 2**0.5) + 1j * self(array.imag, sigma / 2**0.5)
        patch = self.dictionary.atoms.shape[1:]
        layout = replace(Layout.unchanged(array.shape), together=min(len(patch), array.ndim))
        self.dictionary.check_fits((self.dictionary.kind,), array.shape[-layout.together :])
        footprint = default_footprint(layout.gather, Options(patch=patch[::-1]), False)
        tiling, result = Tiling.plan(layout, footprint, memory_budget(self._running)), array.copy()
        with using_threads(self._running.threads):
            for tile in map(tiling.tile, range(len(tiling)) if sigma else ()):
                block = array[tile.padded]
                scale = max(float(np.abs(block).max()), sigma)
                unit = (block / scale).astype(np.float32, order="C").reshape(block.shape[-len(patch) :])
                shrunk = frozen_pass(unit, self.dictionary, sigma / scale).reshape(block.shape)
                result[tile.core] = scale * shrunk[tile.inner()].astype(result.dtype)
        return result


def solve(
    operator: Any,
    data: ArrayLike,
    shape: Sequence[int],
    *,
    sigma: float | None = None,
    start: ArrayLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    verb: bool = False,
) -> Solution:
    """Find the x for which `data` = A x + white noise, sparse in a dictionary that is learned on the way.

    Parameters
    ----------
    operator : A, anything with `matvec` and `rmatvec` on flat arrays, such as those of SciPy and PyLops.
    data : real or complex, of any shape.
    shape : of x, with time last. x is complex if `rmatvec` returns complex numbers.
    sigma : standard deviation of the noise; measured by cross-validation if absent.
    start : a background model. It supplies what the data cannot, and only x − `start` need be sparse.
    seed, threads : as in the other functions.
    verb : print the misfit after each round.
    """
    options, running = Options(sigma=sigma, seed=seed), Running(threads=threads, verb=verb)
    if not (hasattr(operator, "matvec") and hasattr(operator, "rmatvec")):
        raise SeisdictError("the operator needs matvec and rmatvec; scipy's aslinearoperator wraps a matrix")
    samples, shape = _finite("data", data).ravel(), as_shape(shape)
    sizes, needed = getattr(operator, "shape", None), (samples.size, math.prod(shape))
    if sizes is not None and tuple(sizes) != needed:
        raise SeisdictError(f"the operator's shape is {tuple(sizes)}, but the data and shape= need {needed}")
    background = np.zeros(shape, np.float32) if start is None else _finite("start=", start)
    if background.size != needed[1]:
        raise SeisdictError(f"start= has the shape {background.shape}, but shape={shape}")

    def report(turn: int, misfit: float) -> None:
        if running.verb:
            print(f"solve: round {turn}, misfit {misfit:.6g}", file=sys.stderr)

    flat = Flat.measured(operator, samples, Layout.whole(shape).shape, np.random.default_rng(options.seed))
    with using_threads(running.threads):
        solution = inverted(
            flat, samples - flat.forward(background), options.sigma, options.seed, report=report
        )
    return replace(solution, data=background.reshape(shape) + solution.data.reshape(shape))


def deblend(
    record: ArrayLike,
    times: ArrayLike,
    nt: int | None = None,
    *,
    dt: float = 0.004,
    ndim: int = 3,
    denoise: bool = False,
    sigma: float | None = None,
    out: Any = None,
    threads: int | None = None,
    memsize: int | None = None,
    scheduler: Any = None,
    checkpoint: Any = None,
) -> Result:
    """Separate shots that overlap in time, as sfdictdeblend does. The result is (receivers..., shots, nt).

    Parameters
    ----------
    record : (receivers..., time), continuous; or without `nt`, already cut, in the shape of the result.
    times : when each shot was fired, from the record's first sample, in the units of `dt`.
    nt : samples in the record of a shot.
    dt : the interval between samples.
    ndim : 2 treats each receiver alone, and 3 with its neighbours along the last axis of receivers.
    denoise : also remove random noise. Otherwise the result blends back to the record.
    sigma : standard deviation of that noise; measured by cross-validation if absent.
    out, threads, memsize, scheduler, checkpoint : as in the other functions.
    """
    options = DeblendOptions(nt=nt, ndim=ndim, denoise=denoise, sigma=sigma)
    running = Running(threads=threads, memsize=memsize, scheduler=scheduler, checkpoint=checkpoint)
    samples = as_samples("record", record)
    shots = Shots.of(samples.shape, np.asarray(as_samples("times", times)), 0.0, dt, options.nt)
    output = np.zeros(shots.shape, np.float32) if out is None else as_output(out, shots.shape, [record])
    summary = run_deblending(
        TIME_LAST.volume(samples), shots, Outputs(TIME_LAST.volume(output)), options, running
    )
    return Result(output, summary.dictionary, summary.sigma)


def _finite(name: str, values: ArrayLike) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "biufc" or not array.size or not np.isfinite(array).all():
        raise SeisdictError(f"{name} must hold numbers, without NaN or infinity")
    return array.astype(np.result_type(array, np.float32), copy=False)
