"""Noises, each with its expected power, which is what the networks learn to tell."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft
from seisdict.base.arrays import Array, Shape
from seisdict.noise.model import at_frequencies
from seisdict.noise.neighbours import power_of, three_point
from seisdict.transforms.short_time import ShortTime

from estimator.chance import Chance, filtered, unit

FREQUENCIES, WAVENUMBERS = np.linspace(0, 0.5, 129), fft.fftfreq(128)[:, None]  # at which spectra are drawn


@dataclass(frozen=True)
class Part:
    """Noise, and its expected power in each cell (trace, window, frequency)."""

    samples: Array
    power: Array

    def times(self, factor: float) -> "Part":
        return Part(self.samples * np.float32(factor), self.power * np.float32(factor**2))


def colour(chance: Chance, wavelet: Array, size: float = 0) -> Array:
    """Stationary noise's power by wavenumber and frequency, of mean 1. `size` is over the signal's RMS."""
    f, lot = FREQUENCIES, chance.between(0, 1)
    own = at_frequencies(wavelet, f)
    centre = f @ own**2 / np.sum(own**2)
    if lot < 0.25:
        amplitude = np.ones_like(f)
    elif lot < 0.67:
        amplitude = chance.band(
            f, centre * chance.log_between(0.05, 0.8), centre * chance.log_between(1.1, 6)
        )
    elif lot < 0.85:  # filtered as the signal was
        amplitude = (own + 1e-4) ** chance.between(0.7, 1.1) * np.exp(0.1 * chance.field(f.shape, 8))
    else:
        amplitude = (f + chance.log_between(0.01, 0.3)) ** chance.between(-1.2, 0.7)
        amplitude = amplitude / np.sqrt(1 + (f / chance.between(0.35, 0.7)) ** 30)
    power = unit(amplitude) ** 2
    if chance.happens(0.12):
        power = power * (1 + chance.decibels(0, 30) * np.exp(-(((f - chance.between(0, 0.35)) / 0.012) ** 2)))
    # Faint correlated noise cannot be told from the signal's own haze, and is best left in.
    correlated = chance.happens(
        float(np.interp(size, (0.15, 0.3), (0.04, 0.15 if 0.67 <= lot < 0.85 else 0.36)))
    )
    power = power * (_correlation(chance, power) if correlated else np.ones_like(WAVENUMBERS))
    if size > 0.1 and chance.happens(0.1):  # an instrument's, on all channels; no signal reaches Nyquist so
        common = (f + chance.log_between(0.03, 0.3)) ** chance.between(-0.3, 2) * np.exp(
            0.4 * chance.field(f.shape, 4)
        )
        common = common * (np.exp(-((WAVENUMBERS / chance.log_between(0.002, 0.04)) ** 2)) + 1e-9)
        power = power / power.mean() + common / common.mean() * chance.log_between(0.1, 50)
    power = power / power.mean() + chance.decibels(-45, -10) ** 2 * chance.happens(0.2)
    return power / power.mean()


def _correlation(chance: Chance, power: Array) -> Array:
    """What trace mixes, gauge lengths and dip filters do."""
    k, lot = WAVENUMBERS, chance.between(0, 1)
    if lot < 0.45:
        shape = np.exp(-((2 * np.pi * k * chance.between(0.4, 1.4)) ** 2))
    elif lot < 0.6:
        shape = np.cos(np.pi * k) ** (2.0 * chance.generator.integers(1, 5))
    elif lot < 0.75:
        shape = 1 / (1 + (k / chance.log_between(0.05, 0.3)) ** (2.0 * chance.generator.integers(1, 4)))
    else:
        slopes = k / (FREQUENCIES + 1e-4) - chance.between(-0.6, 0.6)
        shape = 1 / (1 + (slopes / chance.log_between(1.5, 5)) ** (2.0 * chance.generator.integers(2, 6)))
    shape = shape / np.average(np.mean(shape * np.ones_like(power), axis=0), weights=power)
    return shape + chance.log_between(0.005, 0.5) ** 2


def stationary(chance: Chance, shape: Shape, power: Array) -> Array:
    size = (-(-(shape[0] + 4) // 32) * 32, shape[1] + shape[1] % 2)
    rows = np.rint(fft.fftfreq(size[0]) * len(power)).astype(int) % len(power)
    amplitudes = np.sqrt(at_frequencies(power[rows], fft.rfftfreq(size[1])))
    amplitudes *= np.sqrt(power.mean() / np.mean(amplitudes**2))
    return fft.irfft2(fft.rfft2(chance.normal(*size)) * amplitudes.astype("f4"), size)[: shape[0], : shape[1]]


def leakage(taper: Array, seen: Array, true: Array) -> Array:
    """The share of the power at each `true` frequency that a window under `taper` shows at each `seen`."""
    return _leakage(tuple(taper), tuple(seen), tuple(true)).copy()


@cache
def _leakage(taper: tuple[float, ...], seen: tuple[float, ...], true: tuple[float, ...]) -> Array:
    waves = np.exp(2j * np.pi * np.outer(np.arange(len(taper)), true))
    shares = (
        np.abs(np.exp(-2j * np.pi * np.outer(seen, np.arange(len(taper)))) @ (np.c_[list(taper)] * waves))
        ** 2
    )
    return shares / shares.sum(axis=1, keepdims=True)


def in_time(taper: Array, seen: Array) -> Array:
    """`leakage` from FREQUENCIES, with their negatives."""
    shares = leakage(taper, seen, np.r_[FREQUENCIES, -FREQUENCIES[1:-1]])
    shares[:, 1 : len(FREQUENCIES) - 1] += shares[:, len(FREQUENCIES) :]
    return shares[:, : len(FREQUENCIES)]


class Noises:
    """For one record, whose cells are those of `short`."""

    def __init__(self, chance: Chance, signal: Array, wavelet: Array, short: ShortTime) -> None:
        self.chance, self.signal, self.wavelet, self.short, self.shape = (
            chance,
            signal,
            wavelet,
            short,
            signal.shape,
        )
        self.centre = float(np.average(np.linspace(0, 0.5, len(wavelet)), weights=wavelet**2))
        self.seen = in_time(short.windows.taper, short.frequencies).T

    def modulated(self, power: Array, envelope: Array, tints: Array | None = None) -> Part:
        """`tints` are amplitudes by trace at FREQUENCIES."""
        samples, spectrum = stationary(self.chance, self.shape, power), power.mean(axis=0)[None]
        if tints is not None:
            samples = filtered(samples, at_frequencies(tints, fft.rfftfreq(self.shape[1])).astype("f4"))
            spectrum = spectrum * tints**2
        squares = np.broadcast_to(envelope**2, self.shape)
        expected = self.short.windows.means(squares)[..., None] * (spectrum @ self.seen)[:, None]
        part = Part((samples * envelope).astype("f4"), expected.astype("f4"))
        return part.times((np.mean(squares.mean(axis=1) * spectrum.mean(axis=1)) + 1e-20) ** -0.5)

    def background(self, size: float) -> Part:
        chance, (traces, samples), tints = self.chance, self.shape, None
        logs = np.zeros(self.shape, np.float32)
        if chance.happens(0.55):
            logs += (
                chance.between(0, 1)
                * chance.happens(0.6)
                * chance.field((traces, 1), 3 * chance.between(0, 1) ** 3, 0)
            )
            widths = chance.log_between(5, 60), chance.log_between(25, 200)
            logs += chance.between(0, 0.9) * chance.happens(0.55) * chance.field(self.shape, *widths)
            logs += np.linspace(0, 1, samples) * chance.between(0, 3) * chance.happens(0.12)
            if chance.happens(0.12):  # a noisier part of the spread
                ends = np.sort(chance.generator.uniform(-0.3, 1.3, 2)) * traces
                logs[max(int(ends[0]), 0) : max(int(ends[1]), 0)] += chance.between(0.3, 3)
            if chance.happens(0.12):  # the cone under a shot
                offsets = np.abs(np.arange(traces) - chance.between(0, traces))[:, None]
                inside = np.tanh(
                    (np.arange(samples) / chance.log_between(3, 20) - offsets) / chance.log_between(0.5, 4)
                )
                logs += chance.between(0.3, 1.2) * inside
            if chance.happens(0.3):  # badly coupled channels, each with a spectrum of its own
                bad = np.maximum(
                    chance.field((traces, 1), chance.log_between(0.3, 5), 0) - chance.between(0, 1.8), 0
                )
                tint = chance.between(0.3, 1) + 0.5 * chance.field(
                    (traces, len(FREQUENCIES)), 2, chance.log_between(3, 40)
                )
                tint += chance.between(0, 2) * np.exp(-FREQUENCIES / chance.log_between(0.02, 0.2))
                own = chance.between(0, 0.5) * chance.field(tint.shape, 0, chance.log_between(2, 30))
                tints = np.exp(np.minimum(bad * tint * chance.between(0.7, 3), 5) + own)
        return self.modulated(colour(chance, self.wavelet, size), np.exp(logs), tints).times(size)

    def swell(self) -> Part:
        """Blobs in a narrow band, mostly a low one, on runs of neighbouring traces."""
        chance = self.chance
        f = FREQUENCIES / (self.centre * chance.log_between(0.08, 0.8 if chance.happens(0.85) else 2.5))
        power = f ** max(chance.between(-1, 4), 0) * np.exp(-(f ** chance.between(1.3, 2.2))) + 1e-9
        power = power * np.exp(-((2 * np.pi * WAVENUMBERS * chance.between(0, 0.9)) ** 2))
        blobs = chance.field(self.shape, chance.log_between(0.4, 6), chance.log_between(20, 300))
        blobs = np.maximum(blobs / (blobs.std() + 0.1) - chance.between(0.2, 1.6), 0) ** chance.between(
            0.7, 1.5
        )
        return self.modulated(power, blobs).times(chance.decibels(-10, 22))

    def bursts(self) -> Part:
        """Other shots, spikes and bursts, at random times on single traces."""
        chance, (traces, samples) = self.chance, self.shape
        count, lot = (
            max(1, int(traces * chance.log_between(0.03, 1.5) * max(samples / 300, 0.8))),
            chance.between(0, 1),
        )
        after = np.arange(samples) - chance.generator.integers(-10, samples, (count, 1))
        if lot < 0.65:
            lengths = chance.log_between(12, 90) * np.exp(0.35 * chance.normal(count, 1))
            sources = self.signal[chance.generator.integers(traces, size=count)]
            sources = sources + chance.happens(0.15) * chance.normal(count, 1) * sources.std(
                axis=1, keepdims=True
            )
            start = np.maximum(after, 0) + chance.generator.integers(0, samples, (count, 1)) * chance.happens(
                0.5
            )
            waves = (
                np.take_along_axis(sources, start % samples, 1)
                * np.exp(-np.maximum(after, 0) / lengths)
                * (after >= 0)
            )
        else:
            power = colour(chance, self.wavelet).mean(axis=0, keepdims=True)
            waves = stationary(chance, after.shape, power) * (
                np.abs(after) <= int(chance.log_between(0.4, 40))
            )
        waves = waves / (np.linalg.norm(waves, axis=1, keepdims=True) + 1e-6)
        total = np.zeros(self.shape, np.float32)
        np.add.at(
            total,
            chance.generator.integers(traces, size=count),
            waves * np.exp(0.5 * chance.normal(count, 1)),
        )
        total = unit(total) * np.float32(chance.decibels(-12, 12))
        return Part(total, three_point(power_of(self.short.forward(total)), 2))

    def broken(self) -> Part:
        """Traces that hold nothing but loud noise."""
        chance = self.chance
        which = chance.generator.random((self.shape[0], 1)) < chance.log_between(0.01, 0.08)
        sizes = which * 10 ** chance.generator.uniform(0.3, chance.between(1, 3.5), which.shape)
        return self.modulated(colour(chance, self.wavelet).mean(axis=0, keepdims=True), sizes).times(
            float(np.sqrt(np.mean(sizes**2)))
        )


def background_size(chance: Chance) -> float:
    """Noise RMS over the signal's."""
    return chance.decibels(
        *[(-20, 8), (-42, -18), (-80, -40)][chance.generator.choice(3, p=[0.66, 0.28, 0.06])]
    )
