"""The events of one window of traces, found one after another and fitted together.

Each round scans what is left for strong beams, fits an event to each, and takes the best of them first.
An event that is taken is followed up and down in time, so that where aliases fit alike, continuity decides.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling import stacking
from seisdict.filling.beams import Beams
from seisdict.filling.geometry import Recorded
from seisdict.transforms.short_time import ShortTime

# Times are in periods of the signal's central frequency.
LENGTH = 8  # of a waveform, with its interpolator
SMOOTHING = 0.55  # each way, of the powers that decide what part of a stack is signal
DEGREE = 0.25  # that one degree of freedom of band-limited noise lasts
# Prior deviations of the terms of each order, at the edge of a window: of the delay, and of the amplitude.
DEVIATIONS = np.array([[np.inf, 100, 1, 0.1], [np.inf, 0.3, 0.15, 0.03]])
CHANCE, CHANCE_AN_AXIS = 12, 6  # degrees of freedom that the best of all beams explains in noise alone
FAINT = 3e-5  # of the energy nearby: weaker events are not looked for
ROUNDS, SWEEPS, LAST_SWEEPS = 6, 2, 3  # of looking for events; of refitting all after each, and at the end
# Shares of the energy of the best event nearby, below which a beam is not tried and an event must wait.
WEAK_BEAM, WEAK_EVENT = 0.15, 0.25
STILL_THERE = 0.7  # share of its energy that an event must keep when better ones have been taken
HOP, CLEAR = (
    0.6,
    5,
)  # lengths by which an event is followed; periods of the variance that each trace must gain
TIE = 0.97  # share of an event's energy from which its alias fits as well


@dataclass(eq=False)
class Event:
    waveform: Array
    shape: Array  # see `stacking`
    energy: float = 0.0  # that it explains
    variance: float = 0.0  # of the traces about it
    undecided: bool = False

    @property
    def time(self) -> float:
        return float(self.shape[0, 0])


class Pursuit:
    """Fits the `recorded` traces, whose noise has at least the variance `noise`, to predict `targets`."""

    def __init__(self, recorded: Recorded, targets: Array, period: float, noise: float) -> None:
        self._period, self._noise, self._reach = period, float(noise), max(2, round(SMOOTHING * period))
        self._pad = 32 * max(1, round(LENGTH * period / 32))  # whole vectors
        self._length = self._pad - stacking.TAPS
        self._left = np.pad(recorded.traces, [(0, 0), (self._pad, self._pad)])
        self._live = np.pad(np.ones(recorded.traces.shape[1], np.float32), self._pad)
        self._chance = DEGREE * period * (CHANCE + CHANCE_AN_AXIS * recorded.axes)

        low, high = recorded.places.min(axis=0), recorded.places.max(axis=0)
        half = np.maximum((high - low) / 2, 0.5)
        self._places, targets = ((each - (low + high) / 2) / half for each in (recorded.places, targets))
        self._bend = (half / half.max()) ** 2  # as of a surface that is round on the grid
        orders = range(4 if recorded.axes == 1 else 3)
        terms = [t for n in orders for t in itertools.combinations_with_replacement(range(recorded.axes), n)]
        self._squares = [terms.index((axis, axis)) for axis in range(recorded.axes)]
        self._basis, self._onward = (_monomials(each, terms) for each in (self._places, targets))
        self._onward[1:] -= self._basis[1:].mean(axis=1, keepdims=True)
        self._basis[1:] -= self._basis[1:].mean(axis=1, keepdims=True)
        deviations = DEVIATIONS[:, [len(term) for term in terms]] * [[period], [1]]
        self._priors = np.ascontiguousarray(DEGREE * period / deviations**2, np.float32)
        self.events: list[Event] = []

    @property
    def left(self) -> Array:
        """What the events do not explain."""
        return self._left[:, self._pad : -self._pad]

    def run(self, in_time: ShortTime, scanned: slice) -> None:
        """Each window of `in_time` is a slot, in which the `scanned` frequencies are searched."""
        beams, slots = (
            Beams(self._places, self._bend, in_time.frequencies[scanned], self._period),
            in_time.windows,
        )
        times = slots.starts + (slots.size - self._length) / 2 - slots.padding[0] + self._pad
        energy = slots.means(np.einsum("it,it->t", self.left, self.left))
        faint = FAINT * (np.convolve(energy, np.ones(5))[2:-2] + 1e-5 * energy.max()) * self._period
        active = np.flatnonzero(energy * slots.size > faint)
        for _ in range(ROUNDS):
            powers, moveouts = beams.strongest(in_time.forward(self.left)[:, active, scanned])
            strong = powers > WEAK_BEAM * powers[:, :1]
            found = [
                (event, slot)
                for slot, some, kept in zip(active, moveouts, strong, strict=True)
                for event in self._tried(some[kept], times[slot], faint[slot])
            ]
            if not found:
                break
            self._take_best([(event, faint[slot]) for event, slot in found])
            self._sweep(SWEEPS)
            active = np.unique([slot for _, slot in found])
        self._sweep(LAST_SWEEPS)

    def predicted(self) -> tuple[Array, Array]:
        """The events at the targets, and how unsure a polynomial is at each: 1 is as among the traces."""
        traces = np.zeros((self._onward.shape[1], self._left.shape[1]), np.float32)
        for event in self.events:
            stacking.add_event(traces, self._live, self._onward, event.shape, event.waveform, 1.0)
        normal = self._basis @ self._basis.T + np.diag(0.01 + self._priors[0] * self._period)
        leverage = np.einsum(
            "ji,ji->i", self._onward, np.linalg.inv(normal).astype(np.float32) @ self._onward
        )
        return traces[:, self._pad : -self._pad], (1 + leverage * len(self._left) / len(normal)) / 2

    def _tried(self, moveouts: Array, time: float, faint: float) -> list[Event]:
        """An event for each beam that holds one. They are rivals, so none is taken from the traces yet."""
        events = []
        for sag, *slopes in moveouts:
            event = Event(np.zeros(self._length, np.float32), np.zeros(self._priors.shape, np.float32))
            event.shape[:, 0], event.shape[0, 1 : 1 + len(slopes)] = (time, 1), slopes
            event.shape[0, self._squares] = sag * self._bend
            event.shape[0, 0] += self._fit(event, 0) - self._length // 2
            if self._stands_out(event, 0.4, faint):  # it will gain by being fitted
                self._fit(event, 3)
                events += [event] * self._stands_out(event, 1, faint)
        for one, other in itertools.combinations(events, 2):
            if TIE < one.energy / other.energy < 1 / TIE and self._are_aliases(one, other):
                one.undecided = other.undecided = True
        return events

    def _are_aliases(self, one: Event, other: Event) -> bool:
        """Whether they agree on the recorded traces, and not between them."""
        alike = []
        for basis in (self._basis, self._onward):
            laid = np.zeros((2, basis.shape[1], len(self._live)), np.float32)
            for traces, event in zip(laid, (one, other), strict=True):
                stacking.add_event(traces, self._live, basis, event.shape, event.waveform, 1.0)
            alike.append(2 * np.vdot(*laid) / (np.vdot(laid, laid) + 1e-30))
        return bool(alike[0] > 0.8 and alike[1] < 0.5)

    def _take_best(self, found: list[tuple[Event, float]]) -> None:
        taken: list[Event] = []
        loudest = np.zeros(len(self._live))  # the energy of the best event that was taken near each time
        for event, faint in sorted(found, key=lambda each: -each[0].energy):
            hoped, time = event.energy, int(np.clip(event.time, 0, len(loudest) - 1))
            if hoped < WEAK_EVENT * loudest[time]:
                continue
            self._fit(event, 1)
            if self._stands_out(event, 1, STILL_THERE * hoped):
                self._add(event, -1.0)
                for each in (event, *self._followed(event, -1, faint), *self._followed(event, 1, faint)):
                    near = loudest[
                        max(0, int(each.time) - self._length) : max(0, int(each.time) + self._length)
                    ]
                    np.maximum(near, each.energy, out=near)
                    taken.append(each)
        self.events += taken

    def _followed(self, event: Event, way: int, faint: float) -> list[Event]:
        """Events that continue this one with its moveout, for as long as the traces clearly agree."""
        chain: list[Event] = []
        while True:
            event = Event(np.zeros_like(event.waveform), event.shape.copy(), undecided=event.undecided)
            event.shape[0, 0] += way * HOP * self._length
            self._fit(event, 1)
            if not self._stands_out(
                event, 1, max(faint, CLEAR * self._period * len(self._left) * event.variance)
            ):
                return chain
            self._add(event, -1.0)
            chain.append(event)

    def _sweep(self, count: int) -> None:
        """Fit each event to what the others leave, and drop those that are no longer needed."""
        for _ in range(count):
            kept = []
            for event in self.events:
                self._add(event, 1.0)
                self._fit(event, 1)
                if self._stands_out(event, STILL_THERE, 0):
                    self._add(event, -1.0)
                    kept.append(event)
            self.events = kept

    def _stands_out(self, event: Event, share: float, least: float) -> bool:
        return bool(event.energy > max(share * self._chance * event.variance, least))

    def _fit(self, event: Event, rounds: int) -> int:
        window = self._left, self._live, self._basis
        event.energy, event.variance, peak = stacking.refit(
            *window, event.waveform, event.shape, self._priors, self._noise, self._reach, rounds
        )
        return peak

    def _add(self, event: Event, scale: float) -> None:
        stacking.add_event(self._left, self._live, self._basis, event.shape, event.waveform, scale)


def _monomials(places: Array, terms: list[tuple[int, ...]]) -> Array:
    along = places.T.astype(np.float32)
    return np.stack([along[list(term)].prod(axis=0) for term in terms])
