"""Slope-DL: Turquais, Asgedom and Söllner (2017), SEG Technical Program Expanded Abstracts."""

from seisdict.base.arrays import Shape
from seisdict.methods.footprint import REGION, Footprint
from seisdict.methods.slopedl import default, paper
from seisdict.methods.slopedl.model import Settings
from seisdict.options.common import per_axis
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.gather import Gather, Result
from seisdict.sparse.dictionary import Dictionary

LARGEST_REGIONAL_FACTOR = 8  # beyond it a region would hold too few recorded traces


def recover(gather: Gather, options: SlopeDlOptions, dictionary: Dictionary | None) -> Result:
    return (paper.published if options.preset == "paper" else default.recover)(gather, options, dictionary)


def footprint(shape: Shape, options: SlopeDlOptions, filling: bool) -> Footprint:
    patch = per_axis(Settings.of(options).patch, shape)
    region = REGION if options.patch is None and options.factor <= LARGEST_REGIONAL_FACTOR else None
    halo = 3 * patch[0], 4 * patch[1]  # long in time, since short windows learn more of the noise
    return Footprint(halo, 60 + 100 * options.factor, regional=True, region=region)
