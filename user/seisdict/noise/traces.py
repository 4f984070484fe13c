"""What differs from one trace to the next: its static, its scale, and how loud its noise is.

A trace is taken to be scale × delayed(signal) + loudness × noise, where neighbours predict the signal.
"""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, blurred, median_of_neighbours, per_sample

BLOCK = 16  # samples whose errors are taken to be related
NEIGHBOURS = 4  # traces either side that a trace's amplitude is compared with
SHRINKAGE = 0.58  # power of a trace's excess noise that it is divided by: 0.5 evens it, 1 is Wiener's
HIDING_SCATTER = 30.0  # scatter over noise, beyond which no residual shows the noise
USUALLY_MISSED, SURELY_MISSED = 0.05, 0.01  # shares of the predicted power that are in a residual
AROUND = 8  # traces either side that show the bias of a prediction
FEWEST_COMPARED = 6  # traces, without which there is no usual one
UNEVEN = 1.6  # ratio of amplitudes, before any prediction, beyond which a trace is unlike its neighbours
LIKE_LOUDNESS = 0.12  # log amplitude by which the noise of like traces differs
WORTH_FITTING = 0.04  # share of the residual that statics or scales must explain
MISFIT = 0.1  # share of the predicted power that is taken to be wrong, so that loud events do not decide
LONGEST_STATIC, STATIC_STEP = 10.0, 0.5  # samples, for a usual wavelet
WIDEST_SCALE = 2.0  # ratio by which a scale may differ from what the amplitudes show
MOSTLY_NOISE = 1.7  # times the noise, up to which a residual is taken to hold no signal
SAMPLED_TRACES = 32  # that give the usual spectrum
REVERSED = 0.7  # worth of a reversed match, which half a period of delay can mimic
OUTLIER_CHANCE = 0.01  # chance of a reversed polarity, or of a static far beyond the others


def relative_amplitudes(data: Array, live: Array) -> Array | None:
    """Each trace's amplitude over its neighbours', where it clearly differs; None if it nowhere does."""
    counts = block_sums(live, 2 * BLOCK)
    alive = counts.any(axis=-1)
    if alive.sum() < FEWEST_COMPARED:
        return None
    energy = (block_sums(data, 2 * BLOCK, data) / np.maximum(counts, 1))[alive].astype(np.float32)
    usual = median_of_neighbours(energy, NEIGHBOURS)
    seen = (energy > 0) & (usual > 0)
    logs, error = _median_and_error(0.5 * (np.log(energy + ~seen) - np.log(usual + ~seen)), seen)
    differs = np.abs(logs) > np.log(UNEVEN) + 2 * error
    if not differs.any():
        return None
    amplitudes = np.ones((*alive.shape, 1), np.float32)
    amplitudes[alive, 0] = np.exp(np.clip(logs * differs, -14, 14))
    return amplitudes


@dataclass(frozen=True, eq=False)
class TraceTerms:
    """Each field broadcasts to the data, and is 0, 1 and 1 where traces do not differ."""

    statics: Array | float = 0.0  # samples
    scales: Array | float = 1.0
    loudness: Array | float = 1.0

    @classmethod
    def fit(
        cls,
        data: Array,
        live: Array,
        predicted: Array,
        noise: Noise,
        stretch: float,
        amplitudes: Array | None,
    ) -> "TraceTerms":
        """Each is drawn towards its usual value as far as the evidence for it is poor."""
        if np.count_nonzero(live.any(axis=-1)) < FEWEST_COMPARED or data.shape[-1] < 2 * BLOCK:
            return cls()
        predicted = predicted * live
        floor = noise.sigma**2 * (1 + np.mean(noise.scatter))
        weights = 1 / (floor + MISFIT * block_sums(predicted, BLOCK, predicted) / BLOCK + 1e-30)
        statics: Array | float = 0.0
        signs: Array | float = 1.0
        slope = _Regression.of(data - predicted, np.gradient(predicted, axis=-1), weights)
        if slope.worthwhile:
            weighted = predicted * per_sample(weights, BLOCK, data.shape[-1])
            statics, signs = _statics(data, weighted, slope.misfit, stretch)
            data = signs * delayed(data, -statics) * live
        scales = _scales(data, predicted, weights, np.float32(1) if amplitudes is None else amplitudes)
        return cls(
            statics, signs * scales, _loudness(data, scales * predicted, live, noise, np.ndim(scales) > 0)
        )

    @property
    def alike(self) -> bool:
        return not any(isinstance(each, np.ndarray) for each in (self.statics, self.scales, self.loudness))

    def aligned(self, data: Array, live: Array, predicted: Array, noise: Noise) -> Array:
        """`data` with one signal and one level of noise.

        A noisy trace is drawn towards its prediction, at the frequencies where noise is what parts them.
        """
        even = delayed(data, -self.statics) / self.scales
        # A trace is not called noisy for a weak signal alone: the little it holds stays.
        excess = np.square(self.loudness / np.maximum(np.abs(self.scales), 1)) - 1
        if np.ndim(self.loudness) and np.any(excess > 0):
            residual = (even - predicted) * live
            share = _noise_share(residual / np.sqrt(np.maximum(excess, 0) + 1), live, noise)
            gains = (1 + np.maximum(excess, 0) * share) ** -SHRINKAGE
            # Under a strong event much of the residual is the prediction's own error, and must stay.
            missed = USUALLY_MISSED * blurred(
                block_sums(predicted, BLOCK, predicted) / BLOCK, (0,) * (data.ndim - 1) + (1,)
            )
            doubt = missed**2 / (missed**2 + (noise.sigma**2 * (excess + 1)) ** 2 + 1e-60)
            removed = np.fft.irfft(np.fft.rfft(residual) * (1 - gains), data.shape[-1])
            even = even - removed * (1 - per_sample(doubt, BLOCK, data.shape[-1]))
        return np.where(live, even, data).astype(np.float32, copy=False)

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
    """Each trace's residual as a multiple of one waveform. Errors come from the scatter among blocks."""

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
        explained, scatter = np.sum(counted * (slope**2 * norm - chance)), np.linalg.norm(counted * chance)
        return cls(
            slope,
            bias,
            variance,
            chance,
            bool(explained > max(WORTH_FITTING * np.sum(counted * total), 4 * scatter)),
        )


def _statics(data: Array, weighted: Array, misfit: Array, stretch: float) -> tuple[Array, Array]:
    """The most probable delay and polarity of each trace, given how widely all of them spread."""
    step = STATIC_STEP * stretch
    lags = np.arange(-LONGEST_STATIC * stretch, LONGEST_STATIC * stretch + step / 2, step)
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


def _scales(data: Array, predicted: Array, weights: Array, amplitudes: Array | np.float32) -> Array | float:
    fit = _Regression.of(data - predicted, predicted, weights)
    if not fit.worthwhile:
        return 1.0
    usual = max(np.median(fit.slope**2) / 0.455 - np.median(fit.variance), 0)  # 0.455: the median of χ²
    spread = np.maximum(usual, fit.slope**2 - 9 * fit.variance)
    scales = 1 + fit.slope / np.maximum(1 + fit.bias, 1) * spread / (spread + fit.variance + 1e-30)
    # A poor prediction must not turn a trace up or down further than its own amplitude bears out.
    least, most = np.minimum(amplitudes, 1 / WIDEST_SCALE), np.maximum(amplitudes, 1) * WIDEST_SCALE
    return (np.clip(np.abs(scales), least, most) * np.where(scales < -least / 2, -1, 1)).astype(np.float32)


def _noise_share(residual: Array, live: Array, noise: Noise) -> Array:
    """At each frequency, the share of the usual trace's `residual` that is noise."""
    alive, length = live.any(axis=-1), live.shape[-1]
    some = tuple(np.argwhere(alive)[:: 1 + np.count_nonzero(alive) // SAMPLED_TRACES].T)
    power = np.abs(np.fft.rfft(residual[some])) ** 2 / live[some].sum(axis=-1, keepdims=True)
    widths = (0, max(1, length / 128))
    usual = np.median(blurred(power, widths), axis=0) / blurred(np.ones_like(power[:1]), widths)[0]
    return np.minimum(MOSTLY_NOISE * noise.power(np.fft.rfftfreq(length)) / (usual + 1e-30), 1).astype(
        np.float32
    )


def _loudness(data: Array, predicted: Array, live: Array, noise: Noise, needed: bool) -> Array | float:
    """It is read at the frequencies where the residual is noise, and not signal that was missed."""
    if np.mean(noise.scatter) > HIDING_SCATTER:
        return 1.0
    residual = data - predicted
    if (share := _noise_share(residual, live, noise)).min() < 1:
        residual = np.fft.irfft(np.fft.rfft(residual) * share**2, residual.shape[-1]) * live
    counts = block_sums(live, 2 * BLOCK)
    energy = block_sums(residual, 2 * BLOCK, residual) / np.maximum(counts, 1)
    seen = (counts >= BLOCK) & (energy > 0)
    if not (alive := seen.any(axis=-1)).any():
        return 1.0
    missed = SURELY_MISSED * block_sums(predicted, 2 * BLOCK, predicted) / np.maximum(counts, 1)
    energy = np.maximum(energy - missed, np.minimum(energy, np.median(energy[seen])))
    logs, error = _median_and_error(0.5 * np.log(energy + ~seen), seen)
    logs, error = (logs - np.median(logs[alive])) * alive, np.maximum(error, np.median(error[alive]))
    if (
        not needed
        and np.mean(np.expm1(2 * np.clip(logs, 0, 5)) * (logs > LIKE_LOUDNESS + 3 * error))
        < WORTH_FITTING / 2
    ):
        return 1.0
    logs *= np.maximum(1 - error**2 / (logs**2 + 1e-30), 0)
    return np.exp(np.clip(logs, -14, 14)).astype(np.float32)[..., None]


def _median_and_error(values: Array, seen: Array) -> tuple[Array, Array]:
    """Along the last axis, over the `seen` values. The error is judged from their quartiles."""
    ordered, count = np.sort(np.where(seen, values, np.inf)), seen.sum(axis=-1, keepdims=True)
    ranks = np.maximum(
        np.concatenate([count // 4, (count - 1) // 2, count // 2, count - 1 - count // 4], -1), 0
    )
    low, *middle, high = np.moveaxis(np.where(count > 0, np.take_along_axis(ordered, ranks, -1), 0), -1, 0)
    return (middle[0] + middle[1]) / 2, (high - low + 0.1) / np.sqrt(np.maximum(count[..., 0], 1))
