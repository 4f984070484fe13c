"""One event among the traces of a window: lay it on them, and fit it to them.

An event is a(x) w(t − τ(x)). Its delay τ and its amplitude a are polynomials of the coordinates x. Their
terms are the rows of `basis`, and their coefficients the two rows of `shape`. Traces are padded in time,
and `live` is 0 on the padding and else 1.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel

TAPS, PHASES = 8, 32  # of the interpolator: delays are rounded to 1/32 sample, an error of −43 dB at 30 Hz
SURPRISE = 2.5  # times the variance of a stack that its power must exceed to count as signal
LOUDEST = 2.5  # that a(x) may be; its mean is 1


def _interpolators() -> Array:
    """Row p delays by p / PHASES + TAPS / 2 − 1 samples: a sinc under Kaiser's taper."""
    apart = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(PHASES + 1)[:, None] / PHASES
    rows = np.sinc(apart) * np.i0(4.5 * np.sqrt(1 - (2 * apart / TAPS) ** 2)) / np.i0(4.5)
    return rows.astype(np.float32)


INTERPOLATORS = _interpolators()


@kernel
def refit(
    left: Array,
    live: Array,
    basis: Array,
    waveform: Array,
    shape: Array,
    priors: Array,
    noise: float,
    reach: int,
    rounds: int,
) -> tuple[float, float, int]:
    """Fit an event's `waveform` to traces that hold it, and its `shape` too if there are `rounds`.

    Returns the energy that it explains, the variance of the traces about it, and its strongest sample.
    """
    energy, variance, peak = 0.0, 0.0, 0
    for done in range(rounds + 1):
        fitted, explained, incoherent = trusted(stack(left, live, basis, shape, len(waveform)), noise, reach)
        energy = variance = total = 0.0
        for t in range(len(waveform)):
            waveform[t] = fitted[t]
            energy += explained[t]
            variance += incoherent[t] * fitted[t] ** 2
            total += fitted[t] ** 2
            peak = t if explained[t] > explained[peak] else peak
        if total == 0:
            return 0.0, 0.0, 0
        variance /= total
        if done < rounds:
            fit_shape(left, live, basis, waveform, shape, priors, variance)
    return energy, variance, peak


@kernel
def add_event(traces: Array, live: Array, basis: Array, shape: Array, waveform: Array, scale: float) -> None:
    width = len(waveform) + TAPS
    starts, phases, sizes, used = _laid_out(basis, shape, traces.shape[1] - width)
    delayed = _delayed(waveform, used)
    for i in range(len(traces)):
        start, phase, size = starts[i], phases[i], sizes[i] * np.float32(scale)
        for t in range(np.uint64(width)):
            traces[i, start + t] += size * delayed[phase, t] * live[start + t]


@kernel
def stack(traces: Array, live: Array, basis: Array, shape: Array, length: int) -> Array:
    """At each sample of the waveform: Σ a d, which is the adjoint of `add_event`; Σ a²; Σ d²; and Σ 1."""
    width = length + TAPS
    starts, phases, sizes, used = _laid_out(basis, shape, traces.shape[1] - width)
    values, folds = np.zeros((PHASES, width), np.float32), np.zeros((PHASES, width), np.float32)
    squares, counts = np.zeros(width + 1, np.float32), np.zeros(width + 1, np.float32)
    for i in range(len(traces)):
        start, phase, size = starts[i], phases[i], sizes[i]
        late = np.uint64(phase < PHASES // 2)
        for t in range(np.uint64(width if start else 0)):
            value, alive = traces[i, start + t], live[start + t]
            values[phase, t] += size * value
            folds[phase, t] += size * size * alive
            squares[t + late] += value * value
            counts[t + late] += alive
    sums = np.zeros((4, length), np.float32)
    for phase in range(PHASES):
        for t in range(np.uint64(length if used[phase] else 0)):
            value = fold = np.float32(0)
            for k in range(TAPS):
                value += INTERPOLATORS[phase, k] * values[phase, t + np.uint64(k)]
                fold += INTERPOLATORS[phase, k] * folds[phase, t + np.uint64(k)]
            sums[0, t] += value
            sums[1, t] += fold
    for t in range(length):
        sums[2, t], sums[3, t] = squares[t + TAPS // 2], counts[t + TAPS // 2]
    return sums


@kernel
def trusted(sums: Array, noise: float, reach: int) -> tuple[Array, Array, Array]:
    """The least-squares waveform of a `stack`, shrunk where it hardly stands above what the traces differ by.

    Also, by sample, the energy that it explains and the variance of that difference, at least `noise`.
    """
    length = sums.shape[1]
    fold, waveform = np.empty(length, np.float32), np.empty(length, np.float32)
    parts = np.zeros((3, length + 2 * reach), np.float32)
    for t in range(length):
        # Just beyond the last live samples a stack holds only their ringing.
        nearby = np.float32(0)
        for k in range(max(t - TAPS // 2, 0), min(t + TAPS // 2 + 1, length)):
            nearby = max(nearby, sums[1, k])
        fold[t] = max(sums[1, t], nearby / 2, 1)
        waveform[t] = sums[0, t] / fold[t]
        parts[0, t + reach] = waveform[t] * sums[0, t]
        parts[1, t + reach] = max(sums[2, t] - waveform[t] * sums[0, t], 0)
        parts[2, t + reach] = max(sums[3, t] - 1, 0)
    smooth = np.zeros((3, length), np.float32)
    for part in range(3):
        for k in range(2 * reach + 1):
            weight = np.float32((reach + 1 - abs(k - reach)) / (reach + 1) ** 2)
            for t in range(np.uint64(length)):
                smooth[part, t] += weight * parts[part, np.uint64(k) + t]
    explained, variance = np.empty(length, np.float32), np.empty(length, np.float32)
    for t in range(length):
        variance[t] = max(smooth[1, t] / (smooth[2, t] + 1e-3), noise)
        inside = min(1.0, (min(t, length - 1 - t) + 1) / TAPS)  # it fades at each end
        waveform[t] *= inside * max(0.0, 1 - (SURPRISE * variance[t] / (smooth[0, t] + 1e-30)) ** 2)
        explained[t] = waveform[t] * (2 * sums[0, t] - waveform[t] * fold[t])
    return waveform, explained, variance


@kernel
def fit_shape(
    traces: Array, live: Array, basis: Array, waveform: Array, shape: Array, priors: Array, variance: float
) -> None:
    """One Gauss–Newton step of `shape`, towards `traces` that hold the event.

    `priors` are the inverse variances of the coefficients, and `variance` is that of all else in the traces.
    """
    width = len(waveform) + TAPS
    starts, phases, sizes, used = _laid_out(basis, shape, traces.shape[1] - width)
    for phase in range(PHASES, 0, -1):
        used[phase] |= used[phase - 1]
    delayed = _delayed(waveform, used)
    weights, misfits = np.zeros((2, len(traces)), np.float32), np.zeros((2, len(traces)), np.float32)
    for i in range(len(traces)):
        start, phase, following, size = starts[i], phases[i], phases[i] + np.uint64(1), sizes[i]
        steepness = energy = early = weak = np.float32(0)
        for t in range(np.uint64(width if start else 0)):
            value = delayed[phase, t] * live[start + t]
            change = delayed[following, t] * live[start + t] - value
            left = traces[i, start + t] - size * value
            steepness += change * change
            energy += value * value
            early += left * change
            weak += left * value
        weights[0, i], misfits[0, i] = steepness * (size * PHASES) ** 2, early * size * PHASES
        weights[1, i], misfits[1, i] = energy, weak
    for part in range(2):
        _step(basis, weights[part], misfits[part], priors[part], variance, shape[part])
    shape[1, 0] = 1  # the waveform carries the scale


@kernel
def _step(
    basis: Array, weights: Array, misfits: Array, priors: Array, variance: float, coefficients: Array
) -> None:
    """With R = variance × priors, solve (B W Bᵀ + R) δ = B m − R c by elimination, and add δ to c."""
    terms = len(basis)
    system, weighted = np.empty((terms, terms + 1)), np.empty_like(weights)
    for j in range(terms):
        right = np.float32(0)
        for i in range(len(weights)):
            weighted[i] = basis[j, i] * weights[i]
            right += basis[j, i] * misfits[i]
        for k in range(j + 1):
            total = np.float32(0)
            for i in range(len(weights)):
                total += weighted[i] * basis[k, i]
            system[j, k] = system[k, j] = total
        system[j, terms] = right - variance * priors[j] * coefficients[j]
    damping = 1e-4 * system[0, 0] + 1e-30  # for terms that these coordinates cannot tell apart
    for j in range(terms):
        system[j, j] += variance * priors[j] + damping
    for j in range(terms):
        for k in range(terms):
            if k != j:
                ratio = system[k, j] / system[j, j]
                for column in range(j, terms + 1):
                    system[k, column] -= ratio * system[j, column]
    for j in range(terms):
        coefficients[j] += system[j, terms] / system[j, j]


@kernel
def _laid_out(basis: Array, shape: Array, last: int) -> tuple[Array, Array, Array, Array]:
    """For each trace: the first sample that the event touches, its interpolator and its amplitude.

    All are 0 where it leaves the trace. The fourth array tells which interpolators are used.
    """
    count = basis.shape[1]
    delays, sizes = np.zeros(count, np.float32), np.zeros(count, np.float32)
    for term in range(len(basis)):
        late, loud = shape[0, term], shape[1, term]
        for i in range(count):
            delays[i] += late * basis[term, i]
            sizes[i] += loud * basis[term, i]
    starts, phases = np.zeros(count, np.uint64), np.zeros(count, np.uint64)
    used = np.zeros(PHASES + 1, np.bool_)
    for i in range(count):
        if TAPS // 2 <= delays[i] < last:
            position = int(delays[i] * PHASES + 0.5)
            starts[i], phases[i] = position // PHASES - (TAPS // 2 - 1), position % PHASES
            sizes[i], used[position % PHASES] = min(max(sizes[i], 0), LOUDEST), True
        else:
            sizes[i] = 0
    return starts, phases, sizes, used


@kernel
def _delayed(waveform: Array, used: Array) -> Array:
    padded = np.zeros(len(waveform) + 2 * TAPS, np.float32)
    for t in range(len(waveform)):
        padded[t + TAPS - 1] = waveform[t]
    delayed = np.zeros((PHASES + 1, len(waveform) + TAPS), np.float32)
    for phase in range(PHASES + 1):
        for t in range(np.uint64(delayed.shape[1] if used[phase] else 0)):
            value = np.float32(0)
            for k in range(TAPS):
                value += INTERPOLATORS[phase, TAPS - 1 - k] * padded[t + np.uint64(k)]
            delayed[phase, t] = value
    return delayed
