"""The options that every method has."""

from dataclasses import dataclass

from seisdict.options.declare import Declared, option


@dataclass(frozen=True, kw_only=True)
class Options(Declared):
    """What decides a result. Each method extends it."""

    preset: str = option(
        "choice",
        "best result, fast result, or the published algorithm with nothing added",
        "best",
        choices=("best", "fast", "paper"),
    )
    patch: tuple[int, ...] | None = option(
        "ints", "patch size, axis 1 first; a short list repeats its last value", low=1
    )
    step: tuple[int, ...] | None = option("ints", "distance between patches, axis 1 first", low=1)
    ndim: int | None = option(
        "int", "leading axes treated together; the rest are separate gathers", low=1, high=9
    )
    sigma: float | None = option("float", "standard deviation of the noise; estimated if absent", low=0)
    strength: float = option("float", "multiplier on the noise level", 1.0, low=0, high=1000)
    denoise: bool = option("bool", "when filling traces, denoise the recorded ones too", False)
    seed: int = option("int", "seed of all random choices", 0, low=0)

    @property
    def refinement(self) -> int:
        """Output trace intervals for each input interval along axis 2."""
        return 1


def per_axis(values: tuple[int, ...], limits: tuple[int, ...]) -> tuple[int, ...]:
    """A user's list, axis 1 first, in array order (time last) and clamped to `limits`."""
    padded = values + values[-1:] * len(limits)
    return tuple(min(value, limit) for value, limit in zip(padded, limits[::-1], strict=False))[::-1]
