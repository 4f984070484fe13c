"""Shots that overlap in one continuous record, and their separation."""

from dataclasses import replace

import numpy as np
from scipy import fft

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.inverse.loop import Solution, correction, inverted
from seisdict.inverse.operators import conjugate_gradients

MARGIN = 24  # samples on each side of a shot, for the tails of a shift by part of a sample
EXACT = 1e-4  # of a residual: what a fit leaves that must explain all of it
DISAGREEMENT = 0.3  # of their RMS: cut records that differ by more where they overlap are not one record
MORE_COHERENT = 1.5  # times: shots that are so much more alike in the order of firing were listed in no order


class Blending:
    """Adds shots of `nt` samples into a record of `length`, each from its `start`, which counts samples."""

    def __init__(self, starts: Array, nt: int, length: int) -> None:
        whole = np.rint(starts).astype(int)
        self._nt, self._length, self._margin = nt, length, MARGIN * bool((starts != whole).any())
        self._size = fft.next_fast_len(nt + 2 * MARGIN, real=True) if self._margin else nt
        self._starts = whole
        self._phases = np.exp(-2j * np.pi * np.outer(starts - whole + MARGIN, fft.rfftfreq(self._size)))
        self.fold = self.cover(np.ones(len(starts), bool))

    def cover(self, live: Array) -> Array:
        """How many of the `live` shots each sample of the record holds."""
        cover = np.zeros((*live.shape[:-1], self._length), np.float32)
        for shot, start in enumerate(self._starts):
            cover[..., start : start + self._nt] += live[..., shot, None]
        return cover

    def forward(self, shots: Array) -> Array:
        shots = self._shifted(shots, self._phases)
        record = np.zeros((*shots.shape[:-2], self._length + self._size), np.float32)
        for shot, start in enumerate(self._starts):
            record[..., start : start + self._size] += shots[..., shot, :]
        return record[..., self._margin : self._margin + self._length]

    def adjoint(self, record: Array) -> Array:
        """The record cut at the firing times."""
        padded = np.pad(record, [(0, 0)] * (record.ndim - 1) + [(self._margin, self._size)])
        shots = np.lib.stride_tricks.sliding_window_view(padded, self._size, -1)[..., self._starts, :]
        return self._shifted(shots, self._phases.conj())[..., : self._nt]

    def _shifted(self, shots: Array, phases: Array) -> Array:
        if not self._margin:
            return shots
        return fft.irfft(fft.rfft(shots, self._size) * phases.astype(np.complex64), self._size)


def joined(cut: Array, blending: Blending) -> tuple[Array, Array]:
    """The record from which shots were `cut`, and where it is known. Dead traces tell nothing of it."""
    live = np.abs(cut).max(axis=-1) > 0
    cover = blending.cover(live)
    known = cover > 0

    def normal(record: Array) -> Array:
        return known * blending.forward(live[..., None] * blending.adjoint(record)) + EXACT * record

    record = conjugate_gradients(normal, known * blending.forward(cut), cover + 1 - known, EXACT, 20)
    if np.linalg.norm(live[..., None] * blending.adjoint(record) - cut) > DISAGREEMENT * np.linalg.norm(cut):
        warn(
            "the records differ where they overlap in time; check the firing times, and undo any gain or mute"
        )
    return record, known


def separated(record: Array, known: Array | bool, starts: Array, nt: int, sigma: float | None) -> Solution:
    """The shots in a `record` of one receiver or of a line. With a `sigma` of 0 they blend back to it."""
    # One falling threshold serves receivers of any strength, unless it has to stop at their common noise.
    peak = float(np.abs(record).max()) or 1.0
    rms = np.sqrt(np.mean(np.square(record / peak), axis=-1, keepdims=True))
    gains = np.where(rms > 0, rms, 1) if sigma == 0 else np.ones_like(rms)
    record = record / peak / gains
    order = _along_the_line(Blending(starts, nt, record.shape[-1]).adjoint(record), starts)
    blending = Blending(starts[order], nt, record.shape[-1])
    solution = inverted(blending, record, sigma and sigma / peak, 0, known & (rms > 0) & (blending.fold > 0))
    shots = solution.data
    if sigma == 0:
        shots = shots + correction(blending, record - blending.forward(shots), known, 0, EXACT)
    shots = shots[..., np.argsort(order), :] * (peak * gains * (rms > 0))[..., None]
    return replace(solution, data=shots, sigma=solution.sigma * peak)


def _along_the_line(cut: Array, starts: Array) -> Array:
    """The order as listed or, if neighbours are much more alike in it, that of firing."""
    spectra, orders = fft.rfft(cut), (np.arange(len(starts)), np.argsort(starts, kind="stable"))
    pairs = (spectra[..., each[1:], :] * spectra[..., each[:-1], :].conj() for each in orders)
    listed, fired = (np.abs(each.sum(axis=-2)).sum() for each in pairs)
    return orders[bool(fired > MORE_COHERENT * listed)]
