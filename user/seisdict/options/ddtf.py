"""The options of sfddtf and sfmcddtf."""

from dataclasses import dataclass
from typing import ClassVar

from seisdict.base.errors import SeisdictError
from seisdict.options.common import Options
from seisdict.options.declare import option

SELECTIONS = ("montecarlo", "random", "regular", "full")


@dataclass(frozen=True, kw_only=True)
class ThresholdOptions(Options):
    """For the methods that learn an orthogonal dictionary and threshold in it."""

    # Settings of the published algorithm: giving one asks for that algorithm.
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = ("frame", "shrink", "keep")

    frame: str | None = option(
        "choice", "initial frame; implies preset=paper", choices=("haar", "spline", "dct")
    )
    niter: int | None = option("int", "learning iterations", low=0)
    shrink: str | None = option("choice", "threshold rule; implies preset=paper", choices=("soft", "hard"))
    keep: float | None = option(
        "float", "percentage of coefficients kept, in place of sigma; implies preset=paper", low=0, high=100
    )

    @property
    def published(self) -> bool:
        return self.preset == "paper" or any(getattr(self, name) is not None for name in self.PUBLISHED_ONLY)


@dataclass(frozen=True, kw_only=True)
class DdtfOptions(ThresholdOptions):
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = (
        *ThresholdOptions.PUBLISHED_ONLY,
        *("solver", "alpha", "passes", "cycles"),
    )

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
    select: str = option("choice", "how training patches are chosen", "montecarlo", choices=SELECTIONS)
    k: float | None = option("float", "keep a patch with probability k times its relative variance", low=0)
    percent: float | None = option("float", "percentage of all patches to train on", low=0, high=100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.k is not None and self.percent is not None:
            raise SeisdictError("k= and percent= both size the training set; give only one")
        if self.k == 0 or self.percent == 0:
            raise SeisdictError("k=0 or percent=0 leaves nothing to train on; give a positive value")
