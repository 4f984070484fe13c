"""The options of sfseisletdsd."""

from dataclasses import dataclass
from typing import ClassVar

from seisdict.options.ddtf import ThresholdOptions
from seisdict.options.declare import option


@dataclass(frozen=True, kw_only=True)
class SeisletDsdOptions(ThresholdOptions):
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = (*ThresholdOptions.PUBLISHED_ONLY, "model")
    SLOPE_ONLY: ClassVar[tuple[str, ...]] = ("rect1", "rect2", "p0")

    model: str | None = option(
        "choice", "double sparsity, or the seislet alone; implies preset=paper", choices=("dsd", "seislet")
    )
    domain: str = option(
        "choice",
        "seislet: input and output are coefficients of sfseislet",
        "data",
        choices=("data", "seislet"),
    )
    type: str | None = option("choice", "wavelet of the seislet", choices=("haar", "linear", "biorthogonal"))
    order: int | None = option(
        "int", "accuracy of the plane-wave filters; or keys, with head=", low=1, high=2
    )
    eps: float | None = option("float", "regularisation of trace prediction", low=0.001, high=10)
    rect1: int | None = option("int", "smoothing radius of the slopes in time", low=1)
    rect2: int | None = option("int", "smoothing radius of the slopes across traces", low=1)
    p0: float | None = option("float", "starting slope, in samples a trace", low=-100, high=100)

    def check(self) -> None:
        if self.domain == "seislet":
            self.drop(("type", "order", "eps", *self.SLOPE_ONLY), "domain=seislet runs no transform")
        if self.model == "seislet" and self.preset in (None, "paper"):
            self.drop(("patch", "step", "frame", "niter"), "model=seislet learns nothing")

    def why_no_noise_model(self) -> str | None:
        coefficients = "domain=seislet takes coefficients, not traces" if self.domain == "seislet" else None
        return super().why_no_noise_model() or coefficients
