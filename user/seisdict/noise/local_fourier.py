"""Shrinkage of local plane waves: the fixed dictionary that gives learning its first clean estimate."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.kernels import kernel
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.noise.model import Noise
from seisdict.patches.grid import Grid
from seisdict.transforms.short_time import ShortTime
from seisdict.transforms.windowed_fourier import analysed, synthesised
from seisdict.transforms.windows import Windows

BOX_COEFFICIENTS = 1 << 17  # that are transformed together, in the cache
Box = tuple[slice, ...]


def fourier_pass(
    data: Array,
    noise: Noise,
    window: Shape,
    overlap: int,
    *,
    deviations: float = 0.0,
    pilot: Array | None = None,
    highest: float = 0.5,
) -> Array:
    """Shrink the f-k spectrum of every tapered `window`, and blend the windows, trusting sparse ones most.

    Without a `pilot`, coefficients above so many `deviations` of the noise are kept. With one, each is
    scaled by p² / (p² + σ²). Frequencies above the `highest`, in cycles a sample, are dropped.
    """
    local = LocalSpectra(data.shape, window, overlap, highest)
    # A window that hangs over an edge holds less noise.
    all_windows = (*local.across, local.in_time.windows)
    filled = reduce(np.multiply.outer, [each.means(np.ones(each.length)) for each in all_windows])
    variances = noise.cell_power([each.taper for each in local.across], local.in_time.frequencies)
    kinds = np.arange(variances[..., 0].size).reshape([n for size in variances.shape[:-1] for n in (1, size)])
    variances = np.ascontiguousarray(variances.reshape(kinds.size, -1))

    def shrink(spectra: list[Array], box: Box, part: Grid) -> Array:
        rows = [each.reshape(-1, each.shape[-1]).view(np.float32) for each in spectra]
        noises = np.broadcast_to(kinds[..., None], spectra[0].shape[:-1]).flatten()
        weights = _shrink(
            rows[0], rows[-1], _owners(part), filled[box].ravel(), variances, noises, deviations**2
        )
        return weights.reshape(part.counts)

    return local.filtered([data] if pilot is None else [data, pilot], shrink)


class LocalSpectra:
    """Axes are transformed one at a time, so that windows which overlap share all but the last transform."""

    def __init__(self, shape: Shape, window: Shape, overlap: int, highest: float = 0.5) -> None:
        self.in_time = ShortTime.of_size(shape[-1], window[-1], overlap, highest)
        self.across = [Windows.of_size(n, size, overlap) for n, size in zip(shape[:-1], window, strict=False)]
        self.wavenumber_axes = tuple(range(1, 2 * len(self.across), 2))

    def filtered(
        self, arrays: list[Array], change: Callable[[list[Array], Box, Grid], Array | None]
    ) -> Array:
        """The first of the `arrays`, after `change` has altered its spectra in place, a box at a time.

        Spectra have the axes (window, wavenumber) for each trace axis, then (window, frequency). `change`
        may weight the windows, and then returns their weights.
        """
        across, in_time = self.across, self.in_time
        padding = [*(each.padding for each in across), (0, 0), (0, 0)]
        fields = [np.pad(in_time.forward(each), padding) for each in arrays]
        starts = (*(each.starts for each in across), np.arange(in_time.windows.count))
        grid = Grid(fields[0].shape[:-1], (*(each.size for each in across), 1), starts)

        def filter_box(box: Box) -> tuple[Box, Array, Array | None]:
            region, part = grid.part(box)
            spectra = [analysed(field[region], across) for field in fields]
            weight = change(spectra, box, part)
            return region, synthesised(spectra[0], across), weight

        windows = max(1, BOX_COEFFICIENTS // (math.prod(grid.patch) * len(in_time.frequencies)))
        boxes = list(grid.boxes(windows))
        total, weights = np.zeros(fields[0].shape, np.complex64), np.empty(grid.counts, np.float32)
        for box, (region, part, weight) in zip(steps(boxes), in_parallel(filter_box, boxes), strict=True):
            total[region] += part
            weights[box] = 1 if weight is None else weight
        cover = grid.spread(weights, (*(each.taper**2 for each in across), np.ones(1, np.float32)))
        inside = tuple(each.inside for each in across)
        return in_time.inverse(total[inside], cover[inside])


def _owners(grid: Grid) -> Array:
    """The number of the window that each row of `analysed` belongs to."""
    numbers = np.arange(math.prod(grid.counts)).reshape([n for count in grid.counts for n in (count, 1)])
    return np.broadcast_to(
        numbers, [n for pair in zip(grid.counts, grid.patch, strict=True) for n in pair]
    ).flatten()


@kernel
def _shrink(
    rows: Array, guide: Array, owners: Array, filled: Array, variances: Array, noises: Array, limit: float
) -> Array:
    """Threshold at `limit` noise variances or, if that is 0, apply Wiener gains; then weight the windows."""
    weights, mean = np.zeros(len(filled), np.float32), np.float32(variances.mean())
    for row in range(len(rows)):
        scale, total = filled[owners[row]], np.float32(0)
        cut, own = np.float32(limit) * scale, variances[noises[row]]
        for f in range(len(own)):
            power = guide[row, 2 * f] ** 2 + guide[row, 2 * f + 1] ** 2
            variance = own[f]
            gain = np.float32(power > cut * variance) if limit else power / (power + scale * variance)
            rows[row, 2 * f] *= gain
            rows[row, 2 * f + 1] *= gain
            total += gain * gain * variance
        weights[owners[row]] += total
    for window in range(len(weights)):
        weights[window] = (1 + weights[window] / mean) ** -0.5
    for row in range(len(rows)):
        weight = weights[owners[row]]
        for column in range(rows.shape[1]):
            rows[row, column] *= weight
    return weights
