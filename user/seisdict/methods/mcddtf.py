"""Monte Carlo DDTF: Yu, Ma and Osher (2016), Geophysics 81(4), V327-V340.

DDTF trained on a few patches, each drawn with a probability that grows with its variance.
"""

import math

from seisdict.base.arrays import Array
from seisdict.dictionaries.learned import Dictionary
from seisdict.methods import ddtf
from seisdict.options.ddtf import McddtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.selection import select
from seisdict.recovery.gather import Gather, Result

PUBLISHED_PERCENT = 1.0

footprint = ddtf.footprint


def recover(gather: Gather, options: McddtfOptions, dictionary: Dictionary | None) -> Result:
    def draw(data: Array, live: Array, grid: Grid) -> Array:
        count = round((options.percent or PUBLISHED_PERCENT) / 100 * math.prod(grid.counts))
        return select(options.select, data, live, grid, count, options.seed, options.k)

    return ddtf.recover(gather, options, dictionary, draw)
