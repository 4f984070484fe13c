"""The samples, mask and slopes of a job: checked against each other, then read a block at a time."""

import hashlib
import math
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from typing import Literal

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.volumes import Box, Volume, slabs

Mask = Volume | Literal["auto"] | None


@dataclass(frozen=True, eq=False)
class Block:
    """A piece of the inputs, as `methods.flow.recover` takes it."""

    data: Array
    known: Array | None
    dip: Array | None

    def live(self) -> Array:
        """True where a sample was recorded and is not zero."""
        return self.data != 0 if self.known is None else (self.data != 0) & self.known


@dataclass(frozen=True)
class Scan:
    """What one pass over the inputs found."""

    loudest: Shape  # position of the largest recorded sample
    digest: str  # of everything that can shape the result, if it was asked for


@dataclass(frozen=True, eq=False)
class Inputs:
    """Volumes on the axes of `layout`. A mask by trace has a time axis of length 1."""

    layout: Layout
    data: Volume
    mask: Mask
    dip: Volume | None

    @classmethod
    def of(cls, layout: Layout, data: Volume, mask: Mask, dip: Volume | None) -> "Inputs":
        if mask is not None and not isinstance(mask, str):
            mask = mask.reshaped(layout.arranged(_mask_shape(mask.shape, layout.given)))
        if dip is not None:
            if _longer_axes(dip.shape) != _longer_axes(layout.given):
                raise SeisdictError(
                    f"dip= is {sizes(dip.shape)} but the data are {sizes(layout.given)}; "
                    "give one slope a sample, along axis 2 only"
                )
            dip = dip.reshaped(layout.shape)
        return cls(layout, data.reshaped(layout.shape), mask, dip)

    def read(self, box: Box) -> Block:
        data = _single(self.data.read(box))
        dip = None if self.dip is None else _single(self.dip.read(box))
        return Block(data, self._known(box, data), dip)

    def gather(self, box: Box) -> Block:
        """A block within one gather, without the axes that count gathers."""
        block, one = self.read(box), (0,) * len(self.layout.gathers)
        known, dip = (None if each is None else each[one] for each in (block.known, block.dip))
        return Block(block.data[one], known, dip)

    def finite(self, box: Box, name: str) -> Block:
        """`read`, refusing NaN and infinity unless marked missing. Messages call the data `name`."""
        block = self.read(box)
        good = np.isfinite(block.data) if block.known is None else np.isfinite(block.data) | ~block.known
        self._require(good, box, block.data, name, "remove it, or mark it missing with mask=")
        if block.dip is not None:
            self._require(np.isfinite(block.dip), box, block.dip, "dip=", "give finite slopes")
        return block

    def scan(self, digest: bool) -> Scan:
        """Refuse what no method can use, before any of it is computed."""
        any_known, peak, loudest, hashed = False, 0.0, (0,) * len(self.layout.shape), hashlib.sha256()
        for box in slabs(self.layout.shape):
            block = self.finite(box, "the input")
            size = np.abs(block.data)
            if block.known is not None:
                np.copyto(size, 0, where=~block.known)
                any_known |= bool(block.known.any())
            if size.max() > peak:
                peak, loudest = size.max(), _position(box, size.shape, size.argmax())
            for each in (block.data, block.known, block.dip) if digest else ():
                hashed.update(b"-" if each is None else np.ascontiguousarray(each).data)
        if self.mask is not None and not any_known:
            reason = "mask=auto finds only zero traces" if self.mask == "auto" else "the mask is all zero"
            raise SeisdictError(f"{reason}, so nothing is known to fill from")
        return Scan(loudest, hashed.hexdigest() if digest else "")

    def _known(self, box: Box, data: Array) -> Array | None:
        if self.mask is None:
            return None
        if not isinstance(self.mask, str):
            values = self.mask.read(box if self.mask.shape[-1] > 1 else (*box[:-1], slice(0, 1)))
            self._require(np.isfinite(values), box, values, "mask=", "use 0 for missing and 1 for known")
            return values != 0
        if self.layout.given[-1] != self.layout.shape[-1]:  # a time slice: each sample is a trace
            return data != 0
        known = (data != 0).any(axis=-1, keepdims=True)
        samples, part = self.layout.shape[-1], data.shape[-1]
        if part < samples and not known.all():  # a trace that is muted in this block may be live in another
            for start in range(0, samples, part):
                known |= (self.data.read((*box[:-1], slice(start, start + part))) != 0).any(-1, keepdims=True)
        return known

    def _require(self, good: Array, box: Box, values: Array, name: str, remedy: str) -> None:
        if good.all():
            return
        ours = _position(box, good.shape, good.argmin())
        theirs = np.unravel_index(np.ravel_multi_index(ours, self.layout.shape), self.layout.given)
        position = ", ".join(f"i{axis}={i}" for axis, i in enumerate(theirs[::-1], 1))
        what = "NaN" if np.isnan(values.flat[good.argmin()]) else "infinity (or a value beyond float32)"
        raise SeisdictError(f"{name} holds {what} at {position}, counting from 0; {remedy}")


def _position(box: Box, shape: Shape, flat: int | np.integer) -> Shape:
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


def _longer_axes(shape: Shape) -> Shape:
    return tuple(n for n in shape if n > 1)
