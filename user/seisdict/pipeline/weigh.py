"""The weigh step: where a trace's noise is above the usual, lean on what its neighbours predict.

A cell d of the data, whose prediction is p, becomes p + w (d − p), with w = (u + U) / (V + U) at most 1.
V is the variance of its noise, U that of its incoherent signal, and u that of the usual noise.
"""

from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.noise.evidence import BANDS, over_bands
from seisdict.noise.levels import Levels, between_windows, in_line, scaled_by_cell
from seisdict.noise.local_fourier import fourier_pass
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import local_mean
from seisdict.noise.spectrum import borne_out
from seisdict.options.common import Options

BROKEN = 0.2  # mean weight, below which a trace is no better than a gap
ALLOWED = 1.7  # times the usual variance, which is left as it is: the levels are no surer than that
GAIN_WIDTHS = (8, 1.5)  # traces, shared among the axes, and windows over which the gain is smooth
LASTING = 7  # windows, for which a rise must last to enter the gain
COOLING = np.geomspace(12, 2.4, 8)  # the threshold of each round, in deviations of the usual noise
WINDOWS = {2: (24, 48), 3: (8, 12, 32)}  # of that threshold, by the number of axes
EXCESS = (0.03, 0.3)  # noise to turn down, over the usual: from which it is worth a short loop, and two


@dataclass(frozen=True, eq=False)
class Weights:
    """The levels of the noise, split into a smooth gain, a usual spectrum, and what stands above those."""

    gain: Array  # for each sample
    usual: Array  # variance in each band, under the gain
    noise: Array  # variance of each cell, likewise
    trust: Array  # w

    @classmethod
    def of(cls, data: Array, live: Array, options: Options, cleaner: Array | None = None) -> "Weights":
        levels, samples = Levels.of(data, live, options.preset == "fast", cleaner), data.shape[-1]
        seen = levels.filled > 0.1 * levels.filled.max()
        smooth, belief = _smooth_level(levels.noise, seen), np.float32(0)
        logs = _lasting(smooth)
        if logs.any():  # a level that only follows the signal is no reason for a gain, nor for a weight
            order, shown = in_line(live), data if cleaner is None else cleaner
            slope = borne_out(between_windows(logs[order], samples), shown[order], live[order])
            belief = np.float32(np.clip(3 * slope - 1, 0, 1))
        logs *= belief
        base = (logs + (1 - belief) * smooth * (cleaner is None))[..., None]  # beside clean traces it is sure
        noise, incoherent = (
            np.exp((each - base).clip(-60, 60)) for each in (levels.noise, levels.incoherent)
        )
        usual = usual_of(noise[seen])
        trust = trust_in(np.float32(min(options.strength, 1) ** 2) * noise, ALLOWED * incoherent, usual)
        trust[~seen] = 1
        gain = np.exp(between_windows((logs / 2).clip(-14, 14), samples)) if logs.any() else np.ones(1, "f4")
        return cls(gain, usual, np.where(seen[..., None], noise, usual), trust)

    @property
    def excess(self) -> float:
        """The power of the noise that is to be turned down, over that of the usual."""
        return float(np.mean(over_bands((1 - self.trust) * self.noise)) / over_bands(self.usual))

    @property
    def broken(self) -> Array:
        """True for each trace that holds next to nothing but noise."""
        return np.asarray((self.trust @ _relevance(self.usual)).mean(axis=-1) < BROKEN)

    def level(self, sigma: float, samples: int) -> Array:
        """The noise RMS at each sample. Where it is usual it is `sigma`, which knows the spectrum better."""
        within = np.minimum(self.noise, ALLOWED * self.usual)
        power = over_bands(self.noise - within) + np.float32(sigma**2) * over_bands(within) / over_bands(
            self.usual
        )
        ends = between_windows(np.log(power + np.float32(1e-30)), samples).clip(
            max=np.log(power.max() + 1e-30)
        )
        return np.sqrt(np.maximum(between_windows(power, samples), np.exp(ends), dtype=np.float32))

    def weighed(self, data: Array, estimate: Array, known: Array) -> Array:
        return estimate + scaled_by_cell((data - estimate) * known, self.trust)


def weighed(data: Array, live: Array, known: Array, options: Options) -> tuple[Array, Weights]:
    """`data` under the gain, with about the usual noise everywhere; and the weights that made it so."""
    weights = Weights.of(data, live, options)
    even, excess = data / weights.gain, weights.excess
    if excess < EXCESS[0]:
        return even, weights
    much = excess >= EXCESS[1]
    estimate = _predicted(even, known, weights, np.zeros_like(even), COOLING if much else COOLING[1::2])
    if much:  # update the variances, which show better beside neighbours that have been cleaned
        cleaner, estimate = weights.weighed(even, estimate, known) * weights.gain, estimate * weights.gain
        weights = Weights.of(data, live, options, cleaner)
        even = data / weights.gain
        estimate = _predicted(even, known, weights, estimate / weights.gain, COOLING[len(COOLING) // 2 :])
    return weights.weighed(even, estimate, known) * live, weights


def _predicted(data: Array, known: Array, weights: Weights, estimate: Array, thresholds: Array) -> Array:
    """The signal, by weighing and a threshold in local plane waves in turn.

    The threshold cools, so that the strongest events are carried across the noisy cells first.
    """
    noise, previous = Noise.of_spectrum(weights.usual.repeat(BANDS).astype(float)), estimate
    shape = data.shape if data.ndim < 4 else (-1, *data.shape[-2:])
    window = WINDOWS[len(shape)]
    # Incoherent signal counts for less here, since round by round it would let the noise in beside it.
    weights = replace(weights, trust=np.maximum(weights.trust**2, trust_in(weights.noise, 0, weights.usual)))
    for threshold in steps(thresholds.tolist()):
        mixed = weights.weighed(
            data, estimate + (estimate - previous) / 2, known
        )  # momentum halves the rounds
        shrunk = fourier_pass(mixed.reshape(shape), noise, window, 2, deviations=threshold)
        previous, estimate = estimate, shrunk.reshape(data.shape)
    return estimate


def usual_of(cells: Array) -> Array:
    """The variance of each band that counts in a weighted mean of these `cells`: a harmonic mean."""
    cells = _some(cells.reshape(-1, len(BANDS)))
    return 1 / np.mean(1 / np.maximum(cells, np.median(cells, axis=0) / 4), axis=0)


def trust_in(noise: Array, incoherent: Array | float, usual: Array) -> Array:
    allowed = np.float32(ALLOWED) * usual + usual.max() / 100  # a band far below the others cannot matter
    return np.minimum((allowed + incoherent) / (noise + incoherent + np.float32(1e-30)), 1)


def _lasting(logs: Array) -> Array:
    """Without rises that are as short as an event."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    padded = np.pad(logs, [(0, 0)] * (logs.ndim - 1) + [(LASTING, LASTING)], "edge")
    return maximum_filter1d(minimum_filter1d(padded, LASTING), LASTING)[..., LASTING:-LASTING]


def _some(rows: Array) -> Array:
    return rows[np.random.default_rng(0).integers(len(rows), size=4096)] if len(rows) > 4096 else rows


def _relevance(usual: Array) -> Array:
    """Weights of the bands. Those far below the strongest hold only its leakage."""
    weights = BANDS * np.minimum(20 * usual / usual.max(), 1)
    return (weights / weights.sum()).astype(np.float32)


def _smooth_level(noise: Array, seen: Array) -> Array:
    """The log power by which the `noise` of each window is above the usual, but for loud traces and bands."""
    typical = np.median(_some(noise[seen]), axis=0)
    above, relevant = (noise - typical) * seen[..., None], _relevance(np.exp(typical - typical.max()))
    widths = [GAIN_WIDTHS[0] / (seen.ndim - 1)] * (seen.ndim - 1) + [GAIN_WIDTHS[1]]
    weights = seen + np.float32(1e-6)
    cover = local_mean(weights, widths)
    logs = local_mean(weights * (above @ relevant), widths) / cover
    for _ in range(2):  # towards a harmonic mean
        inverse = np.exp((logs[..., None] - above).clip(-20, 1.5)) @ relevant
        logs -= np.log(local_mean(weights * inverse, widths) / cover)
    # A change that most traces have at once, such as the first steep decay, is too quick for that smoothing.
    left = np.where(seen, above @ relevant - logs, 0).reshape(-1, seen.shape[-1])[seen.any(axis=-1).ravel()]
    logs += np.maximum(np.quantile(left, 0.3, axis=0) - 0.5, 0).astype(np.float32)
    logs -= logs[seen].mean()
    return logs * np.clip(4 * logs[seen].std() - 1, 0, 1)  # a decibel or so is chance
