"""The options of sfslopedl."""

from dataclasses import dataclass

from seisdict.options.common import Options


@dataclass(frozen=True, kw_only=True)
class SlopeDlOptions(Options):
    pass
