"""Data-driven tight frame: Yu, Ma, Zhang and Sacchi (2015), Geophysics 80(5), V119-V132."""

from seisdict.base.arrays import Shape
from seisdict.methods.ddtf.default import ClusterLearner
from seisdict.methods.ddtf.paper import published, published_patch
from seisdict.methods.footprint import Footprint, default_footprint, published_footprint
from seisdict.options.ddtf import DdtfOptions
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.steps import recover_by_default
from seisdict.sparse.dictionary import Dictionary

EVERY_PATCH = Selection("full")


def recover(
    gather: Gather, options: DdtfOptions, dictionary: Dictionary | None, selection: Selection = EVERY_PATCH
) -> Result:
    if options.published:
        return published(gather, options, dictionary)
    return recover_by_default(
        gather, options, ClusterLearner(options, selection, gather.data.shape, dictionary)
    )


def footprint(shape: Shape, options: DdtfOptions, filling: bool) -> Footprint:
    if options.published:
        return published_footprint(published_patch(shape, options), filling)
    return default_footprint(shape, options, filling)
