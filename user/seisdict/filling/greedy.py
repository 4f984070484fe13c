"""The three steps of a round of pursuit: try events, take the best of them, and fit those together."""

from typing import NamedTuple

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.filling.stacking import TAPS, add_event, refit

FITS = 3  # Gauss–Newton steps for a new event
STILL_THERE = 0.7  # share of the energy that it needs, which an event must have before a fit or after others


class Traces(NamedTuple):
    """A window as `stacking` takes it, and what an event must explain there."""

    left: Array  # what no event explains yet
    live: Array
    basis: Array
    priors: Array
    faint: Array  # the least energy of an event, by the sample at which its waveform begins
    noise: float
    reach: int
    chance: float  # times the variance about an event: the energy that noise alone can show
    clear: float  # and the energy that leaves no doubt


class Events(NamedTuple):
    """A row for each. One without energy is no event."""

    waveforms: Array
    shapes: Array  # see `stacking`
    energies: Array  # that each explains
    undecided: Array  # whether its alias would fit as well

    @classmethod
    def empty(cls, count: int, length: int, terms: int) -> "Events":
        waveforms, shapes = np.zeros((count, length), np.float32), np.zeros((count, 2, terms), np.float32)
        return cls(waveforms, shapes, np.zeros(count), np.zeros(count, bool))

    def some(self, chosen: Array) -> "Events":
        return Events(*(each[chosen] for each in self))

    def joined(self, other: "Events") -> "Events":
        """Those of both that are events."""
        both = Events(*map(np.concatenate, zip(self, other, strict=True)))
        return both.some(both.energies > 0)


@kernel
def try_events(traces: Traces, events: Events) -> None:
    """Centre and fit each of these rivals alone. None is taken from the traces."""
    for i in range(len(events.energies)):
        variance, peak = _fit(traces, events, i, 0)
        events.shapes[i, 0, 0] += peak - events.waveforms.shape[1] // 2
        if _stands_out(traces, events, i, STILL_THERE * traces.chance * variance):
            _stands_out(traces, events, i, traces.chance * _fit(traces, events, i, FITS)[0])


@kernel
def take_best(traces: Traces, found: Events, followers: Events) -> None:
    """Take from the traces those of the events, best first, that are still there when their turn comes.

    Each is at once followed up and down in time, for as long as the traces clearly agree with its moveout.
    """
    length, count = found.waveforms.shape[1], 0
    for i in range(len(found.energies)):
        hoped = STILL_THERE * found.energies[i]
        if _stands_out(traces, found, i, max(traces.chance * _fit(traces, found, i, 1)[0], hoped)):
            _add(traces, found, i, -1.0)
            for way in (-1, 1):
                shape = found.shapes[i]
                while count < len(followers.energies):
                    for term in range(shape.shape[1]):
                        for part in range(2):
                            followers.shapes[count, part, term] = shape[part, term]
                    shape, followers.undecided[count] = followers.shapes[count], found.undecided[i]
                    shape[0, 0] += way * (length + TAPS) / 2
                    if not _stands_out(
                        traces, followers, count, traces.clear * _fit(traces, followers, count, 1)[0]
                    ):
                        break
                    _add(traces, followers, count, -1.0)
                    count += 1


@kernel
def sweep(traces: Traces, events: Events, order: Array) -> None:
    """Fit the events in this `order` to what the others leave, and drop those that are no longer needed."""
    for i in order:
        if events.energies[i] > 0:
            _add(traces, events, i, 1.0)
            variance = _fit(traces, events, i, 1)[0]
            if events.energies[i] > STILL_THERE * traces.chance * variance:
                _add(traces, events, i, -1.0)
            else:
                events.energies[i] = 0


@kernel
def lay_out(events: Events, live: Array, basis: Array, traces: Array) -> None:
    for i in range(len(events.energies)):
        add_event(traces, live, basis, events.shapes[i], events.waveforms[i], 1.0)


@kernel
def _fit(traces: Traces, events: Events, i: int, rounds: int) -> tuple[float, int]:
    waveform, shape = events.waveforms[i], events.shapes[i]
    events.energies[i], variance, peak = refit(
        traces.left,
        traces.live,
        traces.basis,
        waveform,
        shape,
        traces.priors,
        traces.noise,
        traces.reach,
        rounds,
    )
    return variance, peak


@kernel
def _stands_out(traces: Traces, events: Events, i: int, least: float) -> bool:
    """If it does not, it is no event any more."""
    time = events.shapes[i, 0, 0]
    faint = traces.faint[int(min(time, len(traces.live) - 1)) if time > 0 else 0]
    if not events.energies[i] > max(least, faint):
        events.energies[i] = 0
    return bool(events.energies[i] > 0)


@kernel
def _add(traces: Traces, events: Events, i: int, sign: float) -> None:
    add_event(traces.left, traces.live, traces.basis, events.shapes[i], events.waveforms[i], sign)
