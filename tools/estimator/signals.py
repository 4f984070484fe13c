"""Signals: gathers, sections and surface waves, as rough as field data are."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter
from seisdict.base.arrays import Array

from estimator.chance import Chance, filtered, unit

MARGIN = 32  # samples at each end, which are cut off with what wrapped round
FINER = 4  # times, at which arrivals are placed


def signal(chance: Chance, traces: int, samples: int) -> tuple[Array, Array]:
    """A record of unit RMS, and its wavelet's amplitude spectrum from 0 to Nyquist."""
    length = fft.next_fast_len(samples + 2 * MARGIN, True)
    frequencies, peak = fft.rfftfreq(length), chance.log_between(0.035, 0.2)
    if chance.happens(0.4):
        wavelet = ((frequencies / peak) ** 2 * np.exp(-((frequencies / peak) ** 2))).astype(np.float32)
    else:
        wavelet = chance.band(
            frequencies, peak * chance.between(0.15, 0.8), min(peak * chance.between(1.1, 2.5), 0.42)
        )
    wavelet *= frequencies / np.hypot(frequencies, peak * chance.log_between(0.05, 0.5))
    places = _places(chance, traces)
    kinds = [_events, _layers, _waves]
    record = kinds[chance.generator.choice(3, p=[0.42, 0.46, 0.12])](chance, places, length, wavelet)
    if chance.happens(0.3):
        other = kinds[chance.generator.integers(3)](chance, places, length, wavelet)
        record = unit(record) + chance.decibels(-25, 0) * unit(other)
    record = unit(record) * _envelope(chance, record.shape)
    if chance.happens(0.4):
        record = record + _texture(chance, record, wavelet)
    if chance.happens(0.5):
        record = record + _haze(chance, record, wavelet, peak)
    if chance.happens(0.35):
        record = _with_statics(chance, record, peak)
    return unit(record[:, MARGIN : MARGIN + samples]), wavelet / wavelet.max()


def _places(chance: Chance, traces: int) -> Array:
    """Even, jittered, with gaps closed up, or folded as the lines of a volume are when they are listed."""
    steps, lot = np.ones(traces), chance.between(0, 1)
    if lot < 0.06:
        steps = chance.generator.uniform(0.2, 1.8, traces)
    elif lot < 0.2:
        steps = chance.generator.geometric(chance.between(0.35, 0.97), traces).astype(float)
    if chance.happens(0.08):
        steps = steps * (-1) ** (np.arange(traces) // chance.generator.integers(6, 48))
    return np.cumsum(steps)


def _events(chance: Chance, places: Array, length: int, wavelet: Array) -> Array:
    count, span = int(chance.log_between(2, 200)), np.ptp(places) + 1
    draw, steepest = chance.generator.uniform, chance.log_between(0.3, 7)
    if chance.happens(0.22):  # a few events on traces that are far apart
        count, steepest = int(chance.log_between(2, 14)), chance.log_between(6, 110)
    apex = places.min() + span * (
        draw(-0.5, 1.5, count) if chance.happens(0.4) else draw(-0.4, 1) + np.zeros(count)
    )
    offsets, top = places[:, None] - apex, chance.log_between(1, 600) * chance.happens(0.6)
    starts, slopes = draw(-0.3 * length, length, count), steepest * draw(chance.between(0.1, 0.9), 1, count)
    if chance.happens(0.3):
        times = starts + slopes * draw(-1, 1, count) * (offsets - offsets.mean(axis=0))
    else:
        depth = np.abs(starts + top) * (1 if chance.happens(0.7) else chance.log_between(0.03, 1))
        times = starts + (np.hypot(depth, slopes * offsets) - depth) * (1 if chance.happens(0.85) else -1)
    sizes = chance.normal(count) * np.exp(chance.between(0, 1) * chance.normal(count))
    sizes = sizes * np.exp(chance.between(0, 0.6) * chance.field(times.shape, chance.log_between(3, 60), 0))
    if chance.happens(0.3):  # diffractions fade away from their apexes
        sizes = sizes / (1 + (offsets / chance.log_between(4, 60)) ** 2)
    if chance.happens(0.15):
        sizes = sizes * (offsets * chance.normal(count) > 0)
    if steepest > 7:  # each crosses the record somewhere
        times += (
            draw(0, length, count) - times[chance.generator.integers(len(times), size=count), range(count)]
        )
    times[:, 0] += draw(MARGIN, length - MARGIN) - times[len(times) // 2, 0]  # so that no record is empty
    sizes[:, 0] += np.abs(sizes).mean() + 1e-3
    return _convolved(times, sizes, length, wavelet * np.exp(1j * chance.between(0, 3) * chance.happens(0.5)))


def _convolved(times: Array, sizes: Array, length: int, wavelet: Array) -> Array:
    """Spikes (trace, event) at any times, with the `wavelet`."""
    fine = length * FINER
    inside = (times >= 0) & (times < length - 1)
    position = np.where(inside, times, 0) * FINER + fine * np.arange(len(times))[:, None]
    below, sizes = position.astype(int).ravel(), (sizes * inside).ravel()
    share = position.ravel() - below
    spikes = np.bincount(
        np.r_[below, below + 1], np.r_[sizes * (1 - share), sizes * share], fine * len(times)
    )
    spectra = fft.rfft(spikes.reshape(-1, fine).astype(np.float32))[:, : len(wavelet)]
    return fft.irfft(spectra * wavelet.astype(np.complex64), length)


def _layers(chance: Chance, places: Array, length: int, wavelet: Array) -> Array:
    """Folded and faulted beds, whose reflectivity changes along them."""
    count, span = int(length * chance.log_between(0.1, 0.6)), int(np.ptp(places)) + 1
    nodes, x = (places - places.min()).astype(int), (places - places.mean())[:, None]
    depths = np.sort(chance.generator.uniform(-0.2 * length, 1.2 * length, count))
    times = depths + x * chance.between(-1, 1) * chance.log_between(0.02, 1.5)
    for width in (chance.log_between(15, 100), chance.log_between(2, 15)):
        folds = chance.field((span, count), width, count * chance.log_between(0.03, 0.6))[nodes]
        times = times + folds * width * chance.log_between(0.01, 0.6)
    for _ in range(int(chance.log_between(1, 25) * span / 128) * chance.happens(0.6)):
        middle, reach = chance.between(0, length), chance.log_between(20, 600)
        side = x - span * chance.between(-0.5, 0.5) - chance.between(-0.5, 0.5) * (depths - middle)
        throw = (
            chance.between(-1, 1) * chance.log_between(2, 14) * np.exp(-(((depths - middle) / reach) ** 2))
        )
        times = times + throw * np.tanh(side / chance.log_between(0.2, 2)) / 2
    sizes = chance.normal(count) * np.exp(chance.between(0, 1.2) * chance.normal(count))
    changes = chance.field((span, count), chance.log_between(1.5, 40), 0)[nodes]
    return _convolved(times, sizes * (1 + chance.log_between(0.05, 1.5) * changes), length, wavelet)


def _waves(chance: Chance, places: Array, length: int, wavelet: Array) -> Array:
    """Dispersive modes, which ring on after their onset."""
    f, offsets = (
        fft.rfftfreq(length),
        np.abs(places - places.min() - chance.between(-0.3, 1) * np.ptp(places)),
    )
    spectra, slowness = np.zeros((len(places), len(f)), np.complex64), chance.log_between(0.7, 9)
    for _ in range(chance.generator.integers(1, 5)):
        curve = (
            slowness
            * chance.between(0.5, 1)
            * (1 + chance.between(0, 0.8) * f / (f + chance.log_between(0.03, 0.3)))
        )
        coda = chance.normal(length) * np.exp(-np.arange(length) / chance.log_between(3, 150))
        delays = (offsets - offsets.min())[:, None] * curve + chance.between(0, length / 2)
        phase = (2 * np.pi * f * delays).astype(np.float32)
        inside = np.clip((length - delays) / MARGIN, 0, 1)
        spectra += (np.cos(phase) - 1j * np.sin(phase)) * (fft.rfft(coda) * inside * chance.decibels(-15, 0))
    return fft.irfft(spectra * wavelet, length) / np.sqrt(offsets + 5, dtype=np.float32)[:, None]


def _envelope(chance: Chance, shape: tuple[int, ...]) -> Array:
    logs = chance.between(0, 0.8) * chance.field(
        shape, chance.log_between(8, 100), chance.log_between(15, 100)
    )
    logs -= np.linspace(0, 1, shape[1], dtype=np.float32) * chance.between(0, 4) * chance.happens(0.25)
    if not chance.happens(0.2):
        return np.exp(logs)
    first_break = chance.between(0, 0.4) * shape[1] + chance.between(0.3, 4) * np.abs(
        np.arange(shape[0]) - chance.between(-0.2, 1) * shape[0]
    )
    late = np.arange(shape[1]) - (first_break - max(first_break.min() - shape[1] / 2, 0))[:, None]
    return np.exp(logs) * np.clip(late / chance.log_between(3, 20), 0, 1).astype(np.float32)


def _texture(chance: Chance, record: Array, wavelet: Array) -> Array:
    """Small structure: hardly coherent, but with the wavelet, and patchy as the record is."""
    k, f = fft.fftfreq(len(record))[:, None], fft.rfftfreq(record.shape[1])
    corner = chance.log_between(0.03, 0.4) * (1 if chance.happens(0.5) else (f + 0.01) / 0.1)
    shape = (1 + ((k - chance.between(-0.3, 0.3) * f) / corner) ** 2) ** -chance.between(0.4, 1.5)
    noise = fft.irfft2(fft.rfft2(chance.normal(*record.shape)) * (shape * wavelet).astype("f4"), record.shape)
    power = uniform_filter(record**2, (int(chance.log_between(3, 30)), int(chance.log_between(10, 60))))
    patches = chance.between(0.1, 0.6) * chance.field(
        record.shape, chance.log_between(4, 30), chance.log_between(6, 50)
    )
    envelope = (np.abs(power) + 1e-12) ** chance.between(0.25, 0.5) * np.exp(patches)
    smoothness = min(float(np.mean(corner)), 0.3)  # the rougher it is, the weaker
    return unit(noise * envelope) * record.std() * chance.decibels(-32, -2 - 35 * smoothness)


def _haze(chance: Chance, record: Array, wavelet: Array, peak: float) -> Array:
    """Weak crossing dips everywhere, as diffractions and migration leave them."""
    k, f = fft.fftfreq(len(record))[:, None], fft.rfftfreq(record.shape[1])
    corner = chance.log_between(0.04, 0.6)
    corners = corner * ((f + 0.01) / peak) ** (chance.between(0, 1) if chance.happens(0.6) else 1)
    shape = (1 + np.abs(k / corners) ** chance.log_between(1.5, 8)) ** -chance.between(0.5, 1)
    colour = (wavelet / wavelet.max()) ** chance.between(0.4, 1.1) * (f / peak + 0.1) ** chance.between(
        -0.3, 0.8
    )
    haze = fft.irfft2(fft.rfft2(chance.normal(*record.shape)) * (shape * colour).astype("f4"), record.shape)
    logs = chance.between(0, 0.6) * chance.field(
        record.shape, chance.log_between(8, 100), chance.log_between(15, 120)
    )
    follows = (uniform_filter(np.abs(record), (24, 64)).clip(0) + 1e-6) ** chance.between(0, 1)
    strongest = np.interp(corner, (0.08, 0.25, 0.5), (-5, -11, -20))
    return unit(haze * np.exp(logs) * follows) * record.std() * chance.decibels(strongest - 20, strongest)


def _with_statics(chance: Chance, record: Array, peak: float) -> Array:
    traces = len(record)
    delays = chance.log_between(0.005, 0.25) / peak * chance.normal(traces, 1) * chance.happens(0.85)
    gains = np.exp(chance.between(0, 0.4) * chance.happens(0.8) * chance.normal(traces, 1))
    gains[chance.generator.random(traces) < 0.02 * chance.happens(0.2)] *= -1
    phase = (2 * np.pi * fft.rfftfreq(record.shape[1]) * delays).astype(np.float32)
    return gains * filtered(record, np.cos(phase) - 1j * np.sin(phase))
