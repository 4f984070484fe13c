"""One pass over the inputs before any work: refuse what no method can use, and find the null traces."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from statistics import median_low

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.survey.inputs import INPUT, Inputs, position_in
from seisdict.survey.nulls import ABSURD_RATIO, SHORTEST_NULL, holds_only, is_null
from seisdict.survey.volumes import ArrayVolume, Box, slabs

SAMPLES_A_SLAB = 1 << 18  # 1 MB, so that the several passes over it find it in the cache
MOST_NAMED = 3  # null values in the line that names them


@dataclass(frozen=True)
class Scan:
    inputs: Inputs  # which now know what value is absurd
    loudest: Shape  # position of the largest recorded sample
    digest: str  # of everything that can shape the result, if it was asked for
    silent: bool  # nothing but zeros was recorded


def scanned(inputs: Inputs, name: str, digest: bool) -> Scan:
    """Messages call the data `name`."""
    layout, hashed, constants = inputs.layout, hashlib.sha256(), _ConstantTraces()
    can_be_null = layout.given[-1] >= SHORTEST_NULL
    hides_data = keeps_data = False
    any_known, peak, loudest, typical = False, 0.0, (0,) * len(layout.shape), []
    unjudged = replace(inputs, absurd=math.inf)
    for box in slabs(layout.shape, SAMPLES_A_SLAB):
        raw = inputs.data.read(box)
        block = replace(unjudged, data=_Held(raw)).finite(box, name)
        size = np.abs(block.data)
        if block.known is not None:
            hides_data = hides_data or bool((size > 0).any())
            np.copyto(size, 0, where=~block.known)
            keeps_data = keeps_data or bool(size.any())
            any_known |= bool(block.known.any())
        peaks = size.max(axis=-1, keepdims=True)
        if can_be_null:
            constant = holds_only(raw, raw[..., :1])
            counts = (
                True if block.known is None or inputs.mask == "auto" else block.known.any(-1, keepdims=True)
            )
            constants.add(box, raw[..., :1], constant & counts)
            peaks[constant] = 0
        if peaks.any():
            typical.append(median_low(peaks[peaks > 0].tolist()))
        if peaks.max() > peak:
            trace = np.unravel_index(peaks.argmax(), peaks.shape)[:-1]
            peak, loudest = peaks.max(), position_in(box, peaks.shape, peaks.argmax())
            loudest = (*loudest[:-1], int(size[trace].argmax()))
        for each in (block.data, block.known, block.dip) if digest else ():
            hashed.update(b"-" if each is None else np.ascontiguousarray(each).data)
    if inputs.mask is not None and not any_known:
        reason = "mask=auto finds only empty traces" if inputs.mask == "auto" else "the mask is all zero"
        raise SeisdictError(f"{reason}, so nothing is known to fill from")
    if hides_data and not keeps_data:
        raise SeisdictError(
            "the mask keeps only dead traces; it must be 1 on the live ones and 0 in the gaps"
        )
    inputs = replace(inputs, absurd=ABSURD_RATIO * median_low(typical) if typical else math.inf)
    constants.name_nulls(inputs, name)
    return Scan(inputs, loudest, hashed.hexdigest() if digest else "", peak == 0)


class _Held(ArrayVolume):
    """A slab that has been read, standing in for its volume so that it is not read again."""

    def read(self, box: Box) -> Array:
        return self.array


@dataclass
class _ConstantTraces:
    """For each value, as text so that NaN equals itself: how many traces hold only that, and the first."""

    found: dict[str, tuple[int, Shape]] = field(default_factory=dict)

    def add(self, box: Box, values: Array, constant: Array) -> None:
        where = np.flatnonzero(constant & (values != 0))
        if not where.size:
            return
        distinct = np.unique(values.ravel()[where], return_index=True, return_counts=True)
        for value, index, count in zip(*distinct, strict=True):
            earlier, first = self.found.get(str(value), (0, position_in(box, values.shape, where[index])))
            self.found[str(value)] = earlier + int(count), first

    def name_nulls(self, inputs: Inputs, name: str) -> None:
        with np.errstate(over="ignore"):
            values = np.array([float(text) for text in self.found], np.float32)
        null = is_null(values, inputs.absurd) | ~np.isfinite(values)
        if not null.any():
            return
        counts, firsts = zip(
            *(each for each, chosen in zip(self.found.values(), null, strict=True) if chosen), strict=True
        )
        listed = " or ".join(f"{value:g}" for value in values[null][:MOST_NAMED])
        fate = "they are taken as gaps" if inputs.mask == "auto" else "they are left out"
        if inputs.mask is None and name == INPUT:
            fate = "they come out as zeros, and mask=auto would fill them"
        warn(
            f"{name} has {sum(counts)} null trace(s) that hold only {listed}, "
            f"the first at {inputs.position_text(min(firsts), 2) or 'i2=0'}, counting from 0; {fate}"
        )
