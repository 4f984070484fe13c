"""The options of sfseisletdsd."""

from dataclasses import dataclass

from seisdict.options.ddtf import ThresholdOptions


@dataclass(frozen=True, kw_only=True)
class SeisletDsdOptions(ThresholdOptions):
    pass
