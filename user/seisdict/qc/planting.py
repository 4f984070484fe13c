"""Plant weak reflections in real data, and measure how much of them a method keeps.

What survives is the result with them less the result without them, projected on what was planted.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seisdict.base.arrays import Array
from seisdict.qc.comparison import BOX_SAMPLES, Comparison
from seisdict.survey.gain import divided, local_rms
from seisdict.survey.inputs import Inputs
from seisdict.survey.layout import Layout
from seisdict.survey.volumes import Volume, slabs

WAVELET_REACH = 1.5  # periods either side of its peak, where a Ricker wavelet has fallen to 1e-8
RMS_WINDOW = 10  # periods over which the local RMS is taken: 0.4 s at 25 Hz, a usual AGC
GAIN_NEIGHBOURS = 9  # traces whose median RMS sets the amplitude, so that one noisy trace does not
MOST_RANGES = 4  # that axis 2 is cut into, so that a loss at one end of the spread shows
SHORTEST_RANGE = 12  # traces, over which the data's own changes average out of a share
FEWEST_PLANTED = 4  # traces in a range for its share to be given


@dataclass(frozen=True, eq=False)
class Reflections:
    """Ricker wavelets that do not overlap, the same on every line of axis 2."""

    arrivals: Array  # in samples: (reflection, trace of axis 2)
    frequency: float  # peak, in cycles a sample
    amplitude: float  # peak, in units of the local RMS
    neighbours: int = GAIN_NEIGHBOURS

    def plant(self, source: Volume, target: Volume, mask: Volume | None = None) -> None:
        """Copy `source` to `target` with the reflections added. Gaps and mutes get none."""
        layout = Layout.whole(source.shape)
        inputs, target = Inputs.of(layout, source, mask, None), target.reshaped(layout.shape)
        for box in slabs(layout.shape, BOX_SAMPLES):
            traces, reach = box[-2], self.neighbours // 2
            wider = slice(max(traces.start - reach, 0), min(traces.stop + reach, layout.shape[-2]))
            block = inputs.finite((*box[:-2], wider, box[-1]), "the input")
            planted = block.data + self._events(
                np.where(block.live(), block.data, 0), self.arrivals[:, wider]
            )
            target.write(box, planted[..., traces.start - wider.start : traces.stop - wider.start, :])

    def ranges(self) -> Array:
        """The first trace of each range of axis 2, and one past the last."""
        traces = self.arrivals.shape[1]
        count = min(max(traces // SHORTEST_RANGE, 1), MOST_RANGES)
        return np.arange(count + 1) * traces // count

    def kept(self, plain: Comparison, planted: Comparison) -> Array:
        """The share of amplitude kept on the recorded traces, by reflection and range.

        Each sample is weighed by the gain of `planted`. A share is NaN where too little could be planted.
        """
        sums = np.zeros((3, *self.arrivals.shape))  # products, energies and counts of planted traces
        factor = plain.factors[-2]
        for box in slabs(plain.shape, BOX_SAMPLES):
            without, within = plain.piece(box), planted.piece(box)
            events = divided(within.before - without.before, within.level)
            survivors = divided(within.after - without.after, within.level)
            traces = np.arange(box[-2].start, box[-2].stop) // factor
            for index, arrivals in enumerate(self.arrivals[:, traces]):
                event = events * (self._wavelets(arrivals, plain.shape[-1]) != 0)
                parts = ((event * survivors).sum(-1), (event**2).sum(-1), event.any(-1))
                for total, part in zip(sums[:, index], parts, strict=True):
                    np.add.at(total, traces, part.reshape(-1, len(traces)).sum(0))
        edges = self.ranges()
        products, energies, counts = np.add.reduceat(sums, edges[:-1], axis=-1)
        enough = counts >= np.minimum(np.diff(edges), FEWEST_PLANTED)
        return np.where(enough, divided(products, energies), np.nan)

    def _events(self, data: Array, arrivals: Array) -> Array:
        rms = np.where(data != 0, local_rms(data, round(RMS_WINDOW / self.frequency)), 0)
        traces, samples = data.shape[-2:]
        events = np.zeros(data.shape)
        for times in arrivals:
            peaks = np.rint(times).astype(int)
            levels = (
                rms[..., np.arange(traces), peaks.clip(0, samples - 1)] * (peaks >= 0) * (peaks < samples)
            )
            events += self.amplitude * self._typical(levels)[..., None] * self._wavelets(times, samples)
        return events * (data != 0)

    def _typical(self, levels: Array) -> Array:
        """The median along axis 2 over the neighbours that are live; zero on a trace that is not."""

        def middle(near: Array) -> float:
            return np.median(near[near > 0]) if near[len(near) // 2] else 0.0

        size = (1,) * (levels.ndim - 1) + (self.neighbours,)
        return ndimage.generic_filter(levels, middle, size, mode="constant")

    def _wavelets(self, arrivals: Array, samples: int) -> Array:
        periods = (np.arange(samples) - arrivals[:, None]) * self.frequency
        phase = (np.pi * periods.clip(-WAVELET_REACH, WAVELET_REACH)) ** 2
        return (1 - 2 * phase) * np.exp(-phase) * (np.abs(periods) < WAVELET_REACH)


def spaced_times(samples: int, count: int, frequency: float) -> Array:
    """Up to `count` times spread evenly over a trace, in samples; fewer where their wavelets would touch."""
    count = min(count, int(samples * frequency / (2 * WAVELET_REACH)))
    return (np.arange(count) + 0.5) * samples / max(count, 1)
