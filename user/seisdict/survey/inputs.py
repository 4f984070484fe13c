"""The samples, mask and slopes of a job: checked against each other, then read a block at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate
from operator import mul
from typing import Literal

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.survey.layout import Layout, longer_axes, sizes
from seisdict.survey.nulls import SHORTEST_NULL, SURELY_ABSURD, holds_only, is_null
from seisdict.survey.volumes import Box, Volume, moved

Mask = Volume | Literal["auto"] | None
INPUT = "the input"  # what messages call the data to recover
SAMPLES_A_READ = 1 << 20  # a few megabytes, small beside any tile


@dataclass(frozen=True, eq=False)
class Block:
    """A piece of the inputs, as `methods.flow.recover` takes it."""

    data: Array
    known: Array | None
    dip: Array | None
    noise: Array | None = None

    def live(self) -> Array:
        """True where a sample was recorded and is not zero."""
        return self.data != 0 if self.known is None else (self.data != 0) & self.known


@dataclass(frozen=True, eq=False)
class Inputs:
    """Volumes on the axes of `layout`. A mask by trace has a time axis of length 1."""

    layout: Layout
    data: Volume
    mask: Mask
    dip: Volume | None
    absurd: float = SURELY_ABSURD  # a constant trace of this size or more is a null

    @classmethod
    def of(cls, layout: Layout, data: Volume, mask: Mask, dip: Volume | None) -> "Inputs":
        if mask is not None and not isinstance(mask, str):
            mask = mask.reshaped(layout.arranged(_mask_shape(mask.shape, layout.given)))
        if dip is not None:
            if longer_axes(dip.shape) != longer_axes(layout.given):
                raise SeisdictError(
                    f"dip= is {sizes(dip.shape)} but the data are {sizes(layout.given)}; "
                    "give one slope a sample, along axis 2 only, as sfdip n4=0 does for a cube"
                )
            dip = dip.reshaped(layout.shape)
        return cls(layout, data.reshaped(layout.shape), mask, dip)

    def read(self, box: Box) -> Block:
        """Null traces come as dead ones, and with mask=auto so do traces of NaN."""
        data = _single(self.data.read(box))
        dip = None if self.dip is None else _single(self.dip.read(box))
        if self.layout.given[-1] != self.layout.shape[-1]:  # a time slice: each sample is a trace
            return Block(data, data != 0 if self.mask == "auto" else self._known(box), dip)
        first = data[..., :1]
        null = is_null(first, self.absurd) & (self.layout.shape[-1] >= SHORTEST_NULL)
        gap = (null | (first == 0) | ~np.isfinite(first)) if self.mask == "auto" else null
        gap = self._constant(box, data, gap)
        if first[gap].any():
            data = np.where(gap, np.float32(0), data)
        return Block(data, ~gap if self.mask == "auto" else self._known(box), dip)

    def gather(self, box: Box) -> Block:
        """A block within one gather, without the axes that count gathers."""
        block, one = self.read(box), (0,) * len(self.layout.gathers)
        known, dip = (None if each is None else each[one] for each in (block.known, block.dip))
        return Block(block.data[one], known, dip)

    def moved(self, move: Callable[[Volume], Volume]) -> "Inputs":
        """The same inputs, with each volume where `move` puts it."""
        mask = self.mask if self.mask is None or isinstance(self.mask, str) else moved(self.mask, move)
        return replace(self, data=moved(self.data, move), mask=mask, dip=self.dip and moved(self.dip, move))

    def position_text(self, position: Shape, first_axis: int = 1) -> str:
        """A position on the layout's axes, as users write it."""
        theirs = np.unravel_index(np.ravel_multi_index(position, self.layout.shape), self.layout.given)
        return ", ".join(f"i{axis}={i}" for axis, i in enumerate(theirs[::-1], 1) if axis >= first_axis)

    def finite(self, box: Box, name: str) -> Block:
        """`read`, refusing NaN and infinity unless marked missing. Messages call the data `name`."""
        block = self.read(box)
        good = np.isfinite(block.data) if block.known is None else np.isfinite(block.data) | ~block.known
        masking = ", or mark it missing with mask= (auto does for whole traces)" if name == INPUT else ""
        self._require(good, box, block.data, name, f"remove it{masking}")
        if block.dip is not None:
            self._require(np.isfinite(block.dip), box, block.dip, "dip=", "give finite slopes")
        return block

    def _known(self, box: Box) -> Array | None:
        if self.mask is None or isinstance(self.mask, str):
            return None
        values = self.mask.read(box if self.mask.shape[-1] > 1 else (*box[:-1], slice(0, 1)))
        self._require(np.isfinite(values), box, values, "mask=", "use 0 for missing and 1 for known")
        return values != 0

    def _constant(self, box: Box, data: Array, suspects: Array) -> Array:
        """Those `suspects` that hold one value from end to end, beyond `box` too."""
        first, samples, part = data[..., :1], self.layout.shape[-1], data.shape[-1]
        constant = suspects & holds_only(data, first) if suspects.any() else suspects
        step = max(part, SAMPLES_A_READ // max(first.size, 1))
        for start in range(0, samples if part < samples else 0, step):
            if not constant.any():
                break
            constant &= holds_only(_single(self.data.read((*box[:-1], slice(start, start + step)))), first)
        return constant

    def _require(self, good: Array, box: Box, values: Array, name: str, remedy: str) -> None:
        if good.all():
            return
        position = self.position_text(position_in(box, good.shape, good.argmin()))
        what = "NaN" if np.isnan(values.flat[good.argmin()]) else "infinity (or a value beyond float32)"
        raise SeisdictError(f"{name} holds {what} at {position}, counting from 0; {remedy}")


def position_in(box: Box, shape: Shape, flat: int | np.integer) -> Shape:
    """Where in the volume a sample of the block of `shape`, read from `box`, lies."""
    return tuple(int(i + cut.start) for i, cut in zip(np.unravel_index(flat, shape), box, strict=True))


def _single(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, np.float32)


def _mask_shape(mask: Shape, data: Shape) -> Shape:
    """The data's shape for a mask by sample, or that with one sample a trace for a mask by trace."""
    for wanted in (data, (*data[:-1], 1)):
        # Neighbouring axes may be run together; axes in another order would mark the wrong traces.
        edges = {1, *accumulate(wanted, mul)}
        if math.prod(mask) == math.prod(wanted) and edges >= set(accumulate(mask, mul)):
            return wanted
    raise SeisdictError(
        f"the mask is {sizes(mask)} but the data are {sizes(data)}; give one value a trace "
        f"({sizes(data[:-1])}) or one a sample"
    )
