"""Add noise, remove traces, and cut windows."""

import numpy as np

from Recipes.section import Section

# What quick=y cuts every input down to, by its number of axes.
MINIATURES = {2: (160, 65), 3: (40, 20, 16), 5: (32, 6, 6, 6, 6)}


def noise(section: Section, *, snr: float, seed: int, band: tuple[float, ...] = ()) -> Section:
    """Gaussian noise at `snr` dB: white, or within a `band` given in fractions of the Nyquist frequency."""
    added = np.random.RandomState(seed).standard_normal(section.data.shape)
    if band:
        frequency = 2 * np.fft.rfftfreq(added.shape[-1])
        passed = (band[0] <= frequency) & (frequency <= band[1])
        added = np.fft.irfft(np.fft.rfft(added) * passed, added.shape[-1])
    added *= np.linalg.norm(section.data.astype(float)) / np.linalg.norm(added) / 10 ** (snr / 20)
    return section.holding(section.data + added)


def gaps(section: Section, *, keep: float, pattern: str = "random", seed: int = 0) -> Section:
    """Zero all but the share `keep` of the traces.

    The jittered pattern keeps one random trace in each run of 1/keep, and the regular one the first.
    """
    traces = section.data[..., 0].size
    count, random = round(keep * traces), np.random.RandomState(seed)
    edges = np.arange(count + 1) * traces // count
    kept = {
        "random": random.permutation(traces)[:count],
        "jittered": random.randint(edges[:-1], edges[1:]),
        "regular": edges[:-1],
    }[pattern]
    known = np.isin(np.arange(traces), kept).reshape(*section.data.shape[:-1], 1)
    return section.holding(np.where(known, section.data, 0))


def decimate(section: Section, *, factor: int) -> Section:
    return section.window(slice(None), slice(None, None, factor))


def withheld(section: Section, *, gaps: Section) -> Section:
    """Only the traces that `gaps` lacks; the others are NaN, and count in no SNR."""
    return section.holding(np.where(gaps.data.any(axis=-1, keepdims=True), np.nan, section.data))


def window(section: Section, *, first: tuple[int, ...], n: tuple[int, ...]) -> Section:
    return section.window(*(slice(start, start + size) for start, size in zip(first, n, strict=True)))


def crop(section: Section, *, n: tuple[int, ...]) -> Section:
    """The middle `n` samples of each axis, time first."""
    sizes = [(axis.n, min(size, axis.n)) for axis, size in zip(section.axes, n, strict=True)]
    return section.window(*(slice((whole - size) // 2, (whole + size) // 2) for whole, size in sizes))


def miniature(section: Section) -> Section:
    return crop(section, n=MINIATURES[section.data.ndim])
