"""A recovery problem with a known answer, and the plain ways to pose one. Time is the last axis."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy import signal
from seisdict.base.arrays import Array
from seisdict.base.measures import snr


@dataclass(frozen=True)
class Problem:
    """What a program is given, and what it should return."""

    truth: Array
    observed: Array
    mask: Array | None = None  # one value a trace, 1 where recorded
    factor: int = 1  # output traces per input trace
    args: tuple[str, ...] = ()  # further parameters that state the task
    files: dict[str, Array] = field(default_factory=dict)  # side inputs, by parameter
    gain: Array | float = 1.0  # applied to truth and answer before scoring, so that weak parts count

    def score(self, answer: Array) -> float:
        return snr(self.truth * self.gain, answer * self.gain)


def generator(truth: Array, purpose: str) -> np.random.RandomState:
    """RandomState's stream is frozen across NumPy releases, so the problems are too."""
    return np.random.RandomState(zlib.crc32(f"{purpose}{truth.shape}".encode()))


def noisy(truth: Array, db: float, band: tuple[float, float] | None = None) -> Problem:
    """Gaussian noise at an input SNR of `db`; `band` is in fractions of Nyquist."""
    noise = generator(truth, "noise").standard_normal(truth.shape)
    if band:
        noise = signal.sosfiltfilt(signal.butter(4, band, "band", output="sos"), noise, padtype="even")
    noise *= np.linalg.norm(truth) / np.linalg.norm(noise) / 10 ** (db / 20)
    return Problem(truth, (truth + noise).astype("f4"))


def gappy(truth: Array, kept: float, db: float | None = None) -> Problem:
    """A random share `kept` of the traces, with noise where `db` is given."""
    traces = truth[..., 0].size
    order = generator(truth, "mask").permutation(traces)
    mask = (order < round(kept * traces)).reshape(truth.shape[:-1])
    data = truth if db is None else noisy(truth, db).observed
    return Problem(truth, (data * mask[..., None]).astype("f4"), mask)


def decimated(truth: Array, factor: int, db: float | None = None) -> Problem:
    """Every `factor`-th trace; the answer runs from the first to the last of them."""
    truth = truth[: (len(truth) - 1) // factor * factor + 1]
    data = truth[::factor]
    return Problem(truth, data if db is None else noisy(data, db).observed, factor=factor)


def ricker(t: Array, hertz: float) -> Array:
    a = (np.pi * hertz * t) ** 2
    return (1 - 2 * a) * np.exp(-a)


def summed(events: Iterable[Array]) -> Array:
    return sum(events, np.zeros(()))
