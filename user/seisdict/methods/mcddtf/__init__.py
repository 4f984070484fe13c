"""Monte Carlo DDTF: Yu, Ma and Osher (2016), Geophysics 81(4), V327-V340.

DDTF trained on a few patches, each drawn with a probability that grows with its variance.
"""

from seisdict.methods import ddtf
from seisdict.options.ddtf import McddtfOptions
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather, Result
from seisdict.sparse.dictionary import Dictionary

footprint = ddtf.footprint


def recover(gather: Gather, options: McddtfOptions, dictionary: Dictionary | None) -> Result:
    selection = Selection(options.select, options.seed, options.k, options.percent)
    return ddtf.recover(gather, options, dictionary, selection)
