"""A small gather of blocks from all over a survey, from which one dictionary is learned for all of it."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.survey.inputs import Block, Inputs
from seisdict.survey.volumes import Box

MOST_COLLAGE_SAMPLES = 1 << 22  # more teaches a dictionary nothing new
BLOCKS = 8  # places of the survey, at least, so that no one of them decides
CANDIDATES_A_BLOCK = 4  # places tried for each, since a survey's corners are often empty


def collage(inputs: Inputs, halo: Shape, capacity: int, loudest: Shape, seed: int) -> Block:
    """Blocks side by side, with a dead trace between them so that no patch is learned across a join.

    The block around `loudest` is the last resort of a survey that is nearly all zero.
    """
    layout, samples = inputs.layout, min(capacity, MOST_COLLAGE_SAMPLES)
    size = (1,) * len(layout.gathers) + _block_shape(layout.gather, halo, samples // BLOCKS)
    counts = [n // each for n, each in zip(layout.shape, size, strict=True)]
    along = int(layout.joint == layout.together)  # the first axis that holds no channels
    first = len(layout.gathers) + along
    wanted = max(1, samples // (math.prod(size) // size[first] * (size[first] + 1)))
    if layout.together == 1:
        wanted = 1  # lone traces laid side by side would become a section
    blocks: list[Block] = []
    for index in _spread(counts, wanted, np.random.default_rng(seed)):
        starts = [
            (n - each) * i // (count - 1) if count > 1 else (n - each) // 2
            for i, n, each, count in zip(index, layout.shape, size, counts, strict=True)
        ]
        block = inputs.gather(_box(starts, size))
        if block.live().any():
            blocks.append(block)
        if len(blocks) == wanted:
            break
    if not blocks:
        corner = np.clip(np.subtract(loudest, np.floor_divide(size, 2)), 0, np.subtract(layout.shape, size))
        blocks = [inputs.gather(_box(corner.tolist(), size))]
    known = [np.broadcast_to(b.known, b.data.shape) for b in blocks if b.known is not None]
    dips = [b.dip for b in blocks if b.dip is not None]
    return Block(
        _joined([b.data for b in blocks], 0, along),
        _joined(known, True, along) if known else None,
        _joined(dips, 0, along) if dips else None,
    )


def _block_shape(shape: Shape, halo: Shape, samples: int) -> Shape:
    """Halve the axis that is longest for its halo, while there is room for several patches along it."""
    size = list(shape)
    while math.prod(size) > samples:
        axis = max(range(len(size)), key=lambda axis: size[axis] / max(halo[axis], 4))
        if size[axis] < 4 * max(halo[axis], 4) and math.prod(size) <= samples * BLOCKS:
            break
        size[axis] = -(-size[axis] // 2)
    return tuple(size)


def _spread(counts: list[int], wanted: int, rng: np.random.Generator) -> list[Shape]:
    """Places on a lattice of `counts`, in random order and none twice."""
    total = math.prod(counts)
    numbers = rng.choice(total, min(total, CANDIDATES_A_BLOCK * wanted), replace=False)
    return [tuple(map(int, np.unravel_index(number, counts))) for number in numbers]


def _box(starts: list[int], size: Shape) -> Box:
    return tuple(slice(start, start + each) for start, each in zip(starts, size, strict=True))


def _joined(parts: list[Array], between: float, axis: int) -> Array:
    gap = np.full_like(parts[0].take([0], axis), between)
    return np.concatenate([each for part in parts for each in (gap, part)][1:], axis)
