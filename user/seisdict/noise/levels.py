"""The level of the noise for each trace, time and band, and beside it the variance of incoherent signal.

A *cell* is one frequency of one short window of one trace. Incoherent signal is the part that neighbouring
traces cannot predict: statics, faults and rough amplitudes.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.threads import in_parallel
from seisdict.noise.evidence import BANDS, DEPTH, in_bands, level_evidence, over_bands, robustly_predicted
from seisdict.noise.neighbours import (
    TINY,
    at_the_ends,
    median_of_five,
    on_long_lines,
    power_of,
    predicted_by_neighbours,
    three_point,
)
from seisdict.noise.network import fitted
from seisdict.noise.smoothing import local_mean, on_samples
from seisdict.transforms.short_time import ShortTime
from seisdict.transforms.windows import Windows

ROUGHNESS = 0.01  # share of its power that any field signal has as incoherent
BURST = 6.0  # times the misfit around, which chance seldom gives a cell
VIEW = (128, 32)  # traces and windows that are judged together, as in the records that the network learned on


@dataclass(frozen=True, eq=False)
class Levels:
    """Log variances with the axes (traces..., window, band); they mean nothing where nothing was recorded."""

    noise: Array
    incoherent: Array
    filled: Array  # the recorded share of each window

    @classmethod
    def of(cls, data: Array, live: Array, fast: bool = False, cleaner: Array | None = None) -> "Levels":
        """Each trace is compared with its recorded neighbours, or with those of a `cleaner` gather."""
        order, frequencies = in_line(live), cell_transform(data.shape[-1]).frequencies
        cells, filled = cells_of(data[order], live[order])
        helping = None if cleaner is None else cells_of(cleaner[order], live[order])[0]

        def judged(view: tuple[slice, ...]) -> Array:
            predicted = None if helping is None else predicted_by_neighbours(helping[view])
            if fast:
                return _from_misfit(cells[view], predicted)
            features, reference = level_evidence(cells[view], filled[view], frequencies, predicted)
            return 3 * fitted("levels").levels(features[None])[0] + reference[..., None]

        views = list(itertools.product(*map(_overlapping, filled.shape, VIEW)))
        total, cover = np.zeros((*filled.shape, len(BANDS), 2), np.float32), np.zeros_like(filled)
        for view, logs in zip(views, in_parallel(judged, views), strict=True):
            ramps = [
                np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1), dtype=np.float32) for n in logs.shape[:2]
            ]
            total[view] += np.outer(*ramps)[..., None, None] * logs
            cover[view] += np.outer(*ramps)
        total /= cover[..., None, None]
        total[..., 0] = _without_false_bursts(total[..., 0], cells)
        rough = ROUGHNESS * median_of_five(in_bands(power_of(cells)))
        total[..., 1] = np.maximum(total[..., 1], np.log(rough + TINY))
        logs = np.zeros((2, *data.shape[:-1], *total.shape[1:3]), np.float32)
        logs[0][order], logs[1][order] = np.moveaxis(total, -1, 0)
        shares = np.zeros(logs.shape[1:-1], np.float32)
        shares[order] = filled
        return cls(logs[0], logs[1], shares)


def _from_misfit(cells: Array, predicted: Array | None) -> Array:
    """A cheap stand-in for the network: the noise is what neighbours do not predict.

    It cannot tell rough signal from noise, so it takes a little of the neighbours' power to be incoherent.
    """
    power = in_bands(power_of(cells)) + TINY
    usual = median_of_five(power)
    predicted = robustly_predicted(cells, power, usual) if predicted is None else predicted
    misfit = three_point(in_bands(power_of(cells - predicted)), 1) + DEPTH * usual
    around = np.exp(local_mean(np.log(misfit), (8, 2, 0)))
    own = np.median(over_bands(misfit) / over_bands(around), axis=1)[:, None, None]
    noise = np.maximum(around * own, misfit * np.clip(misfit / (BURST * around * own) - 1, 0, 1))
    return np.log(np.stack([noise, usual / 30], axis=-1))


def _without_false_bursts(noise: Array, cells: Array) -> Array:
    """An event looks like a burst if it moves by a window from trace to trace, or as it leaves the record."""
    typical, energy = np.quantile(noise, 0.3, axis=0), power_of(cells).mean(axis=-1)
    suspect = over_bands(np.exp((noise - typical).clip(max=9))) > BURST
    if not suspect.any():
        return noise
    shares = np.minimum(4 * three_point(np.clip(5 * on_long_lines(energy, suspect) - 1, 0, 1), 1), 1)
    # A line that accounts for little of what stands out is chance, as within swell.
    shares *= np.clip(5 * np.average(shares[suspect], weights=energy[suspect] + TINY) - 1.5, 0, 1)
    # Bursts come at any time, so those at an end are believed if the rest of the record has some too.
    lasting = local_mean(suspect.astype(np.float32), (0, 3)) > 0.9
    inner = (lasting | suspect & (energy > BURST**2 * median_of_five(energy)))[:, 2:-2]
    shares = np.maximum(
        shares, at_the_ends(energy) * np.float32(np.clip(2 - 12 * inner.sum() / len(inner), 0, 1))
    )
    return noise - shares[..., None] * np.maximum(noise - typical, 0)


def _overlapping(length: int, size: int) -> list[slice]:
    edges, margin = np.linspace(0, length, max(round(length / size), 1) + 1).astype(int), size // 24
    return [slice(max(first - margin, 0), last + margin) for first, last in itertools.pairwise(edges)]


def in_line(live: Array) -> tuple[Array, ...]:
    """The indices of the recorded traces, along a path that turns back at the end of each line."""
    numbers: Array = np.arange(live[..., 0].size).reshape(live.shape[:-1])
    numbers = np.moveaxis(numbers, max(range(numbers.ndim), key=lambda a: (min(numbers.shape[a], 16), a)), -1)
    lines = numbers.reshape(-1, numbers.shape[-1]).copy()
    lines[1::2] = lines[1::2, ::-1]
    return np.unravel_index(lines[live.any(axis=-1).ravel()[lines]], live.shape[:-1])


def cell_transform(samples: int) -> ShortTime:
    return ShortTime(Windows(samples, int(BANDS.sum()), 2))


def cells_of(traces: Array, live: Array) -> tuple[Array, Array]:
    """Short-time spectra, as strong as if every window were full, and the share of each that is `live`.

    A window in a mute takes the place of the nearest live one on its trace.
    """
    short = cell_transform(traces.shape[-1])
    filled = short.windows.means(live)
    cells = short.forward(traces) * (1 / np.sqrt(filled + np.float32(1e-3)))[..., None]
    if (empty := filled < np.minimum(filled.max(axis=1, keepdims=True), 0.1)).any():
        numbers, far = np.arange(filled.shape[1]), 2 * filled.shape[1]
        before = np.maximum.accumulate(np.where(empty, -far, numbers), axis=1)
        after = np.minimum.accumulate(np.where(empty, far, numbers)[:, ::-1], axis=1)[:, ::-1]
        cells = cells[
            np.arange(len(cells))[:, None], np.where(numbers - before < after - numbers, before, after)
        ]
    return cells, filled


def scaled_by_cell(data: Array, gains: Array) -> Array:
    """`data` with each cell times the gain of its band."""
    short = cell_transform(data.shape[-1])
    return short.inverse(short.forward(data) * gains.repeat(BANDS, -1))


def between_windows(values: Array, samples: int) -> Array:
    """From one value a window to one a sample."""
    windows = cell_transform(samples).windows
    centres = windows.starts + (windows.size - 1) / 2 - windows.padding[0]
    shape = (*values.shape[:-1], samples)
    return np.broadcast_to(on_samples(values, [*[np.zeros(1)] * (values.ndim - 1), centres], shape), shape)
