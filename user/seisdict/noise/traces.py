"""What differs from one trace to the next: its static, its scale and its polarity.

A trace is taken to be scale × delayed(signal) + noise, where neighbours predict the signal.
"""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, median_of_neighbours, per_sample

BLOCK = 16  # samples whose errors are taken to be related
AROUND = 8  # traces either side that show the bias of a prediction
FEWEST_COMPARED = 6  # traces, without which there is no usual one
WORTH_FITTING = 0.04  # share of the residual that statics or scales must explain
MISFIT = 0.1  # share of the predicted power that is taken to be wrong, so that loud events do not decide
LONGEST_STATIC, STATIC_STEP = 10.0, 0.5  # samples, for a usual wavelet
WIDEST_SCALE = 2.0  # ratio: a poor prediction must not turn a trace up or down by more
REVERSED = 0.7  # worth of a reversed match, which half a period of delay can mimic
OUTLIER_CHANCE = 0.01  # chance of a reversed polarity, or of a static far beyond the others


@dataclass(frozen=True, eq=False)
class TraceTerms:
    """Each field broadcasts to the data, and is 0 and 1 where traces do not differ."""

    statics: Array | float = 0.0  # samples
    scales: Array | float = 1.0

    @classmethod
    def fit(cls, data: Array, live: Array, predicted: Array, noise: Noise, dilation: float) -> "TraceTerms":
        """Each is drawn towards its usual value as far as the evidence for it is poor."""
        if np.count_nonzero(live.any(axis=-1)) < FEWEST_COMPARED or data.shape[-1] < 2 * BLOCK:
            return cls()
        predicted = predicted * live
        weights = 1 / (noise.sigma**2 + MISFIT * block_sums(predicted, BLOCK, predicted) / BLOCK + 1e-30)
        statics: Array | float = 0.0
        signs: Array | float = 1.0
        slope = _Regression.of(data - predicted, np.gradient(predicted, axis=-1), weights)
        if slope.worthwhile:
            weighted = predicted * per_sample(weights, BLOCK, data.shape[-1])
            statics, signs = _statics(data, weighted, slope.misfit, dilation)
            data = signs * delayed(data, -statics) * live
        return cls(statics, signs * _scales(data, predicted, weights))

    @property
    def alike(self) -> bool:
        return not any(isinstance(each, np.ndarray) for each in (self.statics, self.scales))

    def aligned(self, data: Array, live: Array) -> Array:
        return np.where(live, delayed(data, -self.statics) / self.scales, data).astype(np.float32, copy=False)

    def restored(self, estimate: Array) -> Array:
        return estimate if self.alike else delayed(self.scales * estimate, self.statics)


def delayed(data: Array, samples: Array | float) -> Array:
    """What leaves one end of a trace enters at the other, so that the opposite delay undoes it."""
    if not np.any(samples):
        return data
    frequencies = np.fft.rfftfreq(data.shape[-1]).astype(np.float32)
    frequencies[frequencies == 0.5] = 0  # a wave at Nyquist has no phase
    angles = np.float32(2 * np.pi) * frequencies * samples
    return np.fft.irfft(np.fft.rfft(data) * (np.cos(angles) - 1j * np.sin(angles)), data.shape[-1])


@dataclass(frozen=True, eq=False)
class _Regression:
    """Each trace's residual as a multiple of one waveform. Errors come from the spread among blocks."""

    slope: Array
    bias: Array  # that was taken from the slope
    variance: Array  # of the slope
    misfit: Array  # weighted power of the residual in the waveform's band
    worthwhile: bool

    @classmethod
    def of(cls, residual: Array, waveform: Array, weights: Array) -> "_Regression":
        products, norms, left = (
            weights * block_sums(first, BLOCK, second)
            for first, second in ((residual, waveform), (waveform, waveform), (residual, residual))
        )
        norm = norms.sum(axis=-1, keepdims=True) + 1e-9
        # What a trace has in common with those around it is the prediction's own bias.
        bias = np.zeros(norm.shape)
        if (alive := norms.any(axis=-1)).any():
            bias[alive] = median_of_neighbours((products.sum(axis=-1, keepdims=True) / norm)[alive], AROUND)
        products -= bias * norms
        slope = products.sum(axis=-1, keepdims=True) / norm
        chance = np.sum(products**2, axis=-1, keepdims=True) / norm
        variance = np.sum((products - slope * norms) ** 2, axis=-1, keepdims=True) / norm**2
        # A loud trace must not decide for the rest.
        total = left.sum(axis=-1, keepdims=True) + 1e-9
        counted = np.minimum(total, 10 * np.median(total[total > 1e-9]) if left.any() else 1) / total
        explained, spread = np.sum(counted * (slope**2 * norm - chance)), np.linalg.norm(counted * chance)
        return cls(
            slope,
            bias,
            variance,
            chance,
            bool(explained > max(WORTH_FITTING * np.sum(counted * total), 4 * spread)),
        )


def _statics(data: Array, weighted: Array, misfit: Array, dilation: float) -> tuple[Array, Array]:
    """The most probable delay and polarity of each trace, given how widely all of them spread."""
    step = STATIC_STEP * dilation
    lags = np.arange(-LONGEST_STATIC * dilation, LONGEST_STATIC * dilation + step / 2, step)
    waves = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(data.shape[-1]), lags)).astype(np.complex64)
    correlation = ((np.fft.rfft(data) * np.fft.rfft(weighted).conj()) @ waves).real * (2 / data.shape[-1])
    evidence = correlation / (misfit + 1e-9)
    evidence = np.maximum(evidence, np.log(OUTLIER_CHANCE) - REVERSED * evidence)
    spread = lags[-1] / 3
    for _ in range(6):
        belief = evidence + np.logaddexp(
            -0.5 * (lags / spread) ** 2, np.log(OUTLIER_CHANCE * spread / lags[-1])
        )
        best = belief[..., 1:-1].argmax(axis=-1, keepdims=True) + 1
        before, at, after = (np.take_along_axis(belief, best + side, -1) for side in (-1, 0, 1))
        bend = np.maximum(2 * at - before - after, (step / spread) ** 2)
        statics = lags[best] + step * np.clip((after - before) / (2 * bend), -1, 1)
        spread = float(np.sqrt(np.mean(np.minimum(statics**2, 9 * spread**2) + step**2 / bend)))
    reversed_ = np.take_along_axis(correlation / (misfit + 1e-9), best, -1) < np.log(OUTLIER_CHANCE) / 2
    return statics.astype(np.float32), np.where(reversed_, -1, 1).astype(np.float32)


def _scales(data: Array, predicted: Array, weights: Array) -> Array | float:
    fit = _Regression.of(data - predicted, predicted, weights)
    if not fit.worthwhile:
        return 1.0
    usual = max(np.median(fit.slope**2) / 0.455 - np.median(fit.variance), 0)  # 0.455: the median of χ²
    spread = np.maximum(usual, fit.slope**2 - 9 * fit.variance)
    scales = 1 + fit.slope / np.maximum(1 + fit.bias, 1) * spread / (spread + fit.variance + 1e-30)
    least, most = 1 / WIDEST_SCALE, WIDEST_SCALE
    return (np.clip(np.abs(scales), least, most) * np.where(scales < -least / 2, -1, 1)).astype(np.float32)
