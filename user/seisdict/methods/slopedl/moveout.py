"""Kernels for one event in a patch: find its moveout, fit its waveform, and lay it out on any traces.

An event of slope s and curvature c holds w(t − s x − c x²) on trace x, counted from the middle of the
patch. Its waveform w is longer than the patch, by the same margin at each end, as steep events enter and
leave through the top and bottom.
"""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel

HALF = 6  # taps on each side of the band-limited shift
PHASES = 256  # fractions of a sample for which the shift is tabulated
STRAIGHT_BONUS = 1.05  # or two crossing events would pass for one that curves
SCAN_PHASES = 4  # fractions of a sample that the coarse scan tells apart


def _shift_filters() -> Array:
    """Row p interpolates at p / PHASES past a sample, from HALF − 1 samples before it to HALF after."""
    distance = np.arange(1 - HALF, HALF + 1) - np.arange(PHASES)[:, None] / PHASES
    taper = np.i0(5.5 * np.sqrt(1 - (distance / HALF) ** 2)) / np.i0(5.5)
    return np.asarray(np.sinc(distance) * taper, np.float32)


FILTERS = _shift_filters()


@kernel
def _tap(waveform_length: int, samples: int, shift: float) -> tuple[int, int]:
    """First waveform sample that a trace delayed by `shift` reads, and the filter it reads through."""
    margin = (waveform_length - samples) // 2
    shift = min(max(shift, HALF - margin), margin - HALF)
    position = int(np.rint((margin - shift) * PHASES))
    return position // PHASES + 1 - HALF, position % PHASES


@kernel
def spread(waveform: Array, shifts: Array, patch: Array) -> None:
    """Add to each trace of `patch` the waveform delayed by its shift."""
    samples = patch.shape[1]
    for x in range(len(shifts)):
        first, phase = _tap(len(waveform), samples, shifts[x])
        trace = patch[x]
        for k in range(2 * HALF):
            weight, source = FILTERS[phase, k], waveform[first + k :]
            for t in range(samples):
                trace[t] += weight * source[t]


@kernel
def stack(patch: Array, shifts: Array, waveform: Array) -> None:
    """The adjoint of `spread`: add to `waveform` the traces, aligned."""
    samples = patch.shape[1]
    aligned = np.empty(samples + 2 * HALF - 1, np.float32)
    padded = np.zeros(samples + 4 * HALF, np.float32)
    for x in range(len(shifts)):
        first, phase = _tap(len(waveform), samples, shifts[x])
        for t in range(samples):
            padded[2 * HALF + t] = patch[x, t]
        aligned[:] = 0
        for k in range(2 * HALF):
            weight, source = FILTERS[phase, k], padded[2 * HALF - k :]
            for t in range(len(aligned)):
                aligned[t] += weight * source[t]
        target = waveform[first:]
        for t in range(len(aligned)):
            target[t] += aligned[t]


@kernel
def moveout(traces: int, slope: float, curvature: float) -> Array:
    """The shift of each trace, in samples."""
    shifts = np.empty(traces)
    for index in range(traces):
        x = index - (traces - 1) / 2
        shifts[index] = slope * x + curvature * x * x
    return shifts


@kernel
def lay_out(waveforms: Array, slopes: Array, curvatures: Array, patches: Array) -> None:
    """Add one event to each of the `patches`."""
    for i in range(len(patches)):
        spread(waveforms[i], moveout(patches.shape[1], float(slopes[i]), float(curvatures[i])), patches[i])


@kernel
def fit_waveform(patch: Array, shifts: Array, waveform: Array, rounds: int) -> float:
    """Set `waveform` to the mean of `patch` along `shifts`; return the energy that it explains.

    Fractional shifts blur the ends of the traces, so later `rounds` add the mean of what is left over,
    which converges to the least-squares waveform.
    """
    samples = patch.shape[1]
    fold = np.zeros(len(waveform), np.float32)
    for x in range(len(shifts)):
        first, phase = _tap(len(waveform), samples, shifts[x])
        covered = fold[first + HALF - 1 :]
        for t in range(1, samples):
            covered[t] += 1
        covered[0] += 1 - phase / PHASES
        covered[samples] += phase / PHASES
    waveform[:] = 0
    left, update = patch.copy(), np.empty_like(waveform)
    for _ in range(rounds):
        update[:] = 0
        stack(left, shifts, update)
        for t in range(len(waveform)):
            update[t] /= -max(fold[t], np.float32(1))
            waveform[t] -= update[t]
        spread(update, shifts, left)
    explained = np.float32(0)
    for x in range(len(shifts)):
        for t in range(samples):
            explained += patch[x, t] * patch[x, t] - left[x, t] * left[x, t]
    return float(explained)


@kernel
def semblances(patch: Array, slopes: Array, curvatures: Array, length: int) -> Array:
    """Σₜ(Σₓ A)² / (traces Σₜ Σₓ A²) of the patch A, aligned on `length` samples, for every moveout."""
    traces, samples = patch.shape
    margin = (length - samples) // 2
    advanced = np.zeros((SCAN_PHASES, traces, samples), np.float32)
    padded = np.zeros(samples + 2 * HALF, np.float32)
    energy = np.float32(1e-30)
    for x in range(traces):
        for t in range(samples):
            padded[HALF + t] = patch[x, t]
            energy += patch[x, t] * patch[x, t]
        for phase in range(SCAN_PHASES):
            trace = advanced[phase, x]
            for k in range(2 * HALF):
                weight, source = FILTERS[phase * PHASES // SCAN_PHASES, k], padded[k + 1 :]
                for t in range(samples):
                    trace[t] += weight * source[t]
    values = np.empty((len(curvatures), len(slopes)), np.float32)
    total = np.empty(length, np.float32)
    for c in range(len(curvatures)):
        for s in range(len(slopes)):
            total[:] = 0
            for index in range(traces):
                x = index - (traces - 1) / 2
                shift = min(max(slopes[s] * x + curvatures[c] * x * x, -margin), margin)
                position = int(np.rint(shift * SCAN_PHASES))
                first, phase = np.uint64(margin - position // SCAN_PHASES), position % SCAN_PHASES
                for u in range(np.uint64(samples)):
                    total[first + u] += advanced[phase, index, u]
            power = np.float32(0)
            for t in range(length):
                power += total[t] * total[t]
            values[c, s] = power / (traces * energy)
    return values


@kernel
def best_event(patch: Array, slopes: Array, curvatures: Array, waveform: Array) -> tuple[float, float]:
    """Slope and curvature of the event that best fits `patch`; its waveform goes into `waveform`.

    The evenly spaced candidate of greatest semblance is refined, between its neighbours, to the top of a
    parabola through the energies that three fits explain.
    """
    scan = semblances(patch, slopes, curvatures, len(waveform))
    scan[len(curvatures) // 2] *= STRAIGHT_BONUS
    peak = np.argmax(scan)
    best = np.array([slopes[peak % len(slopes)], curvatures[peak // len(slopes)]])
    explained = np.empty(3)
    for axis, grid in enumerate((slopes, curvatures)):
        if len(grid) > 1 and (axis == 0 or peak // len(slopes) != len(curvatures) // 2):
            centre, spacing = best[axis], grid[1] - grid[0]
            for side in range(3):
                best[axis] = centre + (side - 1) * spacing / 2
                explained[side] = fit_waveform(patch, moveout(len(patch), best[0], best[1]), waveform, 1)
            bend = max(2 * explained[1] - explained[0] - explained[2], 1e-30)
            move = min(max((explained[2] - explained[0]) / (4 * bend), -1.0), 1.0)
            best[axis] = min(max(centre + move * spacing, grid[0]), grid[-1])
    fit_waveform(patch, moveout(len(patch), best[0], best[1]), waveform, 3)
    return best[0], best[1]
