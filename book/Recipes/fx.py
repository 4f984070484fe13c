"""The comparison methods that work frequency by frequency, in windows that overlap by half."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from seisdict.base.arrays import Array
from seisdict.filling.solvers import nearest_start
from seisdict.options.common import per_axis
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid

from Recipes.section import Section


def mssa(section: Section, *, rank: int, window: tuple[int, ...], passes: int = 10) -> Section:
    """Fill the zero traces by multichannel singular spectrum analysis (Oropeza and Sacchi, 2011)."""
    known = np.broadcast_to(section.data.any(axis=-1, keepdims=True), section.data.shape)

    def fill(slices: Array, mask: Array) -> Array:
        recorded, estimate = abs(mask[:1]) > 0, slices
        for _ in range(passes):
            estimate = np.where(recorded, slices, _rank_reduced(estimate, rank))
        return estimate

    return section.holding(_in_windows(fill, window, nearest_start(section.data, known), known))


def decon(section: Section, *, length: int, window: int, damping: float = 0.01) -> Section:
    """Predict each trace from the `length` before it and the `length` after it (Gulunay, 1986)."""

    def predict(slices: Array) -> Array:
        taps = min(length, slices.shape[1] // 2)
        total, count = np.zeros_like(slices), np.zeros(slices.shape[1])
        for direction in (np.s_[:], np.s_[::-1]):
            runs = sliding_window_view(slices[:, direction], taps + 1, axis=1)
            past, present = runs[..., :-1], runs[..., -1:]
            normal = past.conj().mT @ past
            ridge = damping * normal[:, :1, :1].real * np.eye(taps) + 1e-20 * np.eye(taps)
            filters = np.linalg.solve(normal + ridge, past.conj().mT @ present)
            total[:, direction][:, taps:] += (past @ filters)[..., 0]
            count[direction][taps:] += 1
        return total / count

    return section.holding(_in_windows(predict, (window,), section.data))


def _rank_reduced(slices: Array, rank: int) -> Array:
    """Truncate each frequency's block Hankel matrix, and average the entries that hold the same trace."""
    traces = np.arange(slices[0].size).reshape(slices.shape[1:])
    rows = [(n + 1) // 2 for n in slices.shape[1:]]
    places = sliding_window_view(traces, rows).reshape(-1, np.prod(rows)).T
    hankel = slices.reshape(len(slices), -1)[:, places]
    leading = np.linalg.eigh(hankel @ hankel.conj().mT)[1][..., -rank:]
    reduced = (leading @ (leading.conj().mT @ hankel)).reshape(len(slices), -1)
    holds = places.reshape(-1, 1) == traces.ravel()
    return (reduced @ (holds / holds.sum(axis=0)).astype(np.float32)).reshape(slices.shape)


def _in_windows(work: Callable[..., Array], window: tuple[int, ...], *fields: Array) -> Array:
    """`work` takes a window of each field as frequency slices, frequency first."""
    shape = fields[0].shape
    size = per_axis(window, shape)

    def filter_window(*rows: Array) -> tuple[Array, Array]:
        slices = work(*(np.moveaxis(np.fft.rfft(row.reshape(size)), -1, 0) for row in rows))
        filtered = np.fft.irfft(np.moveaxis(slices, 0, -1), size[-1])
        return np.ascontiguousarray(filtered.reshape(1, -1), np.float32), np.ones(1, np.float32)

    grid = Grid.regular(shape, size, tuple(max(1, n // 2) for n in size))
    return filter_patches(grid, fields, filter_window, kaiser(size, 4), length=1)
