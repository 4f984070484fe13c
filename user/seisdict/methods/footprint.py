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


# By the number of axes. In traces: about a patch, and in a section the reach of a group's search too.
HALOS = {2: 32, 3: 8, 4: 6, 5: 4}
TIME_HALO = 32  # samples: a window of the pilot
# Peak bytes a sample, without and with gaps, as measured on data with statics and noise that traces share.
BYTES = {2: (180, 180), 3: (90, 110), 4: (90, 130), 5: (90, 130)}
PUBLISHED_BYTES = 80  # a sample: the solvers' few copies of the data, and the origin of a patch at each
REGION = 112 << 20  # bytes: a million samples of a cube. Fewer are mostly halo; twice as many lose 0.1 dB


def default_footprint(shape: Shape, options: Options, filling: bool) -> Footprint:
    """Patches are tapered, so that samples further away than this count for next to nothing."""
    halo = (HALOS[len(shape)],) * (len(shape) - 1) + (TIME_HALO,)
    patch = per_axis(options.patch or (1,), shape)
    region = REGION if len(shape) <= 3 and options.patch is None else None  # else halos would outweigh it
    return Footprint(tuple(map(max, halo, patch)), BYTES[len(shape)][filling], regional=True, region=region)


def published_footprint(patch: Shape, filling: bool) -> Footprint:
    """Each iteration of a solver reaches a little further."""
    return Footprint(tuple((3 if filling else 1) * size for size in patch), PUBLISHED_BYTES)
