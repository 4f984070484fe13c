"""What a method needs around and for a tile."""

from dataclasses import dataclass

from seisdict.base.arrays import Shape


@dataclass(frozen=True)
class Footprint:
    halo: Shape  # input samples on each side of a tile that shape its result, time last
    bytes_per_sample: float  # peak working memory for each input sample
    grid: Shape | None = None  # tiles that start at multiples of this see the same patches as the whole
