"""Traces on the nodes of a grid from traces anywhere, and the error to expect in each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.filling.events import by_events
from seisdict.filling.geometry import Prediction, Recorded
from seisdict.filling.kriging import by_kriging
from seisdict.filling.trial import Trial
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise

Predictor = Callable[[Recorded, Array, Noise, SignalBand, bool], Prediction]

FINEST = 8  # nodes between the traces of a line, beyond which places get a larger unit to keep tables small
HOLE = (1.5, 3.5)  # usual spacings from the nearest trace, between which a gap becomes a hole
EVENTS_IN_HOLES = 0.35  # their least share there, where kriging fades; all if they explain the data
KEPT_NOISE = 0.5  # of its level, for kriging among traces that are kept: some of it can be predicted too
UNDECIDED = 0.25  # share of the energy from which a tie between aliases is worth a warning
SPACED = {1: 12, 2: 28, 3: 64, 4: 81}  # traces that give the usual spacing, by the number of axes
# Of the expected error; these are fitted to real errors, which benchmarks/trust.py measures.
TRIAL_DEPTH = 1.3  # spacings at which as much is missed as in the trial
FADING_DEPTH = (6, 35)  # spacings over which a prediction is lost: of kriging, and of events that explain all
ERROR_BY_SPREAD = 2.5  # windows share traces, so they agree better with each other than with the truth
MOST_UNSURE = 8  # beyond it a place is in a hole, and its depth tells more
LEAST_SIGNAL = 0.05  # share of a trace's power


@dataclass(frozen=True, eq=False)
class Interpolated:
    traces: Array  # one for each target
    variance: Array  # the expected mean square error of each
    trial: Trial


def interpolated(
    recorded: Recorded, targets: Array, noise: Noise, denoising: bool, fast: bool
) -> Interpolated:
    """Events and kriging, mixed as a trial on withheld traces shows best. Places are counted in nodes.

    Unless it is `denoising`, a made trace stands among recorded ones, so its error includes their noise.
    """
    recorded, noise_left = recorded.thinned()
    noise = noise.scaled(noise_left)
    if (unit := np.ceil(recorded.spacing * min(recorded.axes, 2) / FINEST)).max() > 1:
        recorded, targets = Recorded(recorded.traces, recorded.places / unit), targets / unit
    band = SignalBand.of(recorded.traces, noise)
    trial = Trial.of(recorded, targets, noise, band)
    depth, nearest = _depths(recorded, targets)
    in_holes = max(trial.share, 1.0 if trial.explained else EVENTS_IN_HOLES)
    shares = np.interp(depth, HOLE, (trial.share, in_holes)).astype(np.float32)

    def predicted(predict: Predictor, needed: Array) -> Prediction:
        assumed = noise if denoising or predict is by_events else noise.scaled(KEPT_NOISE)
        if needed.all():
            return predict(recorded, targets, assumed, band, fast)
        whole = Prediction.of_nothing(len(targets), recorded.traces.shape[1])
        part = predict(recorded, targets[needed], assumed, band, fast)
        whole.traces[needed], whole.spread[needed] = part.traces, part.spread
        return replace(whole, undecided=part.undecided)

    if not shares.any() or shares.min() == 1:
        made = predicted(by_events if shares.any() else by_kriging, np.ones(1, bool))
    else:
        made = _mixed(predicted(by_events, shares > 0), predicted(by_kriging, shares < 1), shares, depth)
    if (undecided := max(trial.undecided, made.undecided)) > UNDECIDED:
        warn("the traces are too far apart to tell some events from their aliases; check the steep ones")
    power = np.einsum("it,it->i", recorded.traces, recorded.traces) / recorded.traces.shape[1]
    signal = np.maximum(power - trial.noise, LEAST_SIGNAL * power)[nearest]
    variance = _variance(signal, depth, made, trial, undecided)
    return Interpolated(made.traces, variance if denoising else variance + np.float32(trial.noise), trial)


def _mixed(events: Prediction, kriged: Prediction, shares: Array, depth: Array) -> Prediction:
    """Each gives way where its own windows disagree; but in a hole those share their traces, and so their
    faults, and on an alias they agree.
    """
    floor = 1e-3 * np.mean(events.spread + kriged.spread) + 1e-30
    say = np.interp(depth, HOLE, (1, 0)) * (shares <= 0.5)
    odds = ((kriged.spread + floor) / (events.spread + floor)) ** say
    shares = (shares * odds / (shares * odds + (1 - shares))).astype(np.float32)
    traces = kriged.traces + shares[:, None] * (events.traces - kriged.traces)
    return Prediction(traces, shares * events.spread + (1 - shares) * kriged.spread, 1.0, events.undecided)


def _variance(signal: Array, depth: Array, made: Prediction, trial: Trial, undecided: float) -> Array:
    """The share of the `signal` that the trial missed, more with depth, and what the windows differ by.

    Few windows cover a trace, so their spread there counts less than its usual share of the signal.
    """
    beyond = np.maximum(depth - 1, 0) / FADING_DEPTH[trial.explained]
    missed = 0 if trial.explained else np.minimum(trial.missed * np.sqrt(depth / TRIAL_DEPTH), 1)
    kept = (1 - missed) * (1 - undecided) * np.exp(-(beyond**2))
    usual = signal * made.spread.sum() / (signal.sum() + 1e-30) * np.minimum(made.unsure, MOST_UNSURE)
    return (signal * (1 - kept) + ERROR_BY_SPREAD * (made.spread + 3 * usual) / 4).astype(np.float32)


def _depths(recorded: Recorded, targets: Array) -> tuple[Array, Array]:
    """How many usual spacings each target lies from a recorded trace, and which trace that is."""
    count, places = SPACED[recorded.axes], recorded.places
    spacing = np.clip(recorded.widths(count) / count ** (1 / recorded.axes), 1, np.ptp(places, axis=0) + 1)
    if recorded.axes == 1:
        nearest = np.searchsorted((places[1:, 0] + places[:-1, 0]) / 2, targets[:, 0])
    else:
        from scipy.ndimage import distance_transform_edt

        nodes = np.rint(np.vstack([places, targets])).astype(np.int64)
        nodes -= nodes.min(axis=0)
        numbers = np.full(nodes.max(axis=0) + 1, -1, np.int32)
        numbers[*nodes[: len(places)].T] = np.arange(len(places))
        towards = distance_transform_edt(numbers < 0, spacing, return_distances=False, return_indices=True)
        nearest = numbers[*towards[:, *nodes[len(places) :].T]]
    return np.linalg.norm((targets - places[nearest]) / spacing, axis=1), nearest
