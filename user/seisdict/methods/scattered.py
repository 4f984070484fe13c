"""What every method does with traces that lie on no grid.

They are fitted where they lie. The method's own dictionary needs a grid, so it sees each trace moved to its
nearest node along the events of that fit; and it is spared where the fit leaves only noise.
"""

import math
from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, Shape, rms
from seisdict.filling.geometry import Recorded, cell_means, nodes_of, rising
from seisdict.filling.interpolation import interpolated
from seisdict.filling.leftovers import is_noise
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover, without_wild_values
from seisdict.methods.footprint import TIME_HALO, Footprint
from seisdict.noise.estimate import estimate_noise
from seisdict.noise.levels import amplitude_trend
from seisdict.noise.offsets import trace_offsets
from seisdict.options.common import Options, per_axis
from seisdict.pipeline.fill import sample_box
from seisdict.pipeline.gather import Result
from seisdict.pipeline.mutes import muted
from seisdict.sparse.dictionary import Dictionary

PRECISION = 2.0**-12  # nodes, to which places are rounded, so that one on a node is exactly on it
ON_A_NODE = 0.01  # nodes: a trace this near one is kept as it is, unless it is to be denoised
FIT_SHARE = 0.5  # at a node without traces, where the method works too: the two err differently
NOISE_LEFT = 0.25  # share of the noise's power by which the method usually errs at the other nodes
HALOS = {1: 32, 2: 12, 3: 6, 4: 4}  # nodes, by the number of coordinates: half a usual window
BYTES = {1: 200, 2: 130, 3: 110, 4: 110}  # for each output sample, at the peak of the method on the grid


def recover_scattered(
    method: Method,
    traces: Array,
    places: Array,
    nodes: Shape,
    options: Options,
    *,
    noise: Array | None = None,
    dictionary: Dictionary | None = None,
) -> Result:
    """The traces at a block of `nodes`, from `traces` at `places`: in nodes from the block's first.

    `noise` is a record of noise alone, a row for each trace or for other channels.
    """
    places = np.rint(places / PRECISION) * PRECISION
    alive = np.flatnonzero(np.count_nonzero(traces, axis=1))
    order = alive[rising(places[alive])]
    traces, places = traces[order], places[order]
    nearest = np.rint(places).astype(np.int64)
    inside = np.flatnonzero(((nearest >= 0) & (nearest < nodes)).all(axis=1))
    cells = np.ravel_multi_index(tuple(nearest[inside].T), nodes)

    def on_grid(moved: Array, asked: Options) -> tuple[Result, Array]:
        occupied, means = cell_means(moved, cells)
        binned = np.zeros((math.prod(nodes), traces.shape[1]), np.float32)
        known = np.zeros((*nodes, 1), bool)
        binned[occupied], known.flat[occupied] = means, True
        if asked.sigma is not None:  # of the mean of a node's traces
            asked = replace(
                asked, sigma=asked.sigma * float(np.mean(1 / np.bincount(cells)[occupied])) ** 0.5
            )
        return recover(method, binned.reshape(*nodes, -1), asked, known=known, dictionary=dictionary), known

    if options.published:
        return on_grid(traces[inside], options)[0] if len(inside) else _nothing(nodes, traces, dictionary)
    tame, live = without_wild_values(traces), ~muted(traces)
    if options.sigma is None and noise is not None and noise.any():
        options = replace(options, sigma=rms(noise, noise != 0))
    fit, left, enough = _fitted(tame, live, places, nodes, options)
    flat, error = fit.data.reshape(-1, traces.shape[1]), fit.error
    assert error is not None
    if enough or not len(inside):
        part = fit.data[sample_box(fit.data, 1, options)]
        learned = (
            recover(method, part, replace(options, denoise=False), known=np.ones(1, bool))
            if dictionary is None
            else None
        )
        result = replace(fit, dictionary=learned.dictionary if learned else dictionary)
    else:
        result, known = on_grid((flat[cells] + left[inside]) * live[inside], options)
        if not options.given(("reject", "steepest")):  # the fit knows nothing of these
            left_in = NOISE_LEFT * (options.strength * fit.sigma) ** 2 * _denoising(options)
            shares = np.where(known, left_in / (left_in + error[..., None] ** 2 + 1e-30), FIT_SHARE)
            result.data[...] += shares.astype(np.float32) * (fit.data - result.data)
        result = replace(result, sigma=fit.sigma, error=fit.error)

    if not _denoising(options):
        exact = np.abs(places - nearest)[inside].max(axis=1) <= ON_A_NODE
        kept, means = cell_means(traces[inside[exact]], cells[exact])
        result.data.reshape(flat.shape)[kept], error.flat[kept] = means, 0
    return result


def scattered_footprint(shape: Shape, options: Options) -> Footprint:
    """`shape` is the output's, time last. The halo is in nodes, and the bytes are for each output sample."""
    halo = (HALOS[len(shape) - 1],) * (len(shape) - 1) + (TIME_HALO,)
    halo = tuple(map(max, halo, per_axis(options.patch or (1,), shape)))
    return Footprint(halo, BYTES[len(shape) - 1], regional=True)


def _denoising(options: Options) -> bool:
    return options.denoise and options.strength > 0 and options.sigma != 0


def _nothing(nodes: Shape, traces: Array, dictionary: Dictionary | None) -> Result:
    return Result(np.zeros((*nodes, traces.shape[1]), np.float32), dictionary, 0.0)


def _fitted(
    traces: Array, live: Array, places: Array, nodes: Shape, options: Options
) -> tuple[Result, Array, bool]:
    """The fit on the nodes, what it leaves of each trace, and whether the method could add nothing to it."""
    scale = np.float32(rms(traces, live) or 1)
    data = traces / scale
    offsets, common = trace_offsets(data, live, 0.0)
    data = (data - offsets) * live
    envelope = np.sqrt(
        np.mean(data**2, axis=0, keepdims=True) / np.maximum(live.mean(axis=0), 1e-6), dtype=np.float32
    )
    trend = amplitude_trend(envelope, envelope > 0)
    gain = np.ones(1, np.float32) if trend is None else trend
    data, gain = data / gain, gain * scale
    level = rms(gain, envelope > 0)
    noise = estimate_noise(data, live)
    if options.sigma is not None:
        noise = replace(noise, sigma=options.sigma / level)

    count, denoising = math.prod(nodes), _denoising(options)
    # The fit at the traces' own places is for the method, which adds nothing to a clean fill of few axes.
    judged = denoising or len(nodes) > 2
    targets = np.vstack([nodes_of(nodes), places[: len(places) * judged]])
    made = interpolated(
        Recorded(data, places), targets, noise.scaled(options.strength), denoising, options.preset == "fast"
    )
    left, enough = data, True
    if judged:
        left = (data - made.traces[count:]) * live
        if options.sigma is None:
            noise = min(noise, estimate_noise(left, live), key=lambda each: each.sigma)
        quiet = len(nodes) > 1 and is_noise(left, live, noise.sigma * options.strength)
        enough = made.trial.explained and (
            not denoising or (quiet and not options.given(("reject", "steepest")))
        )
    fit = made.traces[:count] * gain + np.float32(scale * np.mean(common))
    error = np.sqrt(made.variance[:count]) * level
    result = Result(
        fit.reshape(*nodes, -1), None, noise.sigma * level, error=error.astype("f4").reshape(nodes)
    )
    return result, left * gain, enough
