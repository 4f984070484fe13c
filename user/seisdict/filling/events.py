"""Predict traces from a few curved events, which keep one moveout across the band, along up to four axes."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.filling.geometry import (
    FAST_OVERLAP,
    SURE_NOISE,
    Blend,
    Prediction,
    Recorded,
    Window,
    windows_of,
)
from seisdict.filling.pursuit import LENGTH, Pursuit
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.transforms.short_time import ShortTime

# By the number of axes: the traces in a window, and the windows over a node along each axis.
TRACES, OVERLAP = {1: 21, 2: 90, 3: 250, 4: 800}, {1: 2, 2: 2, 3: 1.6, 4: 1.4}
SCANNED = (0.35, 1.5)  # times the central frequency
LEAK = 0.2  # for each axis: the share of a stack's variance that errs alike in every window
LONGEST_PERIOD = 64  # samples; beyond it waveforms would only grow dear


def by_events(recorded: Recorded, targets: Array, noise: Noise, band: SignalBand, fast: bool) -> Prediction:
    """Where windows overlap, one counts for more the better it fits."""
    samples, period = recorded.traces.shape[1], min(1 / band.centre, LONGEST_PERIOD)
    in_time = ShortTime.of_size(samples, round((LENGTH + 1) * period), 2, SCANNED[1] / period)
    scanned = slice(int(np.searchsorted(in_time.frequencies[:-1], SCANNED[0] / period)), None)

    def fit(window: Window) -> tuple[Array, Array, float, Array]:
        floor = SURE_NOISE * noise.sigma**2
        pursuit = Pursuit(recorded.some(window.chosen), targets[window.reached], period, floor)
        pursuit.run(in_time, scanned)
        energies = np.bincount(pursuit.events.undecided, pursuit.events.energies, 2)
        return pursuit.predicted(), pursuit.leverages(), float(np.mean(pursuit.left**2)) + 1e-12, energies

    overlap = FAST_OVERLAP if fast else OVERLAP[recorded.axes]
    windows = windows_of(recorded, targets, TRACES[recorded.axes], overlap)
    blend, energies = Blend(len(targets), samples), np.zeros(2)
    sureness, leaked = np.full(len(targets), 1e-6), np.zeros(len(targets))
    fits = zip(steps(windows, 0.4), in_parallel(fit, windows), strict=True)
    for window, (traces, leverages, misfit, found) in fits:
        blend.add(window, traces, 1 / misfit)
        sureness[window.reached] += 1 / leverages
        leaked[window.reached] += LEAK * recorded.axes * misfit / len(window.chosen) / leverages
        energies += found
    mean, spread = blend.mean_and_spread()
    undecided = float(energies[1] / (energies.sum() + 1e-30))
    return Prediction(mean, spread / samples + leaked / sureness, undecided, np.median(sureness) / sureness)
