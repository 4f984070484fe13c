"""What a method needs around and for a tile."""

from dataclasses import dataclass

from seisdict.base.arrays import Shape
from seisdict.options.common import Options, per_axis


@dataclass(frozen=True)
class Footprint:
    halo: Shape  # input samples on each side of a tile that shape its result, time last
    bytes_per_sample: float  # peak working memory for each input sample
    grid: Shape | None = None  # tiles that start at multiples of this see the same patches as the whole
    regional: bool = False  # each tile is better off learning for itself
    region: int | None = None  # bytes of the tile that learns best, however much memory there is


# By the number of axes: the default's halo in traces, and its peak bytes a sample without and with gaps.
HALOS = {2: 32, 3: 8, 4: 6, 5: 4}
BYTES = {2: (170, 170), 3: (65, 85), 4: (65, 85), 5: (65, 85)}
TIME_HALO = 32
REGION = 84 << 20  # about a million samples of a cube


def default_footprint(shape: Shape, options: Options, filling: bool) -> Footprint:
    """Patches are tapered, so that samples further away than this count for next to nothing."""
    halo = (HALOS[len(shape)],) * (len(shape) - 1) + (TIME_HALO,)
    patch = per_axis(options.patch or (1,), shape)
    region = REGION if len(shape) <= 3 and options.patch is None else None  # else halos would outweigh it
    return Footprint(tuple(map(max, halo, patch)), BYTES[len(shape)][filling], regional=True, region=region)


def published_footprint(patch: Shape, filling: bool) -> Footprint:
    """Each iteration of a solver reaches a little further."""
    return Footprint(tuple((3 if filling else 1) * size for size in patch), 80)
