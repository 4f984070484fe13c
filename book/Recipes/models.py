"""Synthetic data, with a peak of 1. Lists are time first, and a short list repeats its last value."""

import numpy as np
from seisdict.base.arrays import Array
from seisdict.files.rsf.header import Axis

from Recipes.section import Section, coordinates

Numbers = tuple[float, ...]


def events(
    *,
    n: tuple[int, ...],
    d: Numbers,
    frequency: float,
    t0: Numbers,
    amplitude: Numbers = (1.0,),
    slope: Numbers = (0.0,),
    curvature: Numbers = (0.0,),
    statics: float = 0.0,
    seed: int = 0,
) -> Section:
    """Ricker wavelets at t = t0 + slope·x + curvature·x², with x in km from the middle trace.

    `statics` is the largest of the smooth random time shifts that are added.
    """
    axes = _axes(n, d, "Distance")
    x = coordinates(axes[1]) - coordinates(axes[1]).mean()
    shift = 0 * x
    if statics:
        smooth = np.convolve(np.random.RandomState(seed).randn(len(x) + 24), np.hanning(25), "valid")
        shift = statics * smooth / abs(smooth).max()
    columns = [(each + each[-1:] * len(t0))[: len(t0)] for each in (t0, amplitude, slope, curvature)]
    arrivals = [(time + p * x + q * x**2 + shift, size) for time, size, p, q in zip(*columns, strict=True)]
    return _recorded(axes, arrivals, frequency)


def shots() -> Section:
    """128 shots into 128 receivers, 20 m apart, over five folded reflectors; 128 samples of 4 ms."""
    axes = _axes((128, 128, 128), (0.004, 0.02, 0.02), "Receiver", "Shot")
    receiver, shot = np.meshgrid(coordinates(axes[1]), coordinates(axes[2]))
    midpoint, offset = (receiver + shot) / 2, receiver - shot
    layers = [  # time, its swing along the line, velocity in km/s, amplitude
        (0.08, 0.010, 2.4, 1.0),
        (0.17, -0.020, 2.8, -0.8),
        (0.25, 0.030, 3.2, 0.7),
        (0.33, 0.015, 3.8, -0.6),
        (0.42, -0.030, 4.4, 0.5),
    ]
    arrivals = [
        (np.hypot(time + swing * np.sin(3 * midpoint + 9 * time), offset / velocity), size)
        for time, swing, velocity, size in layers
    ]
    return _recorded(axes, arrivals, 25)


def survey5d() -> Section:
    """The DDTF paper's geometry: 16⁴ traces of 64 samples, 2 ms and 40 Hz, with three curved events."""
    labels = ("Offset x", "Offset y", "Midpoint x", "Midpoint y")
    axes = _axes((64, 16, 16, 16, 16), (0.002, 0.01, 0.01, 0.005, 0.005), *labels)
    my, mx, hy, hx = np.meshgrid(*(coordinates(axis) for axis in axes[:0:-1]), indexing="ij", sparse=True)
    layers = [  # time, dips in x and y, curvature with offset, amplitude
        (0.025, 0.10, 0.05, 0.45, 1.0),
        (0.065, -0.12, 0.08, 0.30, -0.8),
        (0.095, 0.05, -0.10, 0.15, 0.7),
    ]
    arrivals = [(t + px * mx + py * my + q * (hx**2 + hy**2), size) for t, px, py, q, size in layers]
    return _recorded(axes, arrivals, 40)


def sigmoid(*, seed: int) -> Section:
    """After Claerbout's model: dipping beds lie unconformably on folded ones, which a fault cuts."""
    axes = _axes((200, 256), (0.004, 0.008), "Distance")
    t, x = np.meshgrid(np.arange(200.0), np.arange(256.0))
    unconformity = 95 - 0.22 * x
    throw = 9 * (x > 270 - 0.85 * t)
    folded = 250 + t + throw + 27 * np.cos(2 * np.pi * (x + 0.5 * throw - 170) / 165)
    age = np.where(t < unconformity, 100 + t - unconformity, folded)
    beds = np.arange(0, 520, 0.1)
    reflectivity = np.random.RandomState(seed).laplace(size=520)
    seismogram = _ricker(0.004 * (beds[:, None] - np.arange(520)), 28) @ reflectivity
    return with_unit_peak(np.interp(age, beds, seismogram), axes)


def with_unit_peak(data: Array, axes: tuple[Axis, ...]) -> Section:
    return Section(np.ascontiguousarray(data / abs(data).max(), np.float32), axes)


def _axes(n: tuple[int, ...], d: Numbers, *labels: str) -> tuple[Axis, ...]:
    named = [("Time", "s"), *((label, "km") for label in labels)]
    return tuple(Axis(size, 0.0, step, *name) for size, step, name in zip(n, d, named, strict=True))


def _ricker(time: Array, frequency: float) -> Array:
    # Far tails are held at a tiny value: exact zeros would read as a mute, and denormals are slow.
    phase = np.minimum((np.pi * frequency * time) ** 2, 25)
    return (1 - 2 * phase) * np.exp(-phase)


def _recorded(axes: tuple[Axis, ...], arrivals: list[tuple[Array, float]], frequency: float) -> Section:
    time = coordinates(axes[0])
    wavelets = [size * _ricker(time - arrival[..., None], frequency) for arrival, size in arrivals]
    return with_unit_peak(np.sum(wavelets, axis=0), axes)
