"""Fill recorded traces that are withheld in the pattern of the real gaps; score them under a local gain."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from seisdict.base.arrays import Array, Shape, traces_with
from seisdict.options.qc import GAIN_WINDOW
from seisdict.survey.gain import divided, local_rms
from seisdict.survey.inputs import Block
from seisdict.survey.refining import lattice
from seisdict.survey.volumes import Box

# Takes a block, its factors, and how many times as far apart as the input's its traces lie.
Fill = Callable[[Block, Shape, int], Array]

SILENCE = 1e-5  # of a trace's strongest part: no recording spans 100 dB, so this is a model's empty space
CHANCE = 0.05  # a run of gaps that random gaps would make less often than this is a hole
POSITIONS = 16  # random positions at which a copy of a hole is tried
MOST_HOLES = 32  # copies in one tile


def trial_energies(
    block: Block, factors: Shape, core: Box, share: float, fill: Fill, rng: np.random.Generator
) -> Array:
    """The energy of what was withheld from the `core` of `block`, and that of the error in filling it."""
    live = block.live()
    counted = np.zeros(live.shape, bool)
    counted[core] = live[core]
    if np.count_nonzero(live.any(axis=-1)) < 2:
        return np.zeros(2)
    recorded = _recorded_lattice(block)
    if max(factors) > 1 or any(cut.step > 1 for cut in recorded):
        return _thinned_again(block, recorded, factors, counted, fill)
    known = np.ones((*live.shape[:-1], 1), bool) if block.known is None else block.known
    if (known == known[..., :1]).all():
        known = known[..., :1]
    candidates = live if known.shape == live.shape else traces_with(live)[..., None]
    weights = withheld_like(~known, candidates, share, rng)
    filled = fill(replace(block, known=known & (weights == 0)), factors, 1)
    return balanced_energies(np.where(live, block.data, 0), filled, weights * counted)


def balanced_energies(truth: Array, filled: Array, weights: Array) -> Array:
    """The weighted energies of `truth` and of the error, both divided by the local level."""
    scored = weights.any(axis=-1)
    truth, filled, weights = truth[scored], filled[scored], weights[scored]
    if not scored.any():
        return np.zeros(2)
    level = local_rms(truth, GAIN_WINDOW)
    strongest = level.max(axis=-1, keepdims=True)
    level = np.where(
        level < SILENCE * strongest, strongest, np.maximum(level, local_rms(filled, GAIN_WINDOW))
    )
    return np.array([np.sum(weights * divided(each, level) ** 2) for each in (truth, truth - filled)])


def _recorded_lattice(block: Block) -> Box:
    """The coarsest regular grid that holds every recorded trace."""
    shape = block.data.shape
    if block.known is None:
        return lattice((1,) * len(shape))
    cuts = []
    for indices in np.nonzero(block.known.any(axis=-1)):
        distinct = np.unique(indices)
        step = int(np.gcd.reduce(np.diff(distinct))) if len(distinct) > 2 else 1
        cuts.append(slice(int(distinct[0]) if step > 1 else None, None, step))
    return (*cuts, slice(None, None, 1))


def _thinned_again(block: Block, recorded: Box, factors: Shape, counted: Array, fill: Fill) -> Array:
    """Regular gaps alias, which no single withheld trace shows: thin the recorded traces by the same step."""
    steps = tuple(cut.step * factor for cut, factor in zip(recorded, factors, strict=True))
    truth, counted = np.where(block.live(), block.data, 0)[recorded], counted[recorded].copy()
    if any(n <= step for n, step in zip(truth.shape, steps, strict=True) if step > 1):
        return np.zeros(2)

    def thinned(values: Array | None) -> Array | None:
        if values is None or values.shape[:-1] != block.data.shape[:-1]:
            return values
        return np.ascontiguousarray(values[recorded][lattice(steps)])

    apart = [cut.step * step for cut, step in zip(recorded[:-1], steps, strict=False)]
    dip = thinned(None if block.dip is None else block.dip * apart[-1])
    thin = Block(np.ascontiguousarray(truth[lattice(steps)]), thinned(block.known), dip, thinned(block.noise))
    filled = fill(thin, steps, max(apart))
    counted[lattice(steps)] = False
    spanned = tuple(slice(0, n) for n in filled.shape)
    return balanced_energies(truth[spanned], filled, counted[spanned])


def withheld_like(gaps: Array, candidates: Array, share: float, rng: np.random.Generator) -> Array:
    """Weights, zero on what stays: about `share` of `candidates`, as copies of holes and as lone gaps.

    Each of the two kinds weighs what it does among the real `gaps`.
    """
    holes = _holes(gaps)
    in_holes = holes.sum() / max(gaps.sum(), 1)
    total = np.count_nonzero(candidates)
    copies = _copies_of(holes, candidates, share * total * in_holes, rng)
    if not copies.any() or copies.sum() == total:
        copies, in_holes = np.zeros_like(copies), 0
    weights = copies * np.float32(in_holes / max(copies.sum(), 1))
    if in_holes < 1:
        others = np.flatnonzero(candidates & ~copies)
        lone = rng.permutation(others)[: max(1, round(share * total * (1 - in_holes)))]
        weights.flat[lone] = (1 - in_holes) / len(lone)
    return weights * max(gaps.sum(), 1)  # a tile counts by the gaps that it has


def _holes(gaps: Array) -> Array:
    """Gaps in runs, along any trace axis, that are too long for chance."""
    holes, missing = np.zeros_like(gaps), gaps.mean()
    if 0 < missing < 1:
        run = max(2, math.ceil(math.log(CHANCE / math.prod(gaps.shape[:-1])) / math.log(missing)))
        for axis in range(gaps.ndim - 1):
            if run <= gaps.shape[axis]:
                line = np.ones([run if each == axis else 1 for each in range(gaps.ndim)], bool)
                holes |= ndimage.binary_opening(gaps, line)
    return holes


def _copies_of(holes: Array, candidates: Array, wanted: float, rng: np.random.Generator) -> Array:
    """Whole holes, moved onto recorded traces until they cover `wanted` of them."""
    labels, count = ndimage.label(holes)
    boxes, copies = ndimage.find_objects(labels), np.zeros_like(holes)
    for index in rng.permutation(count)[:MOST_HOLES]:
        box = boxes[index]
        hole = labels[box] == index + 1
        copies_at = [_moved(box, holes.shape, rng) for _ in range(POSITIONS)]
        best = max(copies_at, key=lambda copy: np.count_nonzero(hole & candidates[copy] & ~copies[copy]))
        copies[best] |= hole & candidates[best]
        if copies.sum() >= wanted:
            break
    return copies


def _moved(box: Box, shape: Shape, rng: np.random.Generator) -> Box:
    """`box` at the same times on other traces. One at an edge moves just inward, to extrapolate too."""
    cuts = []
    for cut, n in zip(box[:-1], shape, strict=False):
        size = cut.stop - cut.start
        if cut.start == 0 or cut.stop == n:
            start = min(size, n - size) if cut.start == 0 else max(n - 2 * size, 0)
        else:
            start = int(rng.integers(1, n - size))
        cuts.append(slice(start, start + size))
    return (*cuts, box[-1])
