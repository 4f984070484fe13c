"""Orthogonal tensor dictionary learning: Gemechu, Mathematical Problems in Engineering."""

from seisdict.base.arrays import Shape
from seisdict.methods.footprint import Footprint, default_footprint, published_footprint
from seisdict.methods.otdl.default import TensorLearner
from seisdict.methods.otdl.paper import patch_of, published
from seisdict.options.otdl import OtdlOptions
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.steps import recover_by_default
from seisdict.sparse.dictionary import Dictionary


def recover(gather: Gather, options: OtdlOptions, dictionary: Dictionary | None) -> Result:
    if not options.published:
        return recover_by_default(gather, options, TensorLearner(options, gather.data.shape, dictionary))
    sigma = noise_of(gather, options).sigma
    return Result(*published(gather, options, dictionary, sigma * options.strength), sigma)


def footprint(shape: Shape, options: OtdlOptions, filling: bool) -> Footprint:
    if options.published:
        return published_footprint(patch_of(shape, options), filling)
    return default_footprint(shape, options, filling)
