"""The options of sfotdl."""

from dataclasses import dataclass
from typing import ClassVar

from seisdict.options.ddtf import RefiningOptions
from seisdict.options.declare import option


@dataclass(frozen=True, kw_only=True)
class OtdlOptions(RefiningOptions):
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = (
        *RefiningOptions.PUBLISHED_ONLY,
        *("model", "lambda1", "beta", "passes", "fixed", "sparsity"),
    )
    LEARNING_ONLY: ClassVar[tuple[str, ...]] = (*RefiningOptions.LEARNING_ONLY, "fixed")

    model: str | None = option(
        "choice",
        "one factor an axis, or a baseline of the paper; implies preset=paper",
        choices=("tensor", "orthogonal", "ksvd"),
    )
    lambda1: float | None = option(
        "float", "weight of the patches against the data; implies preset=paper", low=1e-6, high=1e6
    )
    beta: float | None = option("float", "ADMM penalty; implies preset=paper", low=1e-6, high=1e6)
    passes: int | None = option("int", "ADMM iterations; implies preset=paper", low=1)
    fixed: int | None = option("int", "with model=orthogonal, leading atoms that are not learned", low=0)
    sparsity: int | None = option("int", "with model=ksvd, most atoms in a patch", low=1)

    def check(self) -> None:
        for name, model in (("fixed", "orthogonal"), ("sparsity", "ksvd")):
            if self.model != model:
                self.drop((name,), f"it belongs to model={model}")
        if self.model == "ksvd":
            self.drop(("frame", "shrink", "keep"), "model=ksvd does not threshold")
