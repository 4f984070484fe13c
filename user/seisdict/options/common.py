"""The options that every method has."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from seisdict.base.errors import SeisdictError, warn
from seisdict.options.declare import Declared, option

MOST_AXES = 9  # of an RSF file: Madagascar's own limit
LIMITS = ("fmin", "fmax", "tmin", "tmax", "addback")  # on what is removed; survey/ applies them
# The parameters that matter most, of any program or command. Help lists them first.
FIRST = (
    *("gather", "order", "qc", "keys", "bin", "mask", "denoise", "factor", "residual", "strength", "slowest"),
    *("fmax", "addback", "preset", "ndim", "head", "memsize", "method"),
)


@dataclass(frozen=True, kw_only=True)
class Options(Declared):
    """What decides a result. Each method extends it."""

    # Settings of the published algorithm: giving one, and no preset, asks for that algorithm.
    PUBLISHED_ONLY: ClassVar[tuple[str, ...]] = ()
    # Settings that do nothing when a dictionary is given, and when no trace is interpolated.
    LEARNING_ONLY: ClassVar[tuple[str, ...]] = ()
    FILLING_ONLY: ClassVar[tuple[str, ...]] = ()
    # Whether the dictionary shapes interpolated traces even when nothing is denoised.
    FILLS_WITH_ATOMS: ClassVar[bool] = False
    # Settings of the search for slopes, which dip= replaces.
    SLOPE_ONLY: ClassVar[tuple[str, ...]] = ()
    # Settings in samples a trace.
    SLOPES: ClassVar[tuple[str, ...]] = ("steepest",)

    preset: str = option(
        "choice",
        "best result (the default), fast result, or the published algorithm with nothing added",
        choices=("best", "fast", "paper"),
    )
    patch: tuple[int, ...] | None = option(
        "ints", "patch size, axis 1 first; a short list repeats its last value", low=1
    )
    step: tuple[int, ...] | None = option("ints", "distance between patches, axis 1 first", low=1)
    ndim: int | None = option(
        "int", "leading axes treated together; the rest are separate gathers", low=1, high=MOST_AXES
    )
    joint: int | None = option(
        "int", "the axis that holds vintages or components of one wavefield", low=2, high=MOST_AXES
    )
    sigma: float | None = option("float", "standard deviation of the noise; estimated if absent", low=0)
    strength: float = option("float", "multiplier on the noise level", 1.0, low=0, high=1000)
    reject: str | None = option(
        "choice", "coherent energy that is noise; common is one waveform on all channels", choices=("common",)
    )
    steepest: float | None = option(
        "float", "steepest signal, in samples a trace; what is steeper is noise", low=0, high=1e6
    )
    slowest: float | None = option(
        "float", "steepest= as a velocity, in the units of d2 over those of d1", low=1e-30
    )
    fmin: float | None = option("float", "lowest frequency that may change, in Hz", low=0)
    fmax: float | None = option("float", "highest frequency that may change, in Hz", low=0)
    tmin: float | None = option("float", "earliest time that may change, in the units of axis 1")
    tmax: float | None = option("float", "latest time that may change, in the units of axis 1")
    addback: float = option("float", "share of what was removed that is put back", 0.0, low=0, high=1)
    denoise: bool = option("bool", "when filling traces, denoise the recorded ones too", False)
    seed: int = option("int", "seed of all random choices", 0, low=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check()
        if self.steepest is not None and self.slowest is not None:
            raise SeisdictError("steepest= and slowest= set the same limit; give only one")
        for low, high in (("fmin", "fmax"), ("tmin", "tmax")):
            if len(self.given((low, high))) == 2 and getattr(self, low) >= getattr(self, high):
                raise SeisdictError(f"{low}={getattr(self, low):g} must be less than {high}=")
        if self.preset is None:
            object.__setattr__(self, "preset", "paper" if self.given(self.PUBLISHED_ONLY) else "best")
        if self.preset != "paper":
            self.drop(self.PUBLISHED_ONLY, f"it belongs to preset=paper, and preset={self.preset} was given")
        if reason := self.why_no_noise_model():
            self.drop(("reject", "steepest", "slowest"), reason)

    def check(self) -> None:
        """Refuse values that contradict each other, and drop those that others leave without effect."""

    @property
    def published(self) -> bool:
        return self.preset == "paper"

    @property
    def is_limited(self) -> bool:
        return bool(self.given(LIMITS))

    def why_no_noise_model(self) -> str | None:
        """The reason, if there is one, why what the user knows of the noise cannot be used."""
        return "preset=paper adds nothing to the published algorithm" if self.published else None

    def refinement(self, trace_axes: int) -> tuple[int, ...]:
        """Output trace intervals for each input interval along each trace axis, in array order."""
        return (1,) * trace_axes

    def respaced(self, ratio: float) -> Self:
        """The same request of traces that lie `ratio` times as far apart."""
        parameters = self.parameters()
        slopes = {
            name: parameters[name].clamped(ratio * getattr(self, name)) for name in self.given(self.SLOPES)
        }
        return replace(self, **slopes)

    def drop(self, names: Iterable[str], reason: str) -> None:
        """While the options are being made, put `names` back to their defaults, with a warning."""
        for name in self.given(names):
            warn_of_no_effect(name, reason)
            object.__setattr__(self, name, self.parameters()[name].default)


def warn_of_no_effect(name: str, reason: str) -> None:
    warn(f"{name}= has no effect because {reason}")


def per_axis(values: tuple[int, ...], limits: tuple[int, ...]) -> tuple[int, ...]:
    """A user's list, axis 1 first, in array order (time last) and clamped to `limits`."""
    padded = values + values[-1:] * len(limits)
    return tuple(min(value, limit) for value, limit in zip(padded, limits[::-1], strict=False))[::-1]
