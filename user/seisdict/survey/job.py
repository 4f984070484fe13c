"""The pieces of work in a survey. Each reads its own input, wherever it runs, and returns its result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from seisdict.base.arrays import Array
from seisdict.methods.footprint import Footprint
from seisdict.options.common import Options
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.checkpoint import Arrays, Checkpoint, packed, unpacked
from seisdict.survey.hints import collected_hints
from seisdict.survey.layout import Layout
from seisdict.survey.tiles import Tile, Tiling
from seisdict.survey.volumes import Volume

# Given what a method needs and the layout to cut, the tiles that the memory allows.
Planner = Callable[[Layout, Footprint], Tiling]


class Tiled(Protocol):
    """A method with its traces, on a grid or scattered, cut into tiles."""

    @property
    def layout(self) -> Layout: ...

    @property
    def tiling(self) -> Tiling: ...

    @property
    def regional(self) -> bool:
        """Whether each tile is better off learning for itself."""

    @property
    def richest(self) -> int:
        """The tile that is surest to hold something to learn from."""

    @property
    def identity(self) -> dict[str, object]:
        """What tells these inputs from others in a checkpoint."""

    def recover(self, tile: Tile, dictionary: Dictionary | None) -> Result:
        """The output on the tile and its halo."""

    def learn(self) -> Dictionary | None:
        """One dictionary for every tile."""

    def trial(
        self, tile: Tile, share: float, dictionary: Dictionary | None, rng: np.random.Generator
    ) -> Array:
        """Fill a tile without some recorded traces. Returns their energy and that of the error."""

    def residual(self, tile: Tile, output: Array) -> Array:
        """What was removed from the core of `tile`, given the `output` there."""

    def moved(self, move: Callable[[Volume], Volume]) -> "Tiled":
        """The same, with each volume where `move` puts it."""


@runtime_checkable
class Regularised(Protocol):
    """Tiles whose input is not on the output's grid, so that what was removed takes a second run to tell."""

    @property
    def options(self) -> Options: ...

    def undenoised(self, tile: Tile, dictionary: Dictionary | None) -> Array:
        """The output as it would be without denoise=y."""


@dataclass(frozen=True, eq=False)
class Job:
    """Every piece gives the same bytes however often it is run, so a lost one is simply run again."""

    tiled: Tiled
    holdout: float
    seed: int
    dictionary: Dictionary | None
    checkpoint: Checkpoint | None
    with_noise_level: bool = False

    def learn(self, _: int) -> Dictionary | None:
        return unpacked(self._kept("dictionary", lambda: packed(self.tiled.learn())))

    def recover_tile(self, number: int) -> Arrays:
        """The core of one tile, with its sigma and hints; for the richest alone, what it learned."""

        def compute() -> Arrays:
            layout, tile = self.tiled.layout, self.tiled.tiling.tile(number)
            result = self.tiled.recover(tile, self.dictionary)
            core = tile.refined(layout.arranged(layout.factors), layout.shape).inner()[len(layout.gathers) :]
            piece = {"data": np.ascontiguousarray(result.data[core]), "sigma": np.array(result.sigma)}
            if isinstance(self.tiled, Regularised) and self.tiled.options.is_limited:
                piece["undenoised"] = self.tiled.undenoised(tile, self.dictionary)[core]
            if self.with_noise_level:
                level = result.sigma if result.noise_level is None else result.noise_level
                piece["noise_level"] = np.broadcast_to(np.float32(level), result.data.shape)[core].copy()
            if result.error is not None:
                piece["error"] = result.error.reshape(result.data.shape[:-1])[core[:-1]]
            return piece | packed(result.dictionary if number == self.tiled.richest else None)

        return self._kept(piece_name(number), compute)

    def keep_tile(self, number: int) -> None:
        """Leave one tile in the checkpoint."""
        self.recover_tile(number)

    def try_tile(self, number: int) -> list[float]:
        def compute() -> Arrays:
            tile, rng = self.tiled.tiling.tile(number), np.random.default_rng([self.seed, number])
            return {"energies": self.tiled.trial(tile, self.holdout, self.dictionary, rng)}

        return self._kept(f"holdout-{number}", compute)["energies"].tolist()

    def _kept(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        def with_hints() -> Arrays:
            with collected_hints() as hints:
                arrays = compute()
            return arrays | {"hints": np.array(sorted(set(hints)), str)}

        return with_hints() if self.checkpoint is None else self.checkpoint.kept(name, with_hints)


def piece_name(number: int) -> str:
    return f"tile-{number}"
