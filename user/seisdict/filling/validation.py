"""Cross-validate events and kriging on a small block, from which some recorded traces are withheld."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.events import OVERLAP, TRACES, by_events
from seisdict.filling.geometry import Recorded
from seisdict.filling.kriging import by_kriging
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise

SAMPLES = 256  # in the block, for a wavelet of the usual length
WITHHELD_EVERY = 5
EXPLAINED = 0.01  # share of the signal's power that a model may miss, and still be said to explain it
NOISE_MARGIN = 1.15  # on the noise, for the error of its estimate
ALIAS_BONUS = 2.2  # on the share of the events, where even spacing hides aliases from the withheld traces
EVEN = 0.1  # share of a step by which evenly spaced traces may be off
SLIGHT = 0.2  # a smaller share is worth neither a model's time nor a warning


@dataclass(frozen=True)
class Validation:
    share: float  # of the events in the best mix; the rest is kriging
    missed: float = 1.0  # share of the withheld signal's power that this mix did not predict
    explained: bool = False  # whether the events leave nothing but noise
    undecided: float = 0.0  # see `Prediction`
    noise: float = 0.0  # variance: as it was estimated, or as much as the events leave if that is less


def cross_validated(recorded: Recorded, targets: Array, noise: Noise, band: SignalBand) -> Validation:
    axes = recorded.axes
    chosen = recorded.central(round(TRACES[axes] * OVERLAP[axes]), recorded.spacing)
    block = recorded.some(chosen, _strongest(recorded.traces[chosen], round(SAMPLES * band.dilation)))
    numbers = np.arange(len(chosen)) if axes == 1 else np.random.default_rng(0).permutation(len(chosen))
    withheld = numbers % WITHHELD_EVERY == 2
    truth, shown, known = block.traces[withheld], block.some(~withheld), block.coords
    if not truth.any():
        return Validation(float(axes > 2))

    # Aliases show only where traces are wanted, so some of those are predicted too.
    inside = ((targets >= known.min(axis=0)) & (targets <= known.max(axis=0))).all(axis=1)
    among = np.random.default_rng(0).permutation(targets[inside])[: 2 * len(chosen)]
    events = by_events(shown, np.vstack([known, among]), noise, band, axes > 1)
    fitted = events.traces[: len(chosen)]
    predicted, variance = fitted[withheld], min(noise.sigma**2, _power(fitted[~withheld] - shown.traces))
    missed = float(np.median(np.mean((truth - predicted) ** 2, axis=1))) - NOISE_MARGIN * variance
    explained, between = missed <= EXPLAINED * _power(predicted), _between_even_steps(known, among)
    share, undecided = 1.0, between * max(events.undecided, float(_repetition(fitted) > 1 - 2 * EXPLAINED))

    # Kriging cannot span more than two axes between nodes. On a line it is cheap enough to try, and on
    # the nodes of a plane it may be finer still than events that miss more than the noise.
    cheap = axes == 1 or (axes == 2 and recorded.on_nodes and missed > variance)
    if cheap or not (explained or (axes > 2 and not recorded.on_nodes)):
        kriged = by_kriging(shown, known[withheld], noise, band, axes > 1).traces
        share = _best_share(truth - kriged, predicted - kriged)
        if missed > SLIGHT**2 * _power(predicted):  # withholding widens the gaps, which flatters poor events
            share **= 3
        elif between:
            share = min(1, ALIAS_BONUS * share)
        elif missed > variance:  # their rare failures decide, which the spread of the windows shows best
            share = min(share, 0.5)
        share = round(share) if abs(share - round(share)) < SLIGHT else share
        predicted = kriged + share * (predicted - kriged)
    error, signal = (max(_power(each) - variance, 1e-30) for each in (truth - predicted, truth))
    return Validation(share, min(error / signal, 1), explained, undecided, variance)


def _best_share(error: Array, change: Array) -> float:
    """The share of `change` that leaves least of `error`; 0 or 1 where that does nearly as well."""
    share = float(np.clip(np.mean(error * change) / (_power(change) + 1e-30), 0, 1))
    mixed, alone = (_power(error - each * change) for each in (share, round(share)))
    return share if mixed < (1 - SLIGHT**2) * alone else round(share)


def _power(traces: Array) -> float:
    return float(np.mean(traces**2))


def _between_even_steps(coords: Array, targets: Array) -> bool:
    """Whether the traces are evenly spaced along an axis on which some targets lie between them."""
    for along, wanted in zip(coords.T, targets.T, strict=True):
        steps = np.diff(np.unique(along))
        if len(steps) and (step := steps.min()) > EVEN:
            off, between = (np.abs(((each - along[0]) / step + 0.5) % 1 - 0.5) for each in (along, wanted))
            if off.max() < EVEN < between.max(initial=0):
                return True
    return False


def _repetition(traces: Array) -> float:
    """The highest correlation of the traces with themselves a period later. At 1, any alias fits them."""
    samples = traces.shape[1]
    power = np.sum(np.abs(np.fft.rfft(traces, 2 * samples)) ** 2, axis=0)
    energy = np.einsum("it,it->t", traces, traces, dtype=np.float64)
    overlapping = np.sqrt(np.cumsum(energy)[::-1] * np.cumsum(energy[::-1])[::-1]) + 1e-30
    by_lag = (np.fft.irfft(power)[:samples] / overlapping)[: samples // 3 + 1]
    return float(by_lag[np.maximum.accumulate(by_lag < 0)].max(initial=0))


def _strongest(traces: Array, length: int) -> slice:
    """By amplitude, not by energy, so that many events count for more than one."""
    if traces.shape[1] <= length:
        return slice(None)
    total = np.cumsum(np.abs(traces).sum(axis=0), dtype=np.float64)
    first = int(np.argmax(total[length:] - total[:-length]))
    return slice(first, first + length)
