"""The pieces of work in a survey. Each reads its own input and writes its own output, wherever it runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Shape
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover
from seisdict.options.common import Options
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Arrays, Checkpoint, packed, unpacked
from seisdict.survey.collage import collage
from seisdict.survey.inputs import Block, Inputs
from seisdict.survey.tiles import Tiling
from seisdict.survey.volumes import Volume


@dataclass(frozen=True, eq=False)
class Job:
    """Every piece gives the same bytes however often it is run, so a lost one is simply run again."""

    method: Method
    options: Options
    inputs: Inputs
    output: Volume
    residual: Volume | None
    tiling: Tiling
    loudest: Shape
    holdout: float
    dictionary: Dictionary | None
    checkpoint: Checkpoint | None

    def learn(self, seed: int) -> Dictionary | None:
        """One dictionary for every tile, from blocks of the whole survey."""

        def compute() -> Arrays:
            halo = self.tiling.halo[len(self.inputs.layout.gathers) :]
            blocks = collage(self.inputs, halo, self.tiling.capacity, self.loudest, seed)
            return packed(self._recover(blocks).dictionary)

        return unpacked(self._kept("dictionary", compute))

    def recover_tile(self, number: int) -> tuple[float, Dictionary | None]:
        """Write one tile. Returns its noise level and, for the loudest tile alone, what it learned."""
        layout, tile = self.inputs.layout, self.tiling.tile(number)
        fine, lead = tile.refined(layout.factor, layout.shape[-2]), len(layout.gathers)

        def compute() -> Arrays:
            result = self._recover(self.inputs.gather(tile.padded))
            learned = result.dictionary if number == self.tiling.number_at(self.loudest) else None
            return {
                "data": result.data[fine.inner()[lead:]],
                "sigma": np.array(result.sigma),
                **packed(learned),
            }

        done = self._kept(f"tile-{number}", compute)
        self.output.write(fine.core, done["data"])
        if self.residual is not None:
            before = np.nan_to_num(self.inputs.gather(tile.core).data, nan=0, posinf=0, neginf=0)
            self.residual.write(tile.core, before - done["data"][..., :: layout.factor, :])
        return float(done["sigma"]), unpacked(done)

    def try_tile(self, number: int) -> tuple[float, float]:
        """Fill a tile without a share of its recorded traces. Returns their energy and that of the error."""
        layout, tile = self.inputs.layout, self.tiling.tile(number)

        def compute() -> Arrays:
            block, inner = self.inputs.gather(tile.padded), tile.inner()[len(layout.gathers) :]
            recorded = np.flatnonzero(block.live().any(axis=-1))
            if recorded.size < 2:
                return {"energies": np.zeros(2)}
            rng = np.random.default_rng([self.options.seed, number])
            withheld = np.zeros((*block.data.shape[:-1], 1), bool)
            withheld.flat[rng.permutation(recorded)[: max(1, round(self.holdout * recorded.size))]] = True
            known = ~withheld if block.known is None else block.known & ~withheld
            filled = self._recover(replace(block, known=known)).data[..., :: layout.factor, :]
            scored = (block.live() & withheld)[inner]
            truth = block.data[inner][scored].astype(np.float64)
            return {"energies": np.array([np.sum(truth**2), np.sum((truth - filled[inner][scored]) ** 2)])}

        signal, error = self._kept(f"holdout-{number}", compute)["energies"]
        return float(signal), float(error)

    def _recover(self, block: Block) -> Result:
        return recover(
            self.method,
            block.data,
            self.options,
            known=block.known,
            dip=block.dip,
            dictionary=self.dictionary,
        )

    def _kept(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        return compute() if self.checkpoint is None else self.checkpoint.kept(name, compute)
