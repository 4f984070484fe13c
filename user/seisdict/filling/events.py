"""Predict traces from a few curved events, which keep one moveout across the band, along up to four axes."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.filling.geometry import SURE_NOISE, Blend, Prediction, Recorded, Window, windows_of
from seisdict.filling.pursuit import Pursuit
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.transforms.short_time import ShortTime

# By the number of axes: the traces in a window, and the windows over a place along each axis.
TRACES, OVERLAP = {1: 18, 2: 90, 3: 250, 4: 800}, {1: 2.5, 2: 2, 3: 1.6, 4: 1.4}
FAST_OVERLAP = 1.3
SLOT = 9  # periods in which events are looked for together
SCANNED = (0.35, 1.5)  # times the central frequency
LEAK = 0.2  # for each axis: the share of a stack's variance that errs alike in every window
STRETCH = 16  # samples for which a window has one weight
LONGEST_PERIOD = 64  # samples; beyond it waveforms would only grow dear


def by_events(recorded: Recorded, targets: Array, noise: Noise, band: SignalBand, fast: bool) -> Prediction:
    """Where windows overlap, one counts for more the better it fits and the less it extrapolates."""
    samples, period = recorded.traces.shape[1], min(1 / band.centre, LONGEST_PERIOD)
    in_time = ShortTime.of_size(samples, round(SLOT * period), 2, SCANNED[1] / period)
    scanned = slice(int(np.searchsorted(in_time.frequencies[:-1], SCANNED[0] / period)), None)
    stretches = -(-samples // STRETCH)
    padding = [(0, 0), (0, stretches * STRETCH - samples)]

    def fit(window: Window) -> tuple[Array, Array, Array, Array]:
        floor = SURE_NOISE * noise.sigma**2
        pursuit = Pursuit(recorded.some(window.chosen), targets[window.reached], period, floor)
        pursuit.run(in_time, scanned)
        traces, unsure = pursuit.predicted()
        left = np.pad(np.mean(pursuit.left**2, axis=0, keepdims=True), padding).reshape(stretches, -1)
        misfit = np.convolve(left.mean(axis=1), np.array([1, 2, 2, 2, 1]) / 8)[2:-2]
        energies = np.bincount(pursuit.events.undecided, pursuit.events.energies, 2)
        return np.pad(traces, padding), unsure, misfit + 1e-3 * misfit.mean() + 1e-12, energies

    overlap = FAST_OVERLAP if fast else OVERLAP[recorded.axes]
    windows = windows_of(recorded, targets, TRACES[recorded.axes], overlap)
    blend, energies = Blend(len(targets), stretches * STRETCH, stretches), np.zeros(2)
    sureness, leaked = np.full(len(targets), 1e-6), np.zeros(len(targets))
    fits = zip(steps(windows, 0.4), in_parallel(fit, windows), strict=True)
    for window, (traces, unsure, misfit, found) in fits:
        blend.add(window, traces, 1 / np.outer(unsure, misfit))
        sureness[window.reached] += 1 / unsure
        leaked[window.reached] += LEAK * recorded.axes * misfit.mean() / len(window.chosen) / unsure
        energies += found
    mean, spread = blend.mean_and_spread()
    unsure, undecided = np.median(sureness) / sureness, float(energies[1] / (energies.sum() + 1e-30))
    return Prediction(mean[:, :samples], spread / samples + leaked / sureness, unsure, undecided)
