"""The parameters of `seisdict qc`."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option


@dataclass(frozen=True, kw_only=True)
class QcOptions(Declared):
    picture: str = option("output", "the picture: .png, .pdf or .svg", "qc.png")
    truth: Any = option("input", "the true answer, to report the SNR")
    mask: Any = option("input", "non-zero where recorded; default: every trace of BEFORE that is not zero")
    dict: Any = option("input", "saved dictionary whose atoms are drawn")
    at: tuple[int, ...] | None = option(
        "ints", "sample that the slices pass through, axis 1 first, from 0; default the middle", low=0
    )
    radius: int = option("int", "smoothing of the local similarity, in samples and traces", 10, low=2)
