"""Tiles of traces that lie on a grid."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.catalogue import Method
from seisdict.options.common import Options
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.collage import collage
from seisdict.survey.inputs import Block, Inputs
from seisdict.survey.layout import Layout
from seisdict.survey.noise_record import NoiseRecord, unlike
from seisdict.survey.refining import lattice, recover_refined
from seisdict.survey.tiles import Tile, Tiling
from seisdict.survey.volumes import Volume


@dataclass(frozen=True, eq=False)
class GriddedTiles:
    """See `job.Tiled`."""

    method: Method
    options: Options
    inputs: Inputs
    noise: NoiseRecord | None
    tiling: Tiling
    regional: bool
    loudest: Shape
    identity: dict[str, object]

    @property
    def layout(self) -> Layout:
        return self.inputs.layout

    @property
    def richest(self) -> int:
        return self.tiling.number_at(self.loudest)

    def recover(self, tile: Tile, dictionary: Dictionary | None) -> Result:
        """Dead traces that only pad a gather to the fold of the largest are left out of the work."""
        block, factors = self._block(tile), self.layout.gather_factors
        fold = len(block.data)
        if block.data.ndim == 2 and factors == (1, 1) and block.known is None and block.data.any():
            least = 1 if dictionary is None else self.tiling.halo[-2]  # so that its patches fit
            fold = max(int(np.flatnonzero(block.data.any(axis=1))[-1]) + 1, least)
        if (padding := len(block.data) - fold) <= 0:
            return recover_refined(self.method, block, self.options, factors, dictionary)
        result = recover_refined(self.method, _first(block, fold), self.options, factors, dictionary)
        return _padded(result, padding)

    def learn(self) -> Dictionary | None:
        halo, factors = self.tiling.halo[len(self.layout.gathers) :], self.layout.gather_factors
        blocks = collage(self.inputs, halo, self.tiling.capacity, self.loudest, self.options.seed)
        if (noise := self._noise(self.tiling.tile(self.richest))) is not None:
            blocks = replace(blocks, noise=unlike(noise, blocks.data.shape[:-1]))
        return recover_refined(self.method, blocks, self.options, factors, None).dictionary

    def trial(
        self, tile: Tile, share: float, dictionary: Dictionary | None, rng: np.random.Generator
    ) -> Array:
        from seisdict.survey.holdout import trial_energies

        def fill(block: Block, factors: Shape, apart: int) -> Array:
            return recover_refined(self.method, block, self.options.respaced(apart), factors, dictionary).data

        core = tile.inner()[len(self.layout.gathers) :]
        return trial_energies(self._block(tile), self.layout.gather_factors, core, share, fill, rng)

    def moved(self, move: Callable[[Volume], Volume]) -> "GriddedTiles":
        return replace(self, inputs=self.inputs.moved(move), noise=self.noise and self.noise.moved(move))

    def residual(self, tile: Tile, output: Array) -> Array:
        """The input minus `output` on the core of `tile`. Nulls and NaN count as zero."""
        before = np.nan_to_num(self.inputs.gather(tile.core).data, nan=0, posinf=0, neginf=0)
        return before - output[lattice(self.layout.gather_factors)]

    def _block(self, tile: Tile) -> Block:
        return replace(self.inputs.gather(tile.padded), noise=self._noise(tile))

    def _noise(self, tile: Tile) -> Array | None:
        return None if self.noise is None else self.noise.for_tile(tile.padded, len(self.layout.gather))


def _first(block: Block, fold: int) -> Block:
    noise = block.noise
    if noise is not None:
        noise = noise[:fold] if len(noise) == len(block.data) else unlike(noise, (fold,))
    return Block(block.data[:fold], None, None if block.dip is None else block.dip[:fold], noise)


def _padded(result: Result, traces: int) -> Result:
    """With so many more dead traces."""
    padding, level = ((0, traces), (0, 0)), result.noise_level
    level = None if level is None else np.pad(np.broadcast_to(level, result.data.shape), padding)
    return replace(result, data=np.pad(result.data, padding), noise_level=level)
