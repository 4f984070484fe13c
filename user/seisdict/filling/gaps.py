"""A first fill of the gaps, by kriging wherever whole windows were recorded and by POCS elsewhere."""

import math
from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, Shape, traces_with
from seisdict.base.progress import steps
from seisdict.filling.kriging import Kriging
from seisdict.filling.solvers import nearest_start
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate

# By the number of trace axes that a window spans: the recorded traces it should hold, and its widths.
RECORDED = {1: 12, 2: 32}
WIDTHS = {1: (16, 96), 2: (6, 14)}
EFFORT = {2: (3, 6), 3: (2, 4)}  # windows over a trace along an axis, and iterations; by the data's axes
GROWTHS = 8  # times that the fill is carried further into a wide hole
LOUDEST_LEVEL, QUIETEST_LEVEL = 2.0, 0.02  # of the data's RMS, between which POCS cools


def first_fill(data: Array, known: Array, wanted: Array, noise: Noise, fast: bool) -> tuple[Array, Array]:
    """An estimate of the signal on and around the `wanted` samples, and where it holds one.

    `noise` is what the known samples are taken to hold; none if they are to be fitted exactly.
    """
    band = SignalBand.of(data, noise)
    many_axes = data.ndim > 3
    estimate, covered = _kriged(data, known, wanted, noise, band, fast)
    left = wanted & ~covered
    if left.any():
        estimate = np.where(left, nearest_start(estimate, known | covered), estimate)
    if many_axes or (left & known.any(axis=-1, keepdims=True)).any():
        free = ~known if many_axes else left
        cooled = _cooled(np.where(known, data, estimate), free, noise, band, fast)
        return (
            (cooled, np.ones_like(known)) if many_axes else (np.where(left, cooled, estimate), covered | left)
        )
    return estimate, covered | left


def _kriged(
    data: Array, known: Array, wanted: Array, noise: Noise, band: SignalBand, fast: bool
) -> tuple[Array, Array]:
    """Kriging, which creeps into a wide hole from its rim by taking each round's fill as recorded."""
    from scipy.ndimage import distance_transform_edt

    recorded, missing = traces_with(known), traces_with(wanted)
    window = _window(recorded, missing)
    overlap, iterations = (1.4, 3) if fast or data.ndim > 3 else EFFORT[data.ndim]
    step = tuple(math.ceil(n / overlap) for n in window)
    estimate, covered = Kriging.of(data, known, noise, band).estimate(window, step, iterations, missing)
    estimate = np.where(covered, estimate, data)

    depth, reach = distance_transform_edt(~recorded), max(2, max(window) / 4)
    for done in reach * np.arange(1, GROWTHS + 1):
        deep = missing & (depth > done)
        if not deep.any():
            break
        rim = (~recorded & (depth <= done))[..., None] & covered
        kriging = Kriging.of(np.where(rim, estimate, data), known | rim, noise, band)
        further, reached = kriging.estimate(window, step, iterations, deep & (depth <= done + reach))
        reached &= deep[..., None]
        estimate[reached], covered = further[reached], covered | reached
    return estimate, covered


def _window(recorded: Array, missing: Array) -> Shape:
    """It spans the two axes that cross most gaps, and is as wide as it must be to hold enough traces."""
    crossings = [np.count_nonzero(np.diff(recorded, axis=axis)) for axis in range(recorded.ndim)]
    ranked = sorted(range(recorded.ndim), key=lambda axis: (crossings[axis], axis))
    axes = ranked[-2:]
    density = recorded.sum() / (recorded | missing).sum()
    width = int(np.clip(round((RECORDED[len(axes)] / density) ** (1 / len(axes))), *WIDTHS[len(axes)]))
    return tuple(min(n, width) if axis in axes else 1 for axis, n in enumerate(recorded.shape))


def _cooled(start: Array, free: Array, noise: Noise, band: SignalBand, fast: bool) -> Array:
    """POCS on the `free` samples under a falling threshold. Sparse records are fed back more strongly."""
    feedback = np.float32(min(2, 1 / max(1 - free.mean(), 0.5)))
    floor = max(noise.sigma, QUIETEST_LEVEL)
    rounds = math.ceil((2 if fast else 3) * math.log(max(LOUDEST_LEVEL / floor, 2)))
    estimate = start
    for level in steps(list(np.geomspace(max(LOUDEST_LEVEL, floor), floor, rounds + 1)[1:])):
        fed = estimate + feedback * ~free * (start - estimate)
        estimate = rough_estimate(fed, replace(noise, sigma=level * float(feedback) ** 0.5), band.stretch)
    return estimate
