"""What `noise=` names, a record of noise alone or a window of the input, cut to suit each tile."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.survey.inputs import Inputs
from seisdict.survey.layout import Layout, longer_axes
from seisdict.survey.nulls import holds_only, is_null
from seisdict.survey.scan import scanned
from seisdict.survey.volumes import Box, Volume, read_traces, slabs

MOST_NOISE_SAMPLES = 1 << 20  # of noise for a tile: they fix a smooth spectrum to a few percent
SHORTEST_RECORD = 8  # samples a trace; fewer say nothing of a spectrum
USEFUL_LENGTH = 64  # samples a trace that are read however many traces there are


@dataclass(frozen=True, eq=False)
class NoiseRecord:
    source: Inputs  # with as many axes as the data
    times: slice
    own_axes: int  # how many trace axes, from the last, are the data's own channels
    digest: str | list[int]

    @classmethod
    def of(cls, noise: Volume | slice, inputs: Inputs, digest: bool) -> "NoiseRecord":
        if isinstance(noise, slice):
            return cls._window(noise, inputs)
        length = noise.shape[-1] if noise.shape and 0 not in noise.shape else 0
        _require_length(length)
        scan = scanned(Inputs.of(Layout.whole(noise.shape), noise, None, None), "noise=", digest)
        if scan.silent:
            raise SeisdictError("noise= holds only dead traces; give a record of the noise, or leave it out")
        traces, own_axes = _channels(longer_axes(noise.shape[:-1]), inputs.layout)
        shape = (1,) * (len(inputs.layout.shape) - len(traces) - 1) + (*traces, length)
        source = Inputs(Layout.unchanged(shape), noise.reshaped(shape), None, None, scan.inputs.absurd)
        return cls(source, slice(0, length), own_axes, f"{shape}{scan.digest}")

    @classmethod
    def _window(cls, window: slice, inputs: Inputs) -> "NoiseRecord":
        shape = inputs.layout.shape
        start, stop, _ = window.indices(inputs.layout.given[-1])
        _require_length(max(0, stop - start))
        times, source = slice(start, stop), replace(inputs, dip=None)
        if not any(source.read((*box[:-1], times)).live().any() for box in slabs(shape)):
            raise SeisdictError("the window of noise= is muted on every trace; give times that hold noise")
        return cls(source, times, len(shape) - 1, [start, stop])

    def for_tile(self, box: Box, axes: int) -> Array | None:
        """Noise with the last `axes` axes of the data's `box`; None if none was recorded there.

        It has the tile's number of traces if, and only if, it is on the tile's channels.
        """
        *channels, _ = self.source.layout.shape
        lead = len(box) - axes
        if self.own_axes:
            shared = len(channels) - self.own_axes
            cuts = [*[slice(0, 1)] * shared, *box[shared:-1]]
        else:
            cuts = [slice(0, 1)] * lead + _middle(channels[lead:], MOST_NOISE_SAMPLES // USEFUL_LENGTH)
        block = self.source.read((*cuts, self._times_for(math.prod(cut.stop - cut.start for cut in cuts))))
        noise = np.where(block.live(), block.data, np.float32(0))[(0,) * lead]
        if not self.own_axes:
            noise = unlike(noise, tuple(cut.stop - cut.start for cut in box[lead:-1]))
        return noise if noise.any() else None

    def for_traces(self, numbers: Array) -> Array | None:
        """As `for_tile`, for some traces of a list."""
        if not self.own_axes:
            noise = self.for_tile((slice(0, 0), slice(0, 0)), 2)
            return None if noise is None else unlike(noise, numbers.shape)
        rows = read_traces(self.source.data, numbers, self._times_for(len(numbers)))
        first = rows[:, :1]
        rows[(is_null(first, self.source.absurd) & holds_only(rows, first))[:, 0]] = 0
        return rows if rows.any() else None

    def _times_for(self, traces: int) -> slice:
        length = max(MOST_NOISE_SAMPLES // traces, USEFUL_LENGTH)
        return slice(self.times.start, min(self.times.stop, self.times.start + length))

    def moved(self, move: Callable[[Volume], Volume]) -> "NoiseRecord":
        return replace(self, source=self.source.moved(move))


def unlike(noise: Array, traces: Shape) -> Array:
    """Noise from other channels, with a dead trace added if it could be mistaken for that of `traces`."""
    return np.concatenate([noise, np.zeros_like(noise[:1])]) if noise.shape[:-1] == traces else noise


def _channels(traces: Shape, layout: Layout) -> tuple[Shape, int]:
    """The trace axes on which to see the record, and how many of them are the data's own."""
    survey, gather = layout.shape[:-1], layout.gather[:-1]
    if traces in (longer_axes(survey), (math.prod(survey),)):
        return survey, len(survey)
    extra = len(traces) - len(gather)
    if layout.gathers and layout.together > 1 and extra >= 0 and traces[extra:] == gather:
        return (math.prod(traces[:extra]), *gather), len(gather)  # one spread recorded every gather
    return ((math.prod(traces[: extra + 1]), *traces[extra + 1 :]) if extra > 0 else traces), 0


def _middle(lengths: list[int], most: int) -> list[slice]:
    """A central box of at most `most` traces."""
    size = list(lengths)
    while math.prod(size) > most:
        size[size.index(max(size))] //= 2
    return [slice((n - each) // 2, (n + each) // 2) for n, each in zip(lengths, size, strict=True)]


def _require_length(samples: int) -> None:
    if samples < SHORTEST_RECORD:
        raise SeisdictError(f"noise= has {samples} samples a trace; give {SHORTEST_RECORD} or more")
