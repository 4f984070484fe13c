"""The events of one window of traces, found in rounds and fitted together.

Each round scans what is left for strong beams, fits an event to each, and takes the best of them first.
An event that is taken is followed in time, so that where aliases fit alike, continuity decides.
"""

import itertools

import numpy as np

from seisdict.base.arrays import Array
from seisdict.filling.beams import Beams, phasors
from seisdict.filling.geometry import FAINT, Recorded
from seisdict.filling.greedy import Events, Traces, lay_out, sweep, take_best, try_events
from seisdict.filling.stacking import TAPS
from seisdict.transforms.short_time import ShortTime

# Times are in periods of the signal's central frequency.
LENGTH = 8  # of a waveform, with its interpolator
DEGREE = 0.25  # that one degree of freedom of band-limited noise lasts
# Prior deviations of the terms of each order, at the edge of a window: of the delay, and of the amplitude.
DEVIATIONS = np.array([[np.inf, 100, 1, 0.1], [np.inf, 0.3, 0.15, 0.03]])
CHANCE = {1: 18, 2: 24, 3: 30, 4: 36}  # by the number of axes: degrees of freedom that noise alone can show
CLEAR = 5  # periods of the variance about an event that it must explain in each trace to be followed
ROUNDS, SWEEPS = 6, 2  # of looking for events; of refitting after each, and at the end
BROAD = 0.25  # deviation of a band over its centre; a Ricker wavelet has 0.32
TIE = 0.05  # share of an event's energy within which its alias fits as well
ALIKE = 0.7  # correlation that aliases exceed on the recorded traces, and not between them


class Pursuit:
    """Fits the `recorded` traces, whose noise has at least the variance `noise`, to predict `targets`."""

    def __init__(self, recorded: Recorded, targets: Array, period: float, noise: float) -> None:
        self._period, self._pad = period, 32 * max(1, round(LENGTH * period / 32))  # whole vectors
        low, high = recorded.coords.min(axis=0), recorded.coords.max(axis=0)
        half = np.maximum((high - low) / 2, 0.5)
        self._coords, targets = ((each - (low + high) / 2) / half for each in (recorded.coords, targets))
        self._bend = (half / half.max()) ** 2  # as of a surface that is round on the grid

        orders = range(4 if recorded.axes == 1 else 3)
        terms = [t for n in orders for t in itertools.combinations_with_replacement(range(recorded.axes), n)]
        self._squares = [terms.index((axis, axis)) for axis in range(recorded.axes)]
        basis, self._onward = (_monomials(each, terms) for each in (self._coords, targets))
        self._onward[1:] -= basis[1:].mean(axis=1, keepdims=True)
        basis[1:] -= basis[1:].mean(axis=1, keepdims=True)
        deviations = DEVIATIONS[:, [len(term) for term in terms]] * [[period], [1]]

        left = np.pad(np.ascontiguousarray(recorded.traces, np.float32), [(0, 0), (self._pad, self._pad)])
        nearby = np.convolve(np.einsum("it,it->t", left, left, dtype=float), np.ones(2 * self._pad))
        nearby = nearby[3 * self._pad // 2 :][: left.shape[1]]
        self._traces = Traces(
            left,
            np.pad(np.ones(recorded.traces.shape[1], np.float32), self._pad),
            basis,
            np.ascontiguousarray(DEGREE * period / deviations**2, np.float32),
            FAINT * (nearby + FAINT * nearby.max()),
            float(noise),
            max(2, round(2 * DEGREE * period)),
            float(DEGREE * period * CHANCE[recorded.axes]),
            float(period * max(CLEAR * len(left), DEGREE * CHANCE[recorded.axes])),
        )
        self.events = self._no_events(0)

    @property
    def left(self) -> Array:
        """What the events do not explain."""
        return self._traces.left[:, self._pad : -self._pad]

    def run(self, in_time: ShortTime, scanned: slice) -> None:
        """Each window of `in_time` is a slot, in which the `scanned` frequencies are searched."""
        beams = Beams(self._coords, self._bend, in_time.frequencies[scanned], self._period)
        slots = in_time.windows
        times = slots.starts + (slots.size + self._pad + TAPS) / 2 - slots.padding[0]
        active = np.arange(slots.count)
        for _ in range(ROUNDS):
            moveouts = beams.strongest(in_time.forward(self.left)[:, active, scanned])
            homes = active.repeat(moveouts.shape[1])
            found = self._tried(moveouts.reshape(len(homes), -1), times[homes])
            found, homes = found.some(found.energies > 0), homes[found.energies > 0]
            if not len(active := np.unique(homes)):
                break
            centres, widths = _bands(found.waveforms)
            self._mark_aliases(found, homes, centres)
            # A narrow band says little of an alias, so such events wait.
            merits = found.energies * np.minimum(widths / (BROAD * centres), 1) ** 4
            self._take_best(found.some(np.argsort(-merits, kind="stable")), 2 * slots.count)
        self._sweep(np.arange(len(self.events.energies)))

    def leverages(self) -> Array:
        """How much a polynomial magnifies errors at each target: 1 is as among the recorded traces."""
        basis, onward = self._traces.basis, self._onward
        normal = basis @ basis.T + np.diag(0.01 + self._traces.priors[0] * self._period)
        leverages = np.einsum("ji,ji->i", onward, np.linalg.inv(normal).astype(np.float32) @ onward)
        return (1 + leverages * basis.shape[1] / len(basis)) / 2

    def predicted(self) -> Array:
        """The events at the targets."""
        traces = np.zeros((self._onward.shape[1], len(self._traces.live)), np.float32)
        lay_out(self.events, self._traces.live, self._onward, traces)
        return traces[:, self._pad : -self._pad]

    def _tried(self, moveouts: Array, times: Array) -> Events:
        found = self._no_events(len(times))
        found.shapes[:, 0, 0], found.shapes[:, 1, 0] = times, 1
        found.shapes[:, 0, 1 : moveouts.shape[1]] = moveouts[:, 1:]
        found.shapes[:, 0, self._squares] = moveouts[:, :1] * self._bend
        try_events(self._traces, found)
        return found

    def _mark_aliases(self, found: Events, homes: Array, centres: Array) -> None:
        """Rivals that fit alike, and whose phases agree on the recorded traces but not at the targets."""
        tied = np.abs(np.subtract.outer(found.energies, found.energies)) < TIE * found.energies
        one, other = np.nonzero(np.triu(tied & np.equal.outer(homes, homes), 1))
        if len(one):
            cycles = centres[one, None] * (found.shapes[one, 0] - found.shapes[other, 0])
            seen, wanted = (
                phasors(cycles @ each).mean(axis=1) for each in (self._traces.basis, self._onward)
            )
            aliases = (np.abs(seen) > ALIKE) & ((wanted * seen.conj()).real < ALIKE)
            found.undecided[one[aliases]] = found.undecided[other[aliases]] = True

    def _take_best(self, found: Events, most_followers: int) -> None:
        """Take the events in this order, and refit those that they touch."""
        followers = self._no_events(most_followers)
        take_best(self._traces, found, followers)
        new = found.joined(followers)
        self.events = self.events.joined(new)
        apart = np.abs(np.subtract.outer(self.events.shapes[:, 0, 0], new.shapes[:, 0, 0]))
        self._sweep(np.flatnonzero((apart < self._pad).any(axis=1)))

    def _sweep(self, numbers: Array) -> None:
        sweep(self._traces, self.events, np.tile(numbers, SWEEPS))
        self.events = self.events.some(self.events.energies > 0)

    def _no_events(self, count: int) -> Events:
        return Events.empty(count, self._pad - TAPS, len(self._onward))


def _bands(waveforms: Array) -> tuple[Array, Array]:
    """The mean frequency of each, and the deviation about it."""
    power = np.abs(np.fft.rfft(waveforms)).astype(float) ** 2
    frequencies = np.fft.rfftfreq(waveforms.shape[1])
    power /= power.sum(axis=1, keepdims=True) + 1e-300
    centres = power @ frequencies
    return centres + 1e-9, np.sqrt(np.maximum(power @ frequencies**2 - centres**2, 0))


def _monomials(coords: Array, terms: list[tuple[int, ...]]) -> Array:
    along = coords.T.astype(np.float32)
    return np.stack([along[list(term)].prod(axis=0) for term in terms])
