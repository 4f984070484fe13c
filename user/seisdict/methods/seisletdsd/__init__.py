"""Double sparsity dictionary: Chen, Ma and Fomel (2016), Geophysics 81(2), V103-V116."""

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.methods.footprint import Footprint
from seisdict.methods.seisletdsd.coefficients import on_coefficients
from seisdict.methods.seisletdsd.default import SeisletLearner
from seisdict.methods.seisletdsd.model import LEVELS, DoubleSparsity
from seisdict.methods.seisletdsd.paper import published
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.steps import recover_by_default
from seisdict.sparse.dictionary import Dictionary


def recover(gather: Gather, options: SeisletDsdOptions, dictionary: Dictionary | None) -> Result:
    _check(gather, options, dictionary)
    if options.domain == "seislet":
        return on_coefficients(gather, options, dictionary)
    model = DoubleSparsity(options, gather.data.shape, dictionary)
    if not options.published:
        return recover_by_default(gather, options, SeisletLearner(gather, model))
    sigma = noise_of(gather, options).sigma
    return Result(published(gather, model, sigma * options.strength), model.dictionary(), sigma)


def _check(gather: Gather, options: SeisletDsdOptions, dictionary: Dictionary | None) -> None:
    if options.domain == "seislet" and (gather.known is not None or gather.dip is not None):
        raise SeisdictError("mask= and dip= describe traces, but domain=seislet takes coefficients; drop one")
    if options.model == "seislet" and dictionary is not None:
        raise SeisdictError("dict= has no effect because model=seislet learns nothing; leave it out")


def footprint(shape: Shape, options: SeisletDsdOptions, filling: bool) -> Footprint:
    """The coarse bands of the published transform reach every trace, so it is cut in time alone."""
    whole = options.published or options.domain == "seislet"
    return Footprint((shape[0] if whole else 64, 64), 200, (2**LEVELS, 16))
