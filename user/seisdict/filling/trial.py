"""Try the ways to interpolate on a small block, from which some recorded traces are withheld."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.events import by_events
from seisdict.filling.geometry import Recorded
from seisdict.filling.kriging import by_kriging
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise

TRACES = {1: 48, 2: 200, 3: 400, 4: 700}  # in the block, by the number of axes
SAMPLES = 256  # for a wavelet of the usual length
WITHHELD_EVERY = 5
# Shares of the signal's power by which events may miss withheld traces, beyond a margin on the noise's.
EXPLAINED, MOSTLY, NOISE_MARGIN = 0.01, 0.04, 1.15
ALIAS_BONUS = 2.2  # on the share of the events
EVEN = 0.1  # share of a step by which evenly spaced traces may be off
REPEATING = 0.985  # correlation from one period to the next, at which the band is too narrow to tell aliases
MOST_OF_ANOTHER = 0.4  # share of a third predictor, which has learned from the withheld traces too
SLIGHT = 0.2  # a smaller share is not worth a predictor's time
WORTHWHILE = 0.97  # share of the error on withheld traces that a second predictor must bring it under


@dataclass(frozen=True, eq=False)
class Trial:
    chosen: Array  # the numbers of the block's traces
    times: slice
    block: Recorded
    withheld: Array  # bool, for each trace of the block
    predicted: Array  # the withheld traces, as the best mix predicts them
    share: float  # of the events in that mix; the rest is kriging
    explained: bool  # whether the events leave nothing but noise
    undecided: float  # see `Prediction`
    noise: float  # variance: as it was estimated, or as much as the events leave if that is less

    @classmethod
    def of(cls, recorded: Recorded, targets: Array, noise: Noise, band: SignalBand) -> "Trial":
        chosen = recorded.central(TRACES[recorded.axes], recorded.spacing)
        times = _loudest(recorded.traces[chosen], round(SAMPLES * band.stretch))
        block, numbers = recorded.some(chosen, times), np.arange(len(chosen))
        if recorded.axes > 1:
            numbers = np.random.default_rng(0).permutation(numbers)
        withheld = numbers % WITHHELD_EVERY == 2
        truth, shown = block.traces[withheld], block.some(~withheld)
        if not truth.any():
            return cls(chosen, times, block, withheld, truth, float(recorded.axes > 2), False, 0.0, 0.0)

        # Aliases show only where traces are wanted, so some such places are predicted too.
        inside = (targets >= block.places.min(axis=0)) & (targets <= block.places.max(axis=0))
        among = np.random.default_rng(0).permutation(targets[inside.all(axis=1)])[: 2 * len(chosen)]
        events = by_events(shown, np.vstack([block.places, among]), noise, band, recorded.axes > 1)
        fitted = events.traces[: len(chosen)]
        predicted, misfit = fitted[withheld], np.mean((fitted[~withheld] - shown.traces) ** 2)
        variance = min(noise.sigma**2, float(misfit))
        missed = np.mean((truth - predicted) ** 2) - NOISE_MARGIN * variance
        explained, mostly = (bool(missed <= each * np.mean(predicted**2)) for each in (EXPLAINED, MOSTLY))
        between = _between_even_steps(block.places, among)
        share, undecided = 1.0, max(events.undecided, float(between and _repetition(fitted) > REPEATING))

        # Kriging cannot span more than two axes between nodes. On a line it is cheap enough to try, and on
        # the nodes of a plane it may be finer still than events that miss more than the noise.
        cheap = recorded.axes == 1 or (recorded.axes == 2 and recorded.on_nodes and missed > variance)
        if cheap or not (explained or (recorded.axes > 2 and not recorded.on_nodes)):
            kriged = by_kriging(shown, block.places[withheld], noise, band, recorded.axes > 1).traces
            share = _best_share(truth, kriged, predicted)
            if not mostly:  # withholding widens the gaps, which flatters events that fit poorly
                share **= 3
            elif recorded.axes > 1 or between:
                share = min(1, ALIAS_BONUS * share)  # a regular pattern hides its aliases from the trial
            elif explained and missed > variance:
                share = 0.5  # both are so good that their rare failures decide, which the trial does not meet
            share = round(share) if abs(share - round(share)) < SLIGHT else share
            predicted = kriged + np.float32(share) * (predicted - kriged)
        return cls(chosen, times, block, withheld, predicted, share, explained, undecided, variance)

    @property
    def missed(self) -> float:
        """The share of the withheld signal's power that was not predicted."""
        truth = self.block.traces[self.withheld]
        if not truth.any():
            return 1.0
        error, power = (max(np.mean(each**2) - self.noise, 1e-30) for each in (truth - self.predicted, truth))
        return float(min(error / power, 1))

    def share_of(self, other: Array) -> float:
        """How much of an `other` prediction by events is worth mixing in; on rough data it is flattered."""
        share = _nearest_share(self.block.traces[self.withheld], self.predicted, other)
        share = min(share if self.share > 0.5 else share**3, MOST_OF_ANOTHER)
        return share if share >= SLIGHT else 0.0


def _nearest_share(truth: Array, first: Array, second: Array) -> float:
    """The share of `second` in the mix that is nearest the `truth`."""
    change = (second - first).astype(np.float64)
    return float(np.clip(np.vdot(truth - first, change) / (np.vdot(change, change) + 1e-30), 0, 1))


def _best_share(truth: Array, first: Array, second: Array) -> float:
    """That share, or 0 or 1 where one alone is as good."""
    share = _nearest_share(truth, first, second)
    errors = {each: np.sum((truth - first - each * (second - first)) ** 2) for each in (0.0, 1.0, share)}
    alone = 0.0 if WORTHWHILE * errors[0.0] <= errors[1.0] else 1.0
    return share if errors[share] < WORTHWHILE * errors[alone] else alone


def _between_even_steps(places: Array, targets: Array) -> bool:
    """Whether the traces are evenly spaced along an axis on which some targets lie between them."""
    for along, wanted in zip(places.T, targets.T, strict=True):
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


def _loudest(traces: Array, length: int) -> slice:
    """By amplitude, not by energy, so that many events count for more than one."""
    if traces.shape[1] <= length:
        return slice(None)
    total = np.cumsum(np.abs(traces).sum(axis=0), dtype=np.float64)
    first = int(np.argmax(total[length:] - total[:-length]))
    return slice(first, first + length)
