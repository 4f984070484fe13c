"""Which axes are treated together, and what that makes of a shape."""

from dataclasses import dataclass

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import Method
from seisdict.options.common import Options


@dataclass(frozen=True)
class Layout:
    """The user's axes without those of length 1: first the separate gathers, then one gather."""

    given: Shape
    kept: tuple[int, ...]  # the axes of `given` that count
    together: int  # how many of those, from the last, make a gather
    factor: int

    @classmethod
    def of(cls, method: Method, shape: Shape, options: Options) -> "Layout":
        if not shape or 0 in shape:
            raise SeisdictError(f"the data, of shape {shape}, hold no trace; give samples with time last")
        kept, factor = cls.whole(shape).kept, options.refinement(1)[0]
        if factor > 1:  # traces of one sample are still the traces to refine
            kept = tuple(sorted({*kept, len(shape) - 1}))
        together = min(options.ndim or method.most_axes, len(kept))
        if together > method.most_axes:
            raise SeisdictError(
                f"ndim={options.ndim} is too many: {method.program} treats at most "
                f"{method.most_axes} axes together"
            )
        if factor > 1 and together == 1 < len(kept):
            raise SeisdictError(f"factor={factor} adds traces between neighbours, so it needs ndim=2")
        return cls(tuple(shape), kept, together, factor)

    @classmethod
    def whole(cls, shape: Shape) -> "Layout":
        """Every axis that is longer than 1, as one gather."""
        kept = tuple(axis for axis, n in enumerate(shape) if n > 1) or (len(shape) - 1,)
        return cls(tuple(shape), kept, len(kept), 1)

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
        axis = self.kept[-2] if self.together > 1 else None
        return tuple((n - 1) * self.factor + 1 if at == axis else n for at, n in enumerate(self.given))

    def arranged(self, shape: Shape) -> Shape:
        """`shape`, which has the user's axes, on ours. A gather of one trace gets a trace axis."""
        sizes = tuple(shape[axis] for axis in self.kept)
        return sizes if self.together > 1 else (*sizes[:-1], 1, sizes[-1])


def sizes(shape: Shape) -> str:
    """A shape as users write it, axis 1 first."""
    return " x ".join(map(str, shape[::-1])) or "1"
