"""Spikes and bursts: short stretches of one trace that are far louder than its neighbours.

No threshold removes them, since they stand clear of the noise as events do.
"""

from collections.abc import Callable

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, per_sample

BLOCK = 8  # samples
USUAL_MOVE, FARTHEST_MOVE = 2, 32  # blocks by which an event moves from one trace to the next
LOUDER = 4.0  # times the energy that the neighbours reach
BESIDE_EVENTS = 25.0  # times the energy of the events on the neighbours
ABOVE_NOISE = 9.0  # times the noise's, and the trace's usual energy
WORTH_DESPIKING = 0.05  # of the noise's energy, below which bursts are left to the threshold
ALLOWED = 1.5  # noise deviations that a despiked sample may depart from its prediction
THRESHOLD_STEPS = (6, 3, 1.5, 1)  # times the noise: a high threshold first, which nothing on one trace passes


def burst_factors(data: Array, live: Array, sigma: float) -> Array | None:
    """How many times too loud each sample is for its neighbours, or None if there are no bursts."""
    energy = (block_sums(data, BLOCK, data) / BLOCK).astype(np.float32)
    neighbours = _on_both_sides(_widest(energy, USUAL_MOVE))
    found = (energy > LOUDER * neighbours) & (energy > ABOVE_NOISE * sigma**2) & (neighbours > 0)
    # An event can be louder on one trace, so beside an event only a far louder block proves bursts.
    # At the ends of the record, the neighbours' part of an event may lie outside.
    proof = energy * (energy > BESIDE_EVENTS * (neighbours - 2 * sigma**2))
    proof[..., :USUAL_MOVE] = proof[..., -USUAL_MOVE:] = 0
    enough = WORTH_DESPIKING * sigma**2 * np.count_nonzero(live) / BLOCK
    if proof[found].sum() <= enough:
        return None
    # A trace that is loud throughout is left to the levelling.
    found &= energy > ABOVE_NOISE * np.median(energy, axis=-1, keepdims=True)
    peaks = _widest(energy * (energy > neighbours / 2), 1)
    found[found] = _in_line(peaks, np.argwhere(found)) < energy[found] / LOUDER
    if proof[found].sum() <= enough:
        return None
    around = _widest(found, USUAL_MOVE) & (neighbours > 0)
    factors = np.where(around, np.maximum(energy / (neighbours + sigma**2), 1.001), 1) ** 0.5
    return per_sample(factors, BLOCK, data.shape[-1])


def despiked(data: Array, live: Array, noise: Noise, predict: Callable[[Array, Noise], Array]) -> Array:
    """`data` with its bursts scaled down, then drawn towards what the rest `predict`s of them.

    Without bursts it is `data` itself.
    """
    factors = burst_factors(data, live, noise.sigma)
    if factors is None:
        return data
    from scipy.ndimage import maximum_filter1d

    quiet, doubted = data / factors, factors > 1
    for level in THRESHOLD_STEPS:
        estimate = predict(quiet, noise.scaled(level))
        residual = (data - estimate) * live
        # Bursts no louder than the events beside them show once those are taken out, ends and all.
        if (
            level in THRESHOLD_STEPS[-2:]
            and (factors := burst_factors(residual, live, noise.sigma)) is not None
        ):
            doubted |= factors > 1
        excess = maximum_filter1d(np.abs(residual), 3) / np.float32(ALLOWED * noise.sigma)
        quiet = np.where(doubted & live, estimate + residual / np.maximum(excess, 1) ** 2, data)
    return quiet


def _on_both_sides(energy: Array) -> Array:
    """The energy that both neighbours of a trace reach along some axis, as they do under an event."""
    reached = np.zeros_like(energy)
    for axis in np.flatnonzero(np.array(energy.shape[:-1]) > 1):
        mirrored = np.r_[1, 0 : energy.shape[axis], -2]
        sides = energy.take(mirrored[:-2], axis), energy.take(mirrored[2:], axis)
        np.maximum(reached, np.minimum(*sides), out=reached)
    return reached


def _in_line(peaks: Array, places: Array) -> Array:
    """The energy that two of six neighbours reach on a line through each place: a very steep event's."""
    padded = np.pad(peaks, [(3, 3)] * (peaks.ndim - 1) + [(3 * FARTHEST_MOVE,) * 2])
    places = places + np.subtract(padded.shape, peaks.shape) // 2
    best = np.zeros(len(places), np.float32)
    for across in np.eye(peaks.ndim, dtype=int)[:-1]:
        for slope in range(-FARTHEST_MOVE, FARTHEST_MOVE + 1):
            across[-1] = slope
            line = [padded[*(places + traces * across).T] for traces in (-3, -2, -1, 1, 2, 3)]
            best = np.maximum(best, np.sort(line, axis=0)[-2])
    return best


def _widest(blocks: Array, reach: int) -> Array:
    """The largest value within `reach` blocks in time. Using SciPy's would make every run load it."""
    widest = blocks.copy()
    for shift in range(1, reach + 1):
        np.maximum(widest[..., shift:], blocks[..., :-shift], out=widest[..., shift:])
        np.maximum(widest[..., :-shift], blocks[..., shift:], out=widest[..., :-shift])
    return widest
