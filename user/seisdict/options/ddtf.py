"""The options of sfddtf and sfmcddtf."""

from dataclasses import dataclass
from typing import ClassVar

from seisdict.base.errors import SeisdictError
from seisdict.options.common import Options, per_axis
from seisdict.options.declare import option

SELECTIONS = ("montecarlo", "random", "regular", "full")
LARGEST_FACTOR = 1000  # far beyond any use, so that only a slip of the hand is refused


@dataclass(frozen=True, kw_only=True)
class ThresholdOptions(Options):
    """For the methods that learn an orthogonal dictionary and threshold in it."""

    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = ("frame", "shrink", "keep")
    LEARNING_ONLY: ClassVar[tuple[str, ...]] = ("patch", "frame", "niter")

    frame: str | None = option(
        "choice", "initial frame; implies preset=paper", choices=("haar", "spline", "dct")
    )
    niter: int | None = option("int", "learning iterations", low=0)
    shrink: str | None = option("choice", "threshold rule; implies preset=paper", choices=("soft", "hard"))
    keep: float | None = option(
        "float", "percentage of coefficients kept, in place of sigma; implies preset=paper", low=0, high=100
    )


@dataclass(frozen=True, kw_only=True)
class RefiningOptions(ThresholdOptions):
    """For the methods that refine a grid by filling the gaps between its traces."""

    factor: tuple[int, ...] | None = option(
        "ints", "output trace intervals for each input one, axis 2 first", low=1, high=LARGEST_FACTOR
    )

    def refinement(self, trace_axes: int) -> tuple[int, ...]:
        return per_axis(self.factor or (1,), (LARGEST_FACTOR,) * trace_axes)


@dataclass(frozen=True, kw_only=True)
class DdtfOptions(RefiningOptions):
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = (
        *ThresholdOptions.PUBLISHED_ONLY,
        *("solver", "alpha", "passes", "cycles"),
    )
    FILLING_ONLY: ClassVar[tuple[str, ...]] = ("solver", "alpha", "passes", "cycles")

    solver: str | None = option(
        "choice", "interpolation solver; implies preset=paper", choices=("ist", "pocs")
    )
    alpha: float | None = option(
        "float",
        "IST feedback weight; default 1, falling to 0 with denoise=y; implies preset=paper",
        low=0,
        high=1,
    )
    passes: int | None = option("int", "solver iterations in each cycle; implies preset=paper", low=1)
    cycles: int | None = option("int", "cycles of learning and interpolation; implies preset=paper", low=1)


@dataclass(frozen=True, kw_only=True)
class McddtfOptions(DdtfOptions):
    LEARNING_ONLY: ClassVar[tuple[str, ...]] = (*DdtfOptions.LEARNING_ONLY, "select", "k", "percent")

    select: str = option("choice", "how training patches are chosen", "montecarlo", choices=SELECTIONS)
    k: float | None = option("float", "keep a patch with probability k times its relative variance", low=0)
    percent: float | None = option("float", "percentage of all patches to train on", low=0, high=100)

    def check(self) -> None:
        if self.k is not None and self.percent is not None:
            raise SeisdictError("k= and percent= both size the training set; give only one")
        if self.k == 0 or self.percent == 0:
            raise SeisdictError("k=0 or percent=0 leaves nothing to train on; give a positive value")
        if self.niter == 0 and self.preset == "paper":
            self.drop(("select", "k", "percent"), "niter=0 trains on nothing")
        elif self.select == "full":
            self.drop(("k", "percent"), "select=full trains on every patch")
        elif self.select != "montecarlo":
            self.drop(("k",), f"select={self.select} ignores variances; size the training set with percent=")
