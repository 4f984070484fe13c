"""Which axes are treated together, and what that makes of a shape."""

import math
from dataclasses import dataclass

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import Method
from seisdict.options.common import MOST_AXES, Options
from seisdict.options.ddtf import RefiningOptions


@dataclass(frozen=True)
class Layout:
    """The user's axes without those of length 1: first the separate gathers, then one gather."""

    given: Shape
    kept: tuple[int, ...]  # the axes of `given` that count
    together: int  # how many of those, from the last, make a gather
    factors: Shape  # output intervals for each input interval, on each axis of `given`
    joint: int | None = None  # the number that `joint=` has among the kept axes

    @classmethod
    def of(cls, method: Method, shape: Shape, options: Options) -> "Layout":
        if not shape or 0 in shape:
            raise SeisdictError(f"the data, of shape {shape}, hold no trace; give samples with time last")
        kept, refines = cls.whole(shape).kept, max(options.refinement(MOST_AXES)) > 1
        if refines:  # traces of one sample are still the traces to refine
            kept = tuple(sorted({*kept, len(shape) - 1}))
        together = min(options.ndim or method.most_axes, len(kept))
        if together - bool(options.joint) > method.most_axes:
            raise SeisdictError(
                f"ndim={options.ndim} is too many: {method.program} treats at most "
                f"{method.most_axes} axes together"
            )
        joint = options.joint and _joint_axis(shape, kept, options.joint, together)
        if joint and (options.ndim is None or options.ndim < joint):
            together = min(together + 1, len(kept))
        if refines and together == 1 < len(kept):
            raise SeisdictError("factor= adds traces between neighbours, so it needs ndim=2")
        across = tuple(axis for axis in kept[-together:-1] if len(shape) - axis != options.joint)
        return cls(tuple(shape), kept, together, _factors(shape, across, options), joint)

    @classmethod
    def whole(cls, shape: Shape) -> "Layout":
        """Every axis that is longer than 1, as one gather."""
        kept = tuple(axis for axis, n in enumerate(shape) if n > 1) or (len(shape) - 1,)
        return cls(tuple(shape), kept, len(kept), (1,) * len(shape))

    @classmethod
    def listed(cls, shape: Shape) -> "Layout":
        """All the traces in one row."""
        return cls.unchanged((math.prod(shape[:-1]), shape[-1]))

    @classmethod
    def unchanged(cls, shape: Shape) -> "Layout":
        """Every axis as it is, as one gather."""
        return cls(shape, tuple(range(len(shape))), len(shape), (1,) * len(shape))

    @property
    def shape(self) -> Shape:
        return self.arranged(self.given)

    @property
    def gathers(self) -> Shape:
        return self.shape[: len(self.kept) - self.together]

    @property
    def gather(self) -> Shape:
        return self.shape[len(self.gathers) :]

    @property
    def refined(self) -> Shape:
        """The output's shape, with the user's axes."""
        return refined_shape(self.given, self.factors)

    @property
    def gather_factors(self) -> Shape:
        return self.arranged(self.factors)[len(self.gathers) :]

    def arranged(self, shape: Shape) -> Shape:
        """`shape`, which has the user's axes, on ours. A gather of one trace gets a trace axis."""
        sizes = tuple(shape[axis] for axis in self.kept)
        return sizes if self.together > 1 else (*sizes[:-1], 1, sizes[-1])


def _joint_axis(shape: Shape, kept: tuple[int, ...], number: int, together: int) -> int:
    if len(shape) - number not in kept or len(kept) < 3:
        raise SeisdictError(
            f"joint={number} must be an axis with two or more gathers, but the data are {sizes(shape)}"
        )
    joint = len(kept) - kept.index(len(shape) - number)
    if joint > together + 1 or together == 1:
        raise SeisdictError(
            f"joint={number} lies beyond the {together} axes of a gather; transpose it to follow them"
        )
    return joint


def _factors(shape: Shape, trace_axes: tuple[int, ...], options: Options) -> Shape:
    """`factor=` on each axis of `shape`. Only `trace_axes`, those within a gather, gain traces."""
    if not isinstance(options, RefiningOptions):
        asked = dict(zip(trace_axes[::-1], options.refinement(MOST_AXES)[::-1], strict=False))
        return tuple(asked.get(axis, 1) for axis in range(len(shape)))
    listed = options.factor or ()
    for number, factor in enumerate(listed if len(listed) > 1 else (), 2):
        if factor > 1 and len(shape) - number not in trace_axes:
            raise SeisdictError(
                f"factor= starts at axis 2, so its {factor} is for axis {number}, "
                f"along which a gather of these {sizes(shape)} data has one trace"
            )
    along = options.refinement(len(shape) - 1)
    return tuple(along[axis] if axis in trace_axes else 1 for axis in range(len(shape)))


def refined_shape(shape: Shape, factors: Shape) -> Shape:
    return tuple((n - 1) * factor + 1 for n, factor in zip(shape, factors, strict=True))


def longer_axes(shape: Shape) -> Shape:
    return tuple(n for n in shape if n > 1)


def sizes(shape: Shape) -> str:
    """A shape as users write it, axis 1 first."""
    return " x ".join(map(str, shape[::-1])) or "1"
