"""Monte Carlo DDTF: Yu, Ma and Osher (2016), Geophysics 81(4), V327-V340."""

from seisdict.methods import ddtf
from seisdict.methods.mcddtf.paper import published
from seisdict.options.ddtf import McddtfOptions
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather, Result
from seisdict.sparse.dictionary import Dictionary

footprint = ddtf.footprint


def recover(gather: Gather, options: McddtfOptions, dictionary: Dictionary | None) -> Result:
    selection = Selection(options.select, options.seed, options.k, options.percent)
    if options.published:
        return published(gather, options, dictionary, selection)
    return ddtf.recover(gather, options, dictionary, selection)
