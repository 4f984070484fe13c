"""The regular grid on which traces with coordinates are wanted."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option

MOST_COORDINATES = 4  # of a trace: its midpoint and its offset vector


def _nodes(axis: int) -> Any:
    return option("int", f"with coords=, nodes on axis {axis}; default enough to reach the last trace", low=1)


def _origin(axis: int) -> Any:
    return option("float", f"with coords=, first node on axis {axis}; default the least coordinate")


def _interval(axis: int) -> Any:
    return option("float", f"with coords=, interval on axis {axis}; default from n{axis}= and the last trace")


@dataclass(frozen=True, kw_only=True)
class OutputGrid(Declared):
    n2: int | None = _nodes(2)
    o2: float | None = _origin(2)
    d2: float | None = _interval(2)
    n3: int | None = _nodes(3)
    o3: float | None = _origin(3)
    d3: float | None = _interval(3)
    n4: int | None = _nodes(4)
    o4: float | None = _origin(4)
    d4: float | None = _interval(4)
    n5: int | None = _nodes(5)
    o5: float | None = _origin(5)
    d5: float | None = _interval(5)

    @property
    def count(self) -> int:
        """The number of axes that were given."""
        return max((int(name[1]) - 1 for name in self.given()), default=0)

    def axis(self, number: int) -> tuple[int | None, float | None, float | None]:
        """n, o and d of an axis, as far as they were given."""
        return getattr(self, f"n{number}"), getattr(self, f"o{number}"), getattr(self, f"d{number}")
