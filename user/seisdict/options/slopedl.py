"""The options of sfslopedl."""

from dataclasses import dataclass
from typing import ClassVar

from seisdict.base.errors import SeisdictError
from seisdict.options.common import Options
from seisdict.options.declare import option


@dataclass(frozen=True, kw_only=True)
class SlopeDlOptions(Options):
    FILLS_WITH_ATOMS: ClassVar[bool] = True
    LEARNING_ONLY: ClassVar[tuple[str, ...]] = (
        *("patch", "atoms", "sparsity", "niter", "training", "curvature"),
    )

    SLOPES: ClassVar[tuple[str, ...]] = (*Options.SLOPES, "pmin", "pmax")

    factor: int = option("int", "output trace intervals for each input one; 1 denoises", 1, low=1, high=1000)
    atoms: int | None = option("int", "atoms in the dictionary of each window", low=1, high=10000)
    sparsity: int | None = option("int", "most atoms in a patch while learning", low=1)
    niter: int | None = option("int", "learning iterations", low=0)
    training: int | None = option("int", "patches to train on in each window", low=1)
    window: tuple[int, ...] | None = option(
        "ints", "size of the part that shares a dictionary, axis 1 first", low=1
    )
    pmin: float | None = option(
        "float", "least slope, in samples an input trace; found from the data if absent", low=-100, high=100
    )
    pmax: float | None = option(
        "float",
        "greatest slope, in samples an input trace; found from the data if absent",
        low=-100,
        high=100,
    )
    curvature: bool | None = option("bool", "let atoms curve; by default they do, but not with preset=paper")

    def check(self) -> None:
        if self.pmin is not None and self.pmax is not None and self.pmin > self.pmax:
            raise SeisdictError(f"pmin={self.pmin:g} is greater than pmax={self.pmax:g}; swap them")

    def refinement(self, trace_axes: int) -> tuple[int, ...]:
        return (1,) * (trace_axes - 1) + (self.factor,)
