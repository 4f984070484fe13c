"""Synthetic surveys of any length, a gather or a line at a time, for measuring throughput."""

import numpy as np
from geometries import DT, land_wave
from problems import ricker
from scipy import ndimage, signal
from seisdict.base.arrays import Array

HERTZ = 28  # peak of the wavelet
WAVELET = np.arange(-16, 17)  # samples either side of its peak, beyond which it is under 1e-12
NOISE_DB = 6.0  # SNR of the input


def shot(index: int) -> Array:
    """A marine shot of 1500 samples by 240 traces, 12.5 m apart, corrected for spreading and muted.

    It has 100 primaries whose depths change along the line, and 15 slower multiples that cross them.
    """
    earth, offsets = np.random.default_rng(0), 150 + 12.5 * np.arange(240)[:, None]
    times = np.concatenate([earth.uniform(0.4, 5.9, 100), earth.uniform(0.8, 5.9, 15)])
    speeds = (1500 + 380 * times) * np.where(np.arange(len(times)) < 100, 1, 0.8)
    sizes = earth.laplace(size=len(times)) * np.exp(-times / 6)
    gradients = earth.normal(0, 0.4, len(times))  # of amplitude with offset
    midpoints = 25.0 * index + offsets / 2
    data = np.zeros((len(offsets), 1500))
    for time, speed, size, gradient in zip(times, speeds, sizes, gradients, strict=True):
        folded = time + 0.02 * np.sin(midpoints / 700 + time)
        arrivals = np.hypot(folded, offsets / max(speed, 1500))
        near = np.rint(arrivals / DT).astype(int) + WAVELET
        wavelets = size * (1 + gradient * (offsets / 3000) ** 2) * ricker(DT * near - arrivals, HERTZ)
        inside = near < data.shape[1]
        data[np.nonzero(inside)[0], near[inside]] += wavelets[inside]
    data[data == 0] = 1e-9  # between events the record is quiet, not muted
    return data * np.clip((DT * np.arange(data.shape[1]) - 0.2 - offsets / 1550) / 0.06, 0, 1)


def migrated_line(index: int) -> Array:
    """256 samples by 256 traces of a cube of folded beds, which a fault cuts."""
    t, x = np.arange(256.0), np.arange(256.0)[:, None]
    throw = 7 * (x > 110 + 0.3 * t + 30 * np.sin(index / 40))
    depth = 40 + t * (1 + 0.04 * np.sin(x / 70)) + 14 * np.sin(x / 31 + index / 41) + 9 * np.cos(index / 17)
    beds, fine = np.arange(360), np.arange(0, 360, 0.1)
    seismogram = ricker(DT * (fine[:, None] - beds), HERTZ) @ np.random.default_rng(0).laplace(size=len(beds))
    return np.interp(depth + throw, fine, seismogram)


def binned_line(index: int) -> Array:
    """A line of a 5D land survey: 100 samples, 8 x 8 offsets and 20 midpoints."""
    offsets, midpoints = np.linspace(-525, 525, 8), 25 * (np.arange(20) - 9.5)
    across, hy, hx = np.meshgrid(midpoints, offsets, offsets, indexing="ij")
    along = np.full(
        across.shape, 200 * np.sin(index / 8 - 1)
    )  # folded, so that the events stay in the record
    return land_wave(np.stack([across, along, hx, hy], axis=-1))


def swell(clean: Array, index: int) -> Array:
    """Blobs under 10 Hz on runs of a few traces, with three times the RMS of the signal."""
    random = np.random.default_rng([2, index])
    waves = signal.sosfiltfilt(
        signal.butter(2, (2, 10), "band", fs=1 / DT, output="sos"), random.standard_normal(clean.shape)
    )
    blobs = ndimage.gaussian_filter(random.standard_normal(clean.shape), (1.5, 100))
    noise = waves * np.maximum(blobs / blobs.std() - 1, 0) * (clean != 0)
    return 3 * noise * np.linalg.norm(clean) / np.linalg.norm(noise)


def recorded(clean: Array, index: int) -> Array:
    """With noise from 3 to 90 Hz over a weak white floor. The mute stays zero."""
    random, live = np.random.default_rng([1, index]), clean != 0
    band = signal.butter(2, (3, 90), "band", fs=1 / DT, output="sos")
    noise = signal.sosfiltfilt(band, random.standard_normal(clean.shape), padtype="even")
    noise = (noise + 0.1 * random.standard_normal(clean.shape)) * live
    return clean + noise * np.linalg.norm(clean) / np.linalg.norm(noise) / 10 ** (NOISE_DB / 20)
