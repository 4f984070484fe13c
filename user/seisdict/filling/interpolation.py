"""Traces on the nodes of a grid from traces anywhere, and the error to expect in each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.filling.events import by_events
from seisdict.filling.geometry import SURE_NOISE, Prediction, Recorded
from seisdict.filling.kriging import TRACES, by_kriging
from seisdict.filling.validation import SLIGHT, Validation, cross_validated
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise

FINEST = 8  # nodes between the traces of a line, beyond which a larger unit keeps the tables small
HOLE = (1.5, 3.5)  # usual spacings from the nearest trace, between which a gap becomes a hole
# Of the expected error; these are fitted to real errors, which benchmarks/trust.py measures.
FADING_DEPTH = (6, 35)  # spacings over which a prediction is lost: of kriging, and of events that explain all
ERROR_BY_SPREAD = 2.5  # windows share traces, so they agree better with each other than with the truth


@dataclass(frozen=True, eq=False)
class Interpolated:
    traces: Array  # one for each target
    variance: Array  # the expected mean square error of each
    validation: Validation


def interpolated(
    recorded: Recorded, targets: Array, noise: Noise, denoising: bool, fast: bool
) -> Interpolated:
    """Events and kriging, mixed as cross-validation shows best. Coordinates are counted in nodes.

    Unless it is `denoising`, a trace stands among recorded ones, so its error includes their noise.
    """
    recorded, noise_left = recorded.thinned()
    noise = noise.scaled(noise_left)
    if (unit := np.ceil(recorded.spacing * min(recorded.axes, 2) / FINEST)).max() > 1:
        recorded, targets = Recorded(recorded.traces, recorded.coords / unit), targets / unit
    band = SignalBand.of(recorded.traces, noise)
    validation = cross_validated(recorded, targets, noise, band)
    depth, nearest = _depths(recorded, targets)
    # Kriging fades in a hole, which events cross.
    shares = np.interp(depth, HOLE, (validation.share, max(validation.share, validation.explained, SLIGHT)))

    def predicted(predict: Callable[..., Prediction], needed: Array) -> Prediction:
        # Among traces that are kept, kriging is to predict what it can of their noise too.
        assumed = noise if denoising or predict is by_events else noise.scaled(SURE_NOISE**0.5)
        part = predict(recorded, targets[needed], assumed, band, fast)
        if needed.all():
            return part
        whole = Prediction.of_nothing(len(targets), recorded.traces.shape[1])
        whole.traces[needed], whole.spread[needed] = part.traces, part.spread
        return replace(whole, undecided=part.undecided)

    if not shares.any() or shares.min() == 1:
        best = predicted(by_events if shares.any() else by_kriging, shares >= 0)
    else:
        best = _mixed(predicted(by_events, shares > 0), predicted(by_kriging, shares < 1), shares, depth)
    if (undecided := max(validation.undecided, best.undecided)) > SLIGHT:
        warn("the traces are too far apart to tell some events from their aliases; check the steep ones")
    power = np.einsum("it,it->i", recorded.traces, recorded.traces) / recorded.traces.shape[1]
    signal = np.maximum(power - validation.noise, SLIGHT**2 * power)[nearest]
    variance = _variance(signal, depth, best, replace(validation, undecided=undecided))
    return Interpolated(best.traces, variance + np.float32(0 if denoising else validation.noise), validation)


def _mixed(events: Prediction, kriged: Prediction, shares: Array, depth: Array) -> Prediction:
    """Each gives way where its own windows disagree; but in a hole those share their traces, and so their
    faults, and on an alias they agree.
    """
    floor = 1e-3 * np.mean(events.spread + kriged.spread) + 1e-30
    say = np.interp(depth, HOLE, (1, 0)) * (shares <= 0.5)
    odds = ((kriged.spread + floor) / (events.spread + floor)) ** say
    shares = (shares * odds / (shares * odds + (1 - shares))).astype(np.float32)
    traces = kriged.traces + shares[:, None] * (events.traces - kriged.traces)
    spread = shares**2 * events.spread + (1 - shares) ** 2 * kriged.spread
    return Prediction(traces, spread, events.undecided, np.maximum(depth, 1))


def _variance(signal: Array, depth: Array, best: Prediction, validation: Validation) -> Array:
    """The share of the `signal` that cross-validation missed, more with depth, and the windows' spread.

    Few windows cover a trace, so their spread there counts less than its usual share of the signal.
    """
    beyond = np.maximum(depth - 1, 0) / FADING_DEPTH[validation.explained]
    missed = 0 if validation.explained else np.minimum(validation.missed * np.sqrt(depth / HOLE[0]), 1)
    kept = (1 - missed) * (1 - validation.undecided) * np.exp(-(beyond**2))
    usual = signal * best.spread.sum() / (signal.sum() + 1e-30) * kept * np.clip(best.unsure, 0, 2 * HOLE[1])
    return (signal * (1 - kept) + ERROR_BY_SPREAD * (best.spread + 3 * usual) / 4).astype(np.float32)


def _depths(recorded: Recorded, targets: Array) -> tuple[Array, Array]:
    """How many usual spacings each target lies from a recorded trace, and which trace that is."""
    count, coords = max(TRACES[min(recorded.axes, 2)], 3**recorded.axes), recorded.coords
    spacing = np.clip(recorded.widths(count) / count ** (1 / recorded.axes), 1, np.ptp(coords, axis=0) + 1)
    if recorded.axes == 1:
        nearest = np.searchsorted((coords[1:, 0] + coords[:-1, 0]) / 2, targets[:, 0])
    else:
        from scipy.ndimage import distance_transform_edt

        nodes = np.rint(np.vstack([coords, targets])).astype(np.int64)
        nodes -= nodes.min(axis=0)
        numbers = np.full(nodes.max(axis=0) + 1, -1, np.int32)
        numbers[*nodes[: len(coords)].T] = np.arange(len(coords))
        towards = distance_transform_edt(numbers < 0, spacing, return_distances=False, return_indices=True)
        nearest = numbers[*towards[:, *nodes[len(coords) :].T]]
    return np.linalg.norm((targets - coords[nearest]) / spacing, axis=1), nearest
