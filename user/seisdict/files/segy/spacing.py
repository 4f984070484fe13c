"""Fit a regular axis to the values of a key."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.segy.keys import is_measure

# Clustering is the length of the mean of exp(2πi value / step): 1 on a lattice, 0 for an even spread.
CLUSTERED = 0.25  # as when values scatter about their nodes by a quarter of a step
TIGHT = 0.5  # as for a fifth of a step: then the nodes are where the clusters are, whatever it costs
HISTOGRAM_CELLS = 1 << 16  # over a key's span: tens for each node of the longest line
ROUND_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6.25, 7.5, 10)  # times a power of ten


@dataclass(frozen=True)
class KeyAxis:
    key: str
    origin: float
    step: float
    size: int

    def position(self, values: Array) -> Array:
        return (values - self.origin) / self.step

    def nearest(self, values: Array) -> Array:
        return np.floor(np.clip(self.position(values), -1e18, 1e18) + 0.5).astype(np.int64)

    def centre(self, index: Array) -> Array:
        return self.origin + self.step * index


def numbers_of(name: str, text: str | None, count: int) -> list[float | None]:
    """One number a key, from a comma list; a short list repeats its last value."""
    if text is None:
        return [None] * count
    try:
        numbers = [float(each) for each in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) > count or not all(abs(x) < 1e18 and (x > 1e-18 or name != "bin") for x in numbers):
        kind = "positive numbers" if name == "bin" else "numbers"
        raise SeisdictError(f"{name}={text} must be a comma list of {kind}, at most one for each key")
    return [*numbers, *numbers[-1:] * (count - len(numbers))]


def axis_over(key: str, values: Array, step: float, origin: float | None, overhang: float = 0.0) -> KeyAxis:
    """The shortest axis whose bins hold `values`, but for an `overhang` of that many steps at each end."""
    if origin is None:
        origin = _origin(values, step, overhang)
    return KeyAxis(key, origin, step, _nodes_to(float(values.max()) - overhang * step, origin, step))


def _nodes_to(highest: float, origin: float, step: float) -> int:
    return max(math.floor(min((highest - origin) / step, 1e18) + 0.5), 0) + 1


def _origin(values: Array, step: float, overhang: float) -> float:
    """On the clusters of the values, if they have any at this step; or else so that the ends are alike."""
    lowest, highest = float(values.min()), float(values.max())
    low, high = lowest + overhang * step, highest - overhang * step
    fewest = math.floor(min(max(high - low, 0) / step, 1e18)) + 1
    cluster = np.exp(2j * np.pi * (values - lowest) / step).mean()
    origin = lowest + step * float(np.angle(cluster)) / (2 * np.pi)
    origin += step * math.floor((low - origin) / step + 0.5)
    jitter = math.sqrt(max(-2 * math.log(max(abs(cluster), 1e-9)), 0)) / (2 * np.pi)  # in steps
    is_clustered = abs(cluster) > TIGHT or (
        abs(cluster) > CLUSTERED and _nodes_to(high, origin, step) <= fewest * 1.25
    )
    if not is_clustered:
        origin = (low + high - (fewest - 1) * step) / 2
    # Surveys are laid out on round numbers, which the jitter blurs.
    for unit in (step / 2, step / 4):
        rounded = unit * round(origin / unit)
        holds_all = rounded - step / 2 <= low and _nodes_to(high, rounded, step) <= _nodes_to(
            high, origin, step
        )
        if abs(rounded - origin) < step * min(jitter / 2, 0.05) and holds_all:
            return round(rounded, 6)
    return round(origin, 6)


def exact_step(key: str, values: Array) -> float | None:
    """The largest step that puts every value on a node. Measures may have been rounded to get there."""
    distinct = np.unique(np.round(values, 6))
    if distinct.size == 1:
        return 1.0
    apart = np.diff(distinct)
    if not is_measure(key):
        return float(np.gcd.reduce(apart.astype(np.int64))) or 1.0
    smallest = apart[apart < 1.25 * apart.min()].mean()
    index = np.cumsum(np.rint(apart / smallest))
    step = float((distinct[-1] - distinct[0]) / index[-1])
    if np.abs(distinct[1:] - distinct[0] - index * step).max() > 0.1 * step:
        return None
    return float(f"{step:.9g}")


def cluster_step(values: Array) -> float | None:
    """The step of the nodes about which `values` scatter, if there are such nodes."""
    distinct = np.unique(np.round(values, 6))
    if distinct.size < 3:
        return None
    span, padding = float(distinct[-1] - distinct[0]), 16
    counts = np.histogram(values, HISTOGRAM_CELLS)[0]
    clustering = np.abs(np.fft.rfft(counts, padding * HISTOGRAM_CELLS)) / values.size
    cycles = np.arange(clustering.size) / padding  # over the span
    # Fewer cycles are the shape of the survey, and more are the unit to which the values were rounded.
    clustering[(cycles < 1.75) | (cycles > span / (2.5 * np.quantile(np.diff(distinct), 0.25)))] = 0
    peaks = (clustering > np.roll(clustering, 1)) & (clustering >= np.roll(clustering, -1))
    peaks &= np.roll(clustering, 1) > 0
    by_chance = 3.5 / math.sqrt(values.size)
    peaks &= clustering >= max(0.8 * clustering[peaks].max(initial=0), CLUSTERED, by_chance)
    if not peaks.any():
        return None
    step = span / float(cycles[peaks.argmax()])  # the later peaks are its harmonics
    drift = 0.15 * step / span  # relative change of step that moves the last node by that share of one
    roundest = [round_step(step), *(float(f"{step:.{digits}g}") for digits in range(2, 9))]
    return next((each for each in roundest if abs(each / step - 1) < drift), step)


def round_step(step: float) -> float:
    decade = 10.0 ** math.floor(math.log10(step))
    return float(
        f"{min((each * decade for each in ROUND_STEPS), key=lambda near: abs(math.log(near / step))):.6g}"
    )
