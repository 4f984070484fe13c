"""Noise at single frequencies: each trace's constant offset, and the hum of power lines.

Both differ at random from trace to trace. What varies smoothly along the traces is signal.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.levels import in_line
from seisdict.noise.neighbours import TINY, median_of_five, power_of
from seisdict.noise.smoothing import block_sums, local_mean, per_sample

BLOCK = 32  # samples that share a weight
STANDS_OUT = 6.0  # times the power of the frequencies around, from which a line is believed
MOST_LINES = 12  # a fundamental with its harmonics, or a frequency that drifts


def trace_offsets(data: Array, live: Array) -> tuple[Array, np.float32]:
    """The offset of each trace, which broadcasts to the data; and the part that all have, which is signal."""
    size = int(np.clip(data.shape[-1] // 4, 1, BLOCK))
    counts = block_sums(live, size)
    means = block_sums(data, size) / np.maximum(counts, 1)
    variances = block_sums(data, size, data) / np.maximum(counts, 1) - means**2
    # Quiet blocks show an offset best. The second term is what rounding leaves of a variance.
    weights = np.where(counts > size / 2, counts / (np.maximum(variances, 0) + 1e-5 * means**2 + 1e-20), 0)
    seen, offsets = np.count_nonzero(weights, axis=-1) > 2, np.zeros(data.shape[:-1], np.float32)
    if size < 4 or not seen.any():
        return offsets[..., None], np.float32(0)
    order = in_line(seen[..., None])
    shares, means = weights[order] / weights[order].sum(axis=-1, keepdims=True), means[order]
    own = np.sum(shares * means, axis=-1)
    common = np.average(own, weights=weights[order].sum(axis=-1))
    if len(own) > 4:
        # Only an offset makes all of a trace's blocks depart alike from those of its neighbours.
        rough = means - median_of_five(means)
        departures = np.sum(shares * rough, axis=-1)
        blocks = 1 / np.sum(shares**2, axis=-1)
        chance = (
            np.sum(shares * (rough - departures[:, None]) ** 2, axis=-1) / np.maximum(blocks - 1, 1e-9)
            + 1e-30
        )
        steps = np.diff(own)
        random = np.mean(
            steps[1:] * steps[:-1] < 0
        )  # 2/3 for independent offsets, and near 0 for smooth ones
        typical = np.quantile(departures**2 / chance, 0.7)
        everywhere = np.clip(typical / STANDS_OUT - 1, 0, 1) * np.clip(8 * random - 3.5, 0, 1)
        alone = np.clip(departures**2 / chance / STANDS_OUT**3 - 1, 0, 1) * np.clip(8 * random - 3.5, 0, 1)
        common += everywhere * (own.mean() - common)
        offsets[order] = everywhere * (own - _waves_in(own)) + (1 - everywhere) * alone * departures
    return offsets[..., None] + np.float32(common), np.float32(common)


def _waves_in(offsets: Array) -> Array:
    """Their mean, and the cosines that stand above the rest."""
    from scipy.fft import dct, idct

    waves = dct(offsets - offsets.mean(), norm="ortho")
    return offsets.mean() + idct(
        waves * (np.abs(waves) > STANDS_OUT * np.median(np.abs(waves))), norm="ortho"
    )


def hum(data: Array, live: Array) -> Array | None:
    """Sinusoids that last the whole record, with an amplitude and a phase for each trace, if any."""
    from scipy.fft import next_fast_len, rfft
    from scipy.ndimage import median_filter

    order, samples = in_line(live), data.shape[-1]
    if len(order[0]) < 8 or samples < 3 * BLOCK:
        return None
    traces, recorded = data[order], live[order]
    # Hum shows best where the record is quiet, and a loud trace must not decide for the rest.
    power = block_sums(traces, BLOCK, traces) / np.maximum(block_sums(recorded, BLOCK), 1)
    weights = recorded / per_sample(np.sqrt(local_mean(power, (1, 1)) + TINY), BLOCK, samples)
    size, found = next_fast_len(3 * samples, True), np.zeros_like(traces)
    some = np.linspace(0, len(traces) - 3, min(len(traces) - 2, 64)).astype(int) + np.arange(3)[:, None]
    for _ in range(MOST_LINES):
        three = rfft((traces - found)[some] * weights[some[1]], size)
        # For a plane wave of any dip, the product of the outer two is the square of the middle one.
        rough = np.mean(
            power_of(three[0] * three[2] - three[1] ** 2) / (power_of(three).sum(axis=0) + TINY), 0
        )
        # Flat beds with statics have peaks too, of twice what chance gives an offset.
        around = np.maximum(*(median_filter(rough, 45, mode="mirror", origin=side) for side in (-22, 22)))
        excess = rough / (2 * around + 1e-3 * rough.mean() + TINY)
        excess[:9] = 0
        if excess[peak := excess.argmax()] < STANDS_OUT:
            break
        wave = _sinusoids(traces - found, weights**2, peak / size, 1 / size)
        found += wave * np.float32(min(excess[peak] / STANDS_OUT - 1, 1)) * recorded
        if excess[peak] < 2 * STANDS_OUT:
            break
    if not found.any():
        return None
    result = np.zeros_like(data)
    result[order] = found
    return result


def _sinusoids(traces: Array, weights: Array, frequency: float, step: float) -> Array:
    """The weighted fit of one sinusoid to each trace, at the best frequency within a `step`."""
    times, totals = np.arange(traces.shape[1]), weights.sum(axis=1)

    def powers(values: Array, frequencies: Array) -> Array:
        waves = np.exp(-2j * np.pi * np.outer(times, frequencies)).astype(np.complex64)
        return power_of(
            ((values * weights) @ waves.view(np.float32)).view(np.complex64) * (2 / totals[:, None])
        )

    for _ in range(3):
        nearby = frequency + step * np.linspace(-1, 1, 9)
        frequency, step = nearby[(totals @ powers(traces, nearby)).argmax()], step / 4
    basis = np.stack([np.cos(2 * np.pi * frequency * times), np.sin(2 * np.pi * frequency * times)]).astype(
        "f4"
    )
    gram = (weights @ (basis[:, None] * basis).reshape(4, -1).T).reshape(-1, 2, 2).astype(float)
    sizes = (np.linalg.pinv(gram, 1e-4, hermitian=True) @ ((traces * weights) @ basis.T)[..., None])[..., 0]
    # Each trace's hum is believed as far as it stands above the frequencies beside it.
    left = traces - sizes.astype(np.float32) @ basis
    beside = powers(left, frequency + np.r_[-6:0, 1:7] / len(times)).mean(axis=1)
    own = local_mean(np.sum(sizes**2, axis=1), (1,))
    return (sizes * np.maximum(1 - beside / (own + TINY), 0)[:, None]).astype(np.float32) @ basis
