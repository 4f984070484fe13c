"""Put finished tiles in their place. One thread of one process does so, in the order of the file."""

from dataclasses import dataclass, field

import numpy as np

from seisdict.base.arrays import Array
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Arrays, unpacked
from seisdict.survey.hints import Hints
from seisdict.survey.job import Tiled
from seisdict.survey.volumes import Box, Volume


@dataclass(frozen=True, eq=False)
class Outputs:
    data: Volume
    residual: Volume | None = None  # the input's shape
    error: Volume | None = None  # the output's shape, with one sample a trace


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

    def add(self, number: int, piece: Arrays) -> None:
        layout, tile = self.tiled.layout, self.tiled.tiling.tile(number)
        box, shape = (
            tile.refined(layout.arranged(layout.factors), layout.shape).core,
            layout.arranged(layout.refined),
        )
        self.outputs.data.reshaped(shape).write(box, piece["data"])
        if self.outputs.residual is not None:
            self.outputs.residual.reshaped(layout.shape).write(
                tile.core, self.tiled.residual(tile, piece["data"])
            )
        if self.outputs.error is not None and layout.given[-1] == shape[-1]:
            self._add_error(self.outputs.error.reshaped((*shape[:-1], 1)), box, piece.get("error"), shape[-1])
        self.hints.add(piece["hints"].tolist())
        self.sigmas.append(float(piece["sigma"]))
        self.dictionary = self.dictionary or unpacked(piece)

    @property
    def sigma(self) -> float:
        return float(np.median([each for each in self.sigmas if each > 0] or [0]))

    def _add_error(self, errors: Volume, box: Box, error: Array | None, samples: int) -> None:
        times = box[-1]
        if error is not None:
            self.has_errors = True
            self._squared_errors += np.square(error[..., None], dtype=np.float64) * (times.stop - times.start)
        if times.stop == samples:
            errors.write((*box[:-1], slice(0, 1)), np.sqrt(np.divide(self._squared_errors, samples)))
            self._squared_errors = 0.0
