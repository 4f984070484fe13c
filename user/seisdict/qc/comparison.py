"""A program's input beside its output, read a box at a time."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.options.qc import GAIN_WINDOW
from seisdict.survey.gain import common_level, divided
from seisdict.survey.inputs import Inputs
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.volumes import Box, Volume

BOX_SAMPLES = 1 << 20  # held at once; the dozen float64 arrays made of them take 100 MB
SLICE_TRACES = 1024  # most along a side of a slice: a picture has no pixels for more
SLICE_SAMPLES = 4096  # most down a slice: 8 s at 2 ms, so that a shot is shown to its end


@dataclass(frozen=True, eq=False)
class Piece:
    """The same box of the data before and after. What was not recorded is zero in `before`."""

    box: Box
    before: Array
    after: Array
    recorded: Array
    level: Array  # the local gain is its reciprocal

    @property
    def removed(self) -> Array:
        return np.where(self.recorded, self.before - self.after, 0)

    def gained(self) -> "Piece":
        before, after = (divided(each, self.level) for each in (self.before, self.after))
        return Piece(self.box, before, after, self.recorded, np.ones(self.level.shape))


class Comparison:
    """Data before and after a method, on the result's axes without those of length 1.

    `window` is the length of the local gain in samples, or 0 for no gain.
    """

    def __init__(
        self,
        before: Volume,
        after: Volume,
        mask: Volume | None = None,
        truth: Volume | None = None,
        window: int = GAIN_WINDOW,
        noise_level: Volume | None = None,
    ) -> None:
        layouts = [Layout.whole(volume.shape) for volume in (before, after)]
        self.layout, self.window = layouts[1], window
        coarse, self.shape = (layout.shape for layout in layouts)
        pairs = zip(coarse[:-1], self.shape, strict=False)
        self.factors = (*(max(1, (fine - 1) // max(1, n - 1)) for n, fine in pairs), 1)
        if tuple((n - 1) * factor + 1 for n, factor in zip(coarse, self.factors, strict=False)) != self.shape:
            raise SeisdictError(
                f"the data are {sizes(before.shape)} before and {sizes(after.shape)} after; "
                "give a program's input and its output"
            )
        for name, volume in (("truth", truth), ("noiseout", noise_level)):
            if volume is not None and Layout.whole(volume.shape).shape != self.shape:
                raise SeisdictError(
                    f"{name}= is {sizes(volume.shape)} but the result is {sizes(after.shape)}"
                )
        self.noise_level = noise_level and noise_level.reshaped(self.shape)
        self._before = Inputs.of(layouts[0], before, mask or "auto", None)
        self._after = Inputs.of(self.layout, after, None, None)
        self._truth = None if truth is None else Inputs.of(Layout.whole(truth.shape), truth, None, None)

    def truth(self, box: Box) -> Array | None:
        return None if self._truth is None else self._truth.finite(box, "truth=").data.astype(np.float64)

    def originals(self, box: Box) -> Box:
        """Where in `box` the input's traces lie, as against those that `factor=` added."""
        return tuple(slice(-cut.start % f, None, f) for cut, f in zip(box, self.factors, strict=True))

    def piece(self, box: Box) -> Piece:
        """Traces that `factor=` added count as gaps in the data before."""
        time, reach = box[-1], self.window // 2
        start = max(time.start - reach, 0)
        longer = (*box[:-1], slice(start, min(time.stop + reach, self.shape[-1])))
        before, after, recorded = self._read(longer)
        level = common_level(before, after, recorded, self.window) if self.window else np.ones(after.shape)
        wanted = np.s_[..., time.start - start : time.stop - start]
        return Piece(box, *(np.ascontiguousarray(each[wanted]) for each in (before, after, recorded, level)))

    def slice_shape(self, axes: tuple[int, int]) -> tuple[int, int]:
        """The size of a slice along two `axes`. A longer axis is cut to a window."""
        down = min(self.shape[axes[1]], SLICE_SAMPLES if axes[1] == len(self.shape) - 1 else SLICE_TRACES)
        return min(self.shape[axes[0]], SLICE_TRACES, BOX_SAMPLES // down), down

    def through(self, point: Shape, axes: tuple[int, int]) -> Piece:
        """The slice along two `axes` through `point`, under the gain."""
        shape, box = self.slice_shape(axes), [slice(at, at + 1) for at in point]
        for axis, size in zip(axes, shape, strict=True):
            start = min(max(point[axis] - size // 2, 0), self.shape[axis] - size)
            box[axis] = slice(start, start + size)
        # A time slice is read in strips, since the gain needs a whole window of each of its traces.
        across, is_section = box[axes[0]], axes[1] == len(point) - 1
        rows = shape[0] if is_section else max(1, BOX_SAMPLES // (shape[1] * (self.window + 1)))
        strips = []
        for start in range(across.start, across.stop, rows):
            cut = slice(start, min(start + rows, across.stop))
            strip = self.piece((*box[: axes[0]], cut, *box[axes[0] + 1 :])).gained()
            strips.append(
                [each.reshape(-1, shape[1]) for each in (strip.before, strip.after, strip.recorded)]
            )
        before, after, recorded = map(np.concatenate, zip(*strips, strict=True))
        return Piece(tuple(box), before, after, recorded, np.ones(shape))

    def _read(self, box: Box) -> tuple[Array, Array, Array]:
        after = self._after.finite(box, "the result").data.astype(np.float64)
        coarse = (
            slice(-(-cut.start // f), -(-cut.stop // f)) for cut, f in zip(box, self.factors, strict=True)
        )
        block = self._before.finite(tuple(coarse), "the input")
        before, recorded = np.zeros_like(after), np.zeros(after.shape, bool)
        originals = self.originals(box)
        recorded[originals] = block.known
        np.copyto(before[originals], block.data, where=recorded[originals])
        return before, after, recorded
