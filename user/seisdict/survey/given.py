"""What a user gives a run, and whether the parameters make sense with it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.methods.catalogue import Method
from seisdict.options.common import LIMITS, Options, warn_of_no_effect
from seisdict.options.ddtf import RefiningOptions
from seisdict.options.running import Running
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.inputs import Mask
from seisdict.survey.layout import MOST_AXES, Layout
from seisdict.survey.volumes import Volume

ACROSS_TRACES = ("reject", "steepest", "slowest")
PLAUSIBLE_SLOPES = 0.05, 200  # samples a trace; a limit outside them suggests metres mixed with kilometres
# What an axis is called that counts traces, and so tells no distance: a name, or a byte of the header.
COUNTERS = r"trac[eflr]|fldr|ep|cdpt?|[xi]line|sp|record|channel|shot|\d+:\w+"


@dataclass(frozen=True, eq=False)
class Given:
    data: Volume
    mask: Mask = None
    dip: Volume | None = None
    noise: Volume | slice | None = None  # a record of noise alone, or the samples of each trace that are
    coordinates: Coordinates | None = None
    dictionary: Dictionary | None = None

    def layout(self, method: Method, options: Options) -> Layout:
        """Of the input, or with coordinates of the grid."""
        shape = self.data.shape
        return Layout.of(method, (*self.coordinates.nodes, shape[-1]) if self.coordinates else shape, options)

    def interpolates(self, options: Options) -> bool:
        return self.mask is not None or self.coordinates is not None or _refines(options)

    def require_errors(self, options: Options) -> None:
        if not self.interpolates(options):
            raise SeisdictError(
                "error= is that of interpolated traces; give it with mask=, factor= or coords="
            )
        if options.published:
            raise SeisdictError("error= is not estimated by the published algorithms; leave out preset=paper")

    def checked(self, options: Options, running: Running, residual: bool = False) -> "Given":
        """Refuse what cannot be combined, and warn of each parameter that will have no effect."""
        if self.coordinates is not None:
            clashes = {
                "factor= refines a grid": _refines(options),
                "joint= names an axis of a grid": options.joint is not None,
                "dip= gives slopes on a grid": self.dip is not None,
                "residual= needs the input and the output on one grid": residual,
                "domain=seislet takes coefficients": getattr(options, "domain", None) == "seislet",
            }
            for clash in filter(clashes.get, clashes):
                raise SeisdictError(f"{clash}, so it cannot go with coords=; leave it out")
        if not self.interpolates(options):
            if running.holdout:
                raise SeisdictError(
                    "holdout= tests the filling of traces; give it with mask=, factor= or coords="
                )
            for name in options.given(options.FILLING_ONLY):
                warn_of_no_effect(name, "no trace is interpolated without mask=, factor= or coords=")
        elif not options.denoise:
            for name in options.given(("reject", "steepest", *LIMITS)):
                alias = " (and so for slowest=)" * (name == "steepest")
                warn_of_no_effect(name, f"recorded traces are kept as they are{alias}; add denoise=y")
            if options.published and isinstance(options, RefiningOptions) and options.sigma is not None:
                warn_of_no_effect(
                    "sigma", "the published interpolation has its own thresholds; add denoise=y"
                )
            by_dictionary = options.FILLS_WITH_ATOMS or self.dip is not None or options.why_no_noise_model()
            own = [name for name in options.parameters() if name not in (*Options.parameters(), "factor")]
            idle = [*options.given(("patch", "step", *own)), *["dict"] * (self.dictionary is not None)]
            for name in () if by_dictionary else idle:
                warn_of_no_effect(name, "interpolation uses no dictionary unless denoise=y is given")
        if self.dictionary is not None:
            for name in options.given(options.LEARNING_ONLY):
                warn_of_no_effect(name, "dict= takes the place of learning")
        if self.dip is not None:
            for name in options.given(options.SLOPE_ONLY):
                warn_of_no_effect(name, "dip= gives the slopes")
        if self.noise is not None and (reason := options.why_no_noise_model()):
            warn_of_no_effect("noise", reason)
            return replace(self, noise=None)
        return self


def _refines(options: Options) -> bool:
    return max(options.refinement(MOST_AXES)) > 1


def counts_traces(label: str) -> bool:
    return re.fullmatch(f"(rank:)?({COUNTERS})s?( number)?", label.lower()) is not None


def no_distance(label: str) -> SeisdictError:
    return SeisdictError(
        f"slowest= needs the distance between traces, and only their numbers ({label}) are known; "
        "give steepest=, in samples a trace"
    )


def with_slope_limit(options: Options, layout: Layout, interval: Callable[[int], float | None]) -> Options:
    """`options` with `slowest=` turned into `steepest=`. `interval(1)` is d1, and so on, or None if unknown.

    Where the trace axes differ, the widest sets the limit, so that no faster event is lost along any.
    """
    if layout.together == 1:
        for name in options.given(ACROSS_TRACES):
            warn_of_no_effect(name, "each gather is one trace")
        return replace(options, reject=None, steepest=None, slowest=None)
    if options.slowest is None:
        return options
    shape: Shape = layout.given
    within = [len(shape) - axis for axis in layout.kept[-layout.together : -1]]
    numbers = [1, *([number for number in within if number != options.joint] or [2])]
    sample, *spacings = (abs(interval(number) or 0) for number in numbers)
    for number, step in zip(numbers, (sample, *spacings), strict=True):
        if not 0 < step < math.inf:
            raise SeisdictError(f"slowest= is a velocity, so it needs d{number}; give that, or use steepest=")
    steepest = max(spacings) / sample / options.slowest
    if not PLAUSIBLE_SLOPES[0] <= steepest <= PLAUSIBLE_SLOPES[1]:
        warn(
            f"slowest={options.slowest:g} with d1={sample:g} and traces {max(spacings):g} apart means "
            f"steepest={steepest:.3g} samples a trace; check that the units agree"
        )
    return replace(options, slowest=None, steepest=options.parameters()["steepest"].clamped(steepest))
