"""`factor=` as filling: the recorded traces are laid on the finer grid, and those between them are gaps."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover
from seisdict.methods.footprint import Footprint
from seisdict.options.common import Options
from seisdict.options.ddtf import RefiningOptions
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.gather import Result
from seisdict.pipeline.mutes import muted
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.inputs import Block
from seisdict.survey.joint import recover_jointly
from seisdict.survey.layout import refined_shape
from seisdict.survey.noise_record import unlike
from seisdict.survey.volumes import Box

LEAST_HALO = 4  # recorded traces, the fewest from which a slope and a curvature can be told
JOINT_BYTES = 60  # a sample: the channels as recovered alone, their components, and the fit between those
LARGEST_REGION = 4  # times the usual, so that halos of recorded traces do not outweigh a refined region


def lattice(factors: Shape) -> Box:
    """Where the input's samples lie in the output."""
    return tuple(slice(None, None, factor) for factor in factors)


def recover_refined(
    method: Method, block: Block, options: Options, factors: Shape, dictionary: Dictionary | None
) -> Result:
    """`flow.recover`, with `factors` output intervals for each interval of the block."""
    if options.joint:
        axis, single = block.data.ndim - options.joint, replace(options, joint=None, denoise=True)
        factors = _without(factors, axis)
        one = partial(recover_refined, method, options=single, factors=factors, dictionary=dictionary)
        return recover_jointly(block, axis, one, lattice(factors), options.denoise)
    mute = None
    if _refines_itself(options):
        assert isinstance(options, SlopeDlOptions)
        options = replace(options, factor=factors[-2])
    else:
        options = _without_factor(options)
        if max(factors) > 1:
            mute = muted(block.data) if block.known is None else muted(block.data) & block.known
            block, options = _on_finer_grid(block, factors), options.respaced(1 / min(factors[:-1]))
    result = recover(
        method,
        block.data,
        options,
        known=block.known,
        dip=block.dip,
        noise=block.noise,
        dictionary=dictionary,
    )
    if mute is not None and mute.any():
        result.data[_muted_between(mute, factors)] = 0
    return result


def refined_footprint(
    method: Method, shape: Shape, options: Options, factors: Shape, filling: bool
) -> Footprint:
    """What the method needs, in samples of the input."""
    if options.joint:
        axis, single = len(shape) - options.joint, replace(options, joint=None)
        one = refined_footprint(method, _without(shape, axis), single, _without(factors, axis), filling)
        halo = (*one.halo[:axis], shape[axis], *one.halo[axis:])  # as long as its axis, which so stays whole
        cost = one.bytes_per_sample / shape[axis] + JOINT_BYTES * math.prod(factors)
        return Footprint(halo, cost, regional=one.regional, region=one.region and shape[axis] * one.region)
    if _refines_itself(options) or max(factors) == 1:
        return method.load().footprint(shape, options, filling)
    fine: Footprint = method.load().footprint(refined_shape(shape, factors), _without_factor(options), True)
    gain = math.prod(factors)
    return replace(
        fine,
        halo=tuple(max(-(-h // f), min(h, LEAST_HALO)) for h, f in zip(fine.halo, factors, strict=True)),
        bytes_per_sample=(fine.bytes_per_sample + 8) * gain,  # 8 for the fine grid and its mask
        region=fine.region and fine.region * min(gain, LARGEST_REGION),
    )


def _without(values: Shape, axis: int) -> Shape:
    return values[:axis] + values[axis + 1 :]


def _refines_itself(options: Options) -> bool:
    return isinstance(options, SlopeDlOptions) and options.factor > 1


def _without_factor(options: Options) -> Options:
    return (
        replace(options, factor=None) if isinstance(options, RefiningOptions) and options.factor else options
    )


def _on_finer_grid(block: Block, factors: Shape) -> Block:
    def spread(values: Array) -> Array:
        fine = np.zeros(refined_shape(values.shape, factors), values.dtype)
        fine[lattice(factors)] = values
        return fine

    traces, noise, dip = block.data.shape[:-1], block.noise, block.dip
    data, known = (
        spread(block.data),
        spread(np.ones((*traces, 1), bool) if block.known is None else block.known),
    )
    if noise is not None:
        noise = spread(noise) if noise.shape[:-1] == traces else unlike(noise, data.shape[:-1])
    if dip is not None:
        dip = np.repeat(dip / factors[-2], factors[-2], axis=-2)[: data.shape[-2]]
    return Block(data, known, dip, noise)


def _muted_between(mute: Array, factors: Shape) -> Array:
    """A new sample is muted where all the recorded ones around it are."""
    for axis, (n, factor) in enumerate(zip(refined_shape(mute.shape, factors), factors, strict=True)):
        if factor > 1:
            nodes = np.arange(n)
            mute = mute.take(nodes // factor, axis) & mute.take(-(-nodes // factor), axis)
    return mute
