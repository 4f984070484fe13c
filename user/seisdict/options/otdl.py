"""The options of sfotdl."""

from dataclasses import dataclass

from seisdict.options.ddtf import ThresholdOptions


@dataclass(frozen=True, kw_only=True)
class OtdlOptions(ThresholdOptions):
    pass
