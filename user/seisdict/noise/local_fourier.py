"""Shrinkage of local plane waves: the fixed dictionary that gives learning its first clean estimate."""

import math
from functools import reduce

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.kernels import kernel
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.noise.model import Noise
from seisdict.patches.grid import Grid
from seisdict.transforms.short_time import ShortTime
from seisdict.transforms.windows import Windows

BOX_COEFFICIENTS = 1 << 17


def fourier_pass(
    data: Array,
    noise: Noise,
    window: Shape,
    overlap: int,
    *,
    deviations: float = 0.0,
    pilot: Array | None = None,
) -> Array:
    """Shrink the f-k spectrum of every tapered `window`, and blend the windows, trusting sparse ones most.

    Without a `pilot`, coefficients above so many `deviations` of the noise are kept. With one, each is
    scaled by p² / (p² + σ²).

    Notes
    -----
    Axes are transformed one at a time, so that windows which overlap share all but the last transform.
    """
    in_time = ShortTime.of_size(data.shape[-1], window[-1], overlap)
    across = [Windows.of_size(n, size, overlap) for n, size in zip(data.shape[:-1], window, strict=False)]
    padding = [*(each.padding for each in across), (0, 0), (0, 0)]
    fields = [np.pad(in_time.forward(each), padding) for each in (data, pilot) if each is not None]
    starts = (*(each.starts for each in across), np.arange(in_time.windows.count))
    grid = Grid(fields[0].shape[:-1], (*(each.size for each in across), 1), starts)
    # A window that hangs over an edge holds less noise.
    filled = reduce(np.multiply.outer, [w.means(np.ones(w.length)) for w in (*across, in_time.windows)])
    variances = noise.power(in_time.frequencies)
    waves = [_waves(each) for each in across]

    def shrink_box(box: tuple[slice, ...]) -> tuple[tuple[slice, ...], Array, Array]:
        region, part = grid.part(box)
        spectra = [_analysed(field[region], across, waves) for field in fields]
        rows = [each.reshape(-1, each.shape[-1]).view(np.float32) for each in spectra]
        weights = _shrink(rows[0], rows[-1], _owners(part), filled[box].ravel(), variances, deviations**2)
        return region, _synthesised(spectra[0], across, waves), weights.reshape(part.counts)

    boxes = list(grid.boxes(max(1, BOX_COEFFICIENTS // (math.prod(grid.patch) * len(in_time.frequencies)))))
    total, weights = np.zeros(fields[0].shape, np.complex64), np.empty(grid.counts, np.float32)
    for box, (region, part, weight) in zip(steps(boxes), in_parallel(shrink_box, boxes), strict=True):
        total[region] += part
        weights[box] = weight
    cover = grid.spread(weights, (*(each.taper**2 for each in across), np.ones(1, np.float32)))
    inside = tuple(each.inside for each in across)
    return in_time.inverse(total[inside], cover[inside])


def _waves(windows: Windows) -> Array:
    return (np.fft.fft(np.eye(windows.size), norm="ortho") * windows.taper).astype(np.complex64)


def _analysed(spectra: Array, across: list[Windows], waves: list[Array]) -> Array:
    """Each trace axis becomes two: (window, wavenumber)."""
    spectra = np.ascontiguousarray(spectra)
    for axis in reversed(range(len(across))):
        shape, size = spectra.shape, across[axis].size
        flat = spectra.reshape(math.prod(shape[:axis]), shape[axis], -1)
        frames = np.lib.stride_tricks.sliding_window_view(flat, size, 1)[:, :: across[axis].hop]
        spectra = (waves[axis] @ frames.swapaxes(2, 3)).reshape(*shape[:axis], -1, size, *shape[axis + 1 :])
    return spectra


def _synthesised(spectra: Array, across: list[Windows], waves: list[Array]) -> Array:
    """The adjoint of `_analysed`."""
    for axis, windows in enumerate(across):
        shape = spectra.shape
        frames = waves[axis].conj().T @ spectra.reshape(math.prod(shape[:axis]), *shape[axis : axis + 2], -1)
        spectra = windows.overlap_add(frames).reshape(*shape[:axis], -1, *shape[axis + 2 :])
    return spectra


def _owners(grid: Grid) -> Array:
    """The number of the window that each row of `_analysed` belongs to."""
    numbers = np.arange(math.prod(grid.counts)).reshape([n for count in grid.counts for n in (count, 1)])
    return np.broadcast_to(
        numbers, [n for pair in zip(grid.counts, grid.patch, strict=True) for n in pair]
    ).flatten()


@kernel
def _shrink(rows: Array, guide: Array, owners: Array, filled: Array, variances: Array, limit: float) -> Array:
    """Threshold at `limit` noise variances or, if that is 0, apply Wiener gains; then weight the windows."""
    weights, mean = np.zeros(len(filled), np.float32), np.float32(0)
    for variance in variances:
        mean += variance / len(variances)
    for row in range(len(rows)):
        scale, total = filled[owners[row]], np.float32(0)
        cut = np.float32(limit) * scale
        for f in range(len(variances)):
            power = guide[row, 2 * f] ** 2 + guide[row, 2 * f + 1] ** 2
            variance = variances[f]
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
