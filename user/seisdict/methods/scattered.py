"""What every method does with traces that lie on no grid.

They are fitted where they lie. The method's own dictionary needs a grid, so it sees each trace moved to its
nearest node along the events of that fit; and it is spared where the fit leaves only noise.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape, rms
from seisdict.filling.geometry import Recorded, cell_means, rising
from seisdict.filling.scattered import Fit, denoises, fitted
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover, without_wild_values
from seisdict.methods.footprint import TIME_HALO, Footprint
from seisdict.options.common import Options, per_axis
from seisdict.pipeline.balance import tamed
from seisdict.pipeline.fill import sample_box
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.mutes import muted
from seisdict.sparse.dictionary import Dictionary

PRECISION = 2.0**-12  # nodes, to which coordinates are rounded, so that one on a node is exactly on it
ON_A_NODE = 0.01  # nodes: a trace this near one is kept as it is, unless it is to be denoised
FIT_SHARE = 0.5  # at a node without traces, where the method works too: the two err differently
NOISE_LEFT = 0.25  # share of the noise's power by which the method usually errs at the other nodes
HALOS = {1: 32, 2: 12, 3: 6, 4: 4}  # nodes, by the number of coordinates: about half a window
BYTES = {1: 200, 2: 130, 3: 140, 4: 140}  # for each output sample, at the peak of the method on the grid


@dataclass(frozen=True, eq=False)
class Bins:
    """The traces `inside` a block of nodes, the flat number of each one's node, and how far that is."""

    nodes: Shape
    inside: Array
    cells: Array
    distances: Array

    @classmethod
    def of(cls, coords: Array, nodes: Shape) -> "Bins":
        nearest = np.rint(coords).astype(np.int64)
        inside = np.flatnonzero(((nearest >= 0) & (nearest < nodes)).all(axis=1))
        cells = np.ravel_multi_index(tuple(nearest[inside].T), nodes)
        return cls(nodes, inside, cells, np.abs(coords - nearest)[inside].max(axis=1))

    @property
    def fold(self) -> Array:
        return np.bincount(self.cells, minlength=math.prod(self.nodes)).reshape(*self.nodes, 1)


def recover_scattered(
    method: Method,
    traces: Array,
    coords: Array,
    nodes: Shape,
    options: Options,
    *,
    noise: Array | None = None,
    dictionary: Dictionary | None = None,
) -> Result:
    """The traces at a block of `nodes`, from `traces` at `coords`: in nodes from the block's first.

    `noise` is a record of noise alone, which sets its level.
    """
    coords = np.rint(coords / PRECISION) * PRECISION
    alive = np.flatnonzero(np.count_nonzero(traces, axis=1))
    order = alive[rising(coords[alive])]
    traces, coords = traces[order], coords[order]
    bins = Bins.of(coords, nodes)
    if options.published:
        return _on_the_grid(method, traces[bins.inside], bins, options, dictionary)

    unit, live = without_wild_values(traces), ~muted(traces)
    peak = np.abs(unit).max() or np.float32(1)
    scale = peak * np.float32(rms(unit / peak, live) or 1)
    sigma = None if options.sigma is None else options.sigma / float(scale)
    if sigma is None and noise is not None and noise.any():
        sigma = rms(noise / scale, noise != 0)
    scaled = replace(options, sigma=sigma)
    # Only along one coordinate are neighbours in the list near enough for single cells to be weighed.
    sound, unit = tamed(Gather(unit / scale, live), scaled, denoises(options) and len(nodes) == 1)
    fit = fitted(Recorded(unit[sound], coords[sound]), live[sound], nodes, scaled)
    result = _refined(method, fit, live[sound], Bins.of(coords[sound], nodes), scaled, dictionary)

    data, error = np.multiply(result.data, scale, out=result.data), fit.error * scale
    if not denoises(options):
        exact = bins.distances <= ON_A_NODE
        kept, means = cell_means(traces[bins.inside[exact]], bins.cells[exact])
        data[np.unravel_index(kept, nodes)], error.flat[kept] = means, 0
    sigma = fit.sigma * float(scale) if options.sigma is None else options.sigma
    return Result(data, result.dictionary, sigma, error=error)


def scattered_footprint(shape: Shape, options: Options) -> Footprint:
    """`shape` is the output's, time last. The halo is in nodes, and the bytes are for each output sample."""
    halo = (HALOS[len(shape) - 1],) * (len(shape) - 1) + (TIME_HALO,)
    halo = tuple(map(max, halo, per_axis(options.patch or (1,), shape)))
    return Footprint(halo, BYTES[len(shape) - 1], regional=True)


def _refined(
    method: Method, fit: Fit, live: Array, bins: Bins, options: Options, saved: Dictionary | None
) -> Result:
    """The fit and the method's own result, each weighed by the other's error."""
    if fit.left is None or not len(bins.inside):
        if saved is None:  # so that there is one to save
            part, whole = fit.data[sample_box(fit.data, 1, options)], np.ones(1, bool)
            saved = recover(method, part, replace(options, denoise=False), known=whole).dictionary
        return Result(fit.data, saved, fit.sigma)
    moved = (fit.data[np.unravel_index(bins.cells, bins.nodes)] + fit.left[bins.inside]) * live[bins.inside]
    result = _on_the_grid(method, moved, bins, options, saved)
    if not options.given(("reject", "steepest")):  # the fit knows nothing of these
        left_in = NOISE_LEFT * (options.strength * min(fit.sigma, result.sigma)) ** 2 * denoises(options)
        change = fit.data - result.data
        apart = np.einsum("...t,...t->...", change, change) / change.shape[-1]  # by the errors of both
        both = np.maximum(left_in + fit.error**2, apart)[..., None]
        shares = np.where(bins.fold, left_in / (both + 1e-30), FIT_SHARE)
        result.data[...] += shares.astype(np.float32) * change
    return result


def _on_the_grid(
    method: Method, traces: Array, bins: Bins, options: Options, saved: Dictionary | None
) -> Result:
    """The method's result from the mean of the `traces` of each bin."""
    binned, fold = np.zeros((*bins.nodes, traces.shape[1]), np.float32), bins.fold
    occupied, means = cell_means(traces, bins.cells)
    binned[np.unravel_index(occupied, bins.nodes)] = means
    if options.sigma is not None and len(occupied):
        options = replace(options, sigma=options.sigma * float(np.mean(1 / fold[fold > 0])) ** 0.5)
    return recover(method, binned, options, known=fold > 0, dictionary=saved)
