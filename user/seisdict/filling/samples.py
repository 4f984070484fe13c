"""Complete traces of which only some samples are known.

Notes
-----
In each window the signal has the covariance K of plane waves with the power P(f, p). Conjugate gradients
solve (M K M + ε) α = d on the known samples, and the estimate is K α. P is then set from the waves that this
estimate holds, with one set of slopes for a wide band, and ε is lowered. Windows, bands and
the number of slopes are twice those of `kriging`, since a window must reach across a hole.
"""

import itertools

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.filling.beams import phasors
from seisdict.filling.geometry import FAINT
from seisdict.filling.kriging import LENGTH, SHARED_BAND, SLOPE_STEP, STEEPEST, TRACES
from seisdict.patches.grid import Grid

NUGGETS = np.geomspace(0.3, 1e-3, 8)  # ε in each round, in units of the window's power
ITERATIONS = 40  # of conjugate gradients in each, at most


def completed(data: Array, known: Array, dilation: float, sigma: float) -> Array:
    """`data` with the unknown samples filled in every trace that has known ones; line by line."""
    wanted = ~known & known.any(axis=-1, keepdims=True)
    if not wanted.any():
        return data
    axis = int(np.argmax(data.shape[:-1]))
    lines, have, want = (np.moveaxis(each, axis, -2) for each in (data, known, wanted))
    patch = min(2 * TRACES[1], lines.shape[-2]), min(round(2 * LENGTH * dilation), lines.shape[-1])
    grid = Grid.regular(lines.shape[-2:], patch, tuple(max(1, 2 * n // 3) for n in patch))
    boxes = [
        (*line, *(slice(first, first + n) for first, n in zip(corner, patch, strict=True)))
        for line in np.ndindex(lines.shape[:-2])
        for corner in itertools.product(*grid.starts)
    ]
    boxes = [box for box in boxes if want[box].any()]
    taper = np.outer(*(np.hanning(n + 2)[1:-1] for n in patch)).astype(np.float32)
    total, cover = np.zeros(lines.shape, np.float32), np.full(lines.shape, 1e-30, np.float32)
    filled = in_parallel(lambda box: _window(lines[box], have[box], dilation, sigma), boxes)
    for box, values in zip(steps(boxes), filled, strict=True):
        weights = taper * np.float32(have[box].mean() ** 2)
        total[box] += weights * values
        cover[box] += weights
    return np.where(wanted, np.moveaxis(total / cover, -2, axis), data)


def _window(data: Array, known: Array, dilation: float, sigma: float) -> Array:
    from scipy import fft

    data, (traces, samples) = data * known, data.shape
    if not data.any():
        return data
    scale = np.sqrt(np.mean(data[known] ** 2, dtype=np.float64))
    data, size = (data / scale).astype(np.float32), fft.next_fast_len(samples * 4 // 3, True)
    frequencies = np.fft.rfftfreq(size)
    slopes = dilation * np.linspace(-STEEPEST, STEEPEST, 4 * int(STEEPEST * traces / SLOPE_STEP) + 1)
    waves = phasors(-frequencies[:, None, None] * np.outer(np.arange(traces), slopes))
    apart = dilation * np.subtract.outer(frequencies, frequencies)
    wide, narrow = (np.exp(-0.5 * (apart / width) ** 2) + 1e-12 for width in (2 * SHARED_BAND, 1 / LENGTH))
    shares, estimate = np.ones((len(frequencies), 1)) / (1 + (slopes / dilation) ** 2), data
    for nugget in np.maximum(NUGGETS, (sigma / scale) ** 2):
        level = narrow @ np.mean(np.abs(fft.rfft(np.where(known, data, estimate), size)) ** 2, axis=0)
        power = ((level / level.mean() / shares.sum(axis=1))[:, None] * shares).astype(np.float32)
        covariance = (waves * power[:, None]) @ waves.conj().swapaxes(1, 2)
        weights = _solved(covariance, np.float32(nugget), data, known, size)
        estimate = _applied(covariance, weights, size)
        shares = wide @ np.abs(power * (fft.rfft(weights, size).T[:, None] @ waves.conj())[:, 0]) ** 2 + 1e-20
    return (scale * estimate).astype(np.float32)


def _applied(covariance: Array, traces: Array, size: int) -> Array:
    from scipy import fft

    return fft.irfft((covariance @ fft.rfft(traces, size).T[..., None])[..., 0].T, size)[:, : traces.shape[1]]


def _solved(covariance: Array, nugget: np.float32, data: Array, known: Array, size: int) -> Array:
    weights, left, direction = np.zeros_like(data), data, data
    energy = start = np.vdot(data, data)
    for _ in range(ITERATIONS):
        product = known * _applied(covariance, direction, size) + nugget * direction
        step = energy / np.vdot(direction, product)
        weights, left = weights + step * direction, left - step * product
        energy, before = np.vdot(left, left), energy
        if energy < FAINT * start:
            break
        direction = left + energy / before * direction
    return weights
