"""Put finished tiles in their place. One thread of one process does so, in the order of the file."""

from dataclasses import dataclass, field

import numpy as np

from seisdict.base.arrays import Array
from seisdict.options.common import Options
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Arrays, unpacked
from seisdict.survey.controls import limited
from seisdict.survey.gridded import GriddedTiles
from seisdict.survey.hints import Hints
from seisdict.survey.inputs import SAMPLES_A_READ
from seisdict.survey.job import Regularised, Tiled
from seisdict.survey.refining import lattice
from seisdict.survey.tiles import Tile
from seisdict.survey.volumes import Box, Volume, extent, slabs


@dataclass(frozen=True, eq=False)
class Outputs:
    data: Volume
    residual: Volume | None = None  # the input's shape
    error: Volume | None = None  # the output's shape, with one sample a trace
    noise_level: Volume | None = None  # the output's shape


@dataclass(eq=False)
class Assembly:
    """Writes tiles to `outputs`, and keeps what they tell of the whole survey."""

    tiled: Tiled
    outputs: Outputs
    hints: Hints = field(default_factory=Hints)
    sigmas: list[float] = field(default_factory=list)
    dictionary: Dictionary | None = None
    has_errors: bool = False
    _squared_errors: Array | float = 0.0  # summed over the tiles so far that share their traces
    _undenoised: list[Array] = field(default_factory=list)  # of those tiles, with coords=

    def add(self, number: int, piece: Arrays) -> None:
        layout, tile = self.tiled.layout, self.tiled.tiling.tile(number)
        box, shape = (
            tile.refined(layout.arranged(layout.factors), layout.shape).core,
            layout.arranged(layout.refined),
        )
        self.outputs.data.reshaped(shape).write(box, piece["data"])
        if isinstance(self.tiled, GriddedTiles | Regularised) and self.tiled.options.is_limited:
            self._undenoised += [piece["undenoised"]] if "undenoised" in piece else []
            if box[-1].stop == shape[-1]:
                self._limit(tile, self.tiled.options)
        else:
            self._add_residual(tile, piece["data"])
        if self.outputs.noise_level is not None:
            self.outputs.noise_level.reshaped(shape).write(box, piece["noise_level"])
        if self.outputs.error is not None and layout.given[-1] == shape[-1]:
            self._add_error(self.outputs.error.reshaped((*shape[:-1], 1)), box, piece.get("error"), shape[-1])
        self.hints.add(piece["hints"].tolist())
        self.sigmas.append(float(piece["sigma"]))
        self.dictionary = self.dictionary or unpacked(piece)

    @property
    def sigma(self) -> float:
        return float(np.median([each for each in self.sigmas if each > 0] or [0]))

    def _add_residual(self, tile: Tile, output: Array) -> None:
        if self.outputs.residual is not None:
            residual = self.tiled.residual(tile, output)
            self.outputs.residual.reshaped(self.tiled.layout.shape).write(tile.core, residual)

    def _limit(self, last: Tile, options: Options) -> None:
        """Apply fmax= and the like to the traces that `last` completes, a few at a time."""
        layout, column = self.tiled.layout, (*last.core[:-1], slice(0, self.tiled.layout.shape[-1]))
        output, lead = self.outputs.data.reshaped(layout.arranged(layout.refined)), len(layout.gathers)
        for part in slabs(extent(column, layout.shape), SAMPLES_A_READ):
            core = tuple(
                slice(cut.start + each.start, cut.start + each.stop)
                for cut, each in zip(column, part, strict=True)
            )
            tile = Tile(core, core)
            box = tile.refined(layout.arranged(layout.factors), layout.shape).core
            after = np.array(output.read(box)[(0,) * lead], np.float32)
            recorded = after[lattice(layout.gather_factors)]
            if isinstance(self.tiled, GriddedTiles):  # nothing was removed from an interpolated sample
                block = self.tiled.inputs.gather(core)
                before = block.data if block.known is None else np.where(block.known, block.data, recorded)
            else:
                before = np.concatenate([each[part[lead:-1]] for each in self._undenoised], axis=-1)
            recorded[...] = limited(before, recorded, options)
            output.write(box, after)
            self._add_residual(tile, after)
        self._undenoised.clear()

    def _add_error(self, errors: Volume, box: Box, error: Array | None, samples: int) -> None:
        times = box[-1]
        if error is not None:
            self.has_errors = True
            self._squared_errors += np.square(error[..., None], dtype=np.float64) * (times.stop - times.start)
        if times.stop == samples:
            errors.write((*box[:-1], slice(0, 1)), np.sqrt(np.divide(self._squared_errors, samples)))
            self._squared_errors = 0.0
