"""The textbook problems: white noise and missing traces in balanced data. Their floors are in targets.tsv."""

from collections.abc import Callable

import numpy as np
from datasets import centred, cube, elf, hyperbolas, planes5d, teapot, viking
from native import native
from problems import Problem, decimated, gappy, noisy, summed
from seisdict.base.arrays import Array


def lines() -> Array:
    """Four linear events, 2 ms by 3.125 m, a 40 Hz Ricker wavelet; aliased at 12.5 m."""
    t = 0.002 * np.arange(300)
    x = 3.125 * np.arange(161)[:, None]
    events = [(0.06, 1 / 1500, 1.0), (0.15, 1 / 3000, -0.8), (0.30, 0.0, 0.7), (0.52, -1 / 2000, 0.9)]
    phases = [((np.pi * 40 * (t - t0 - slowness * x)) ** 2, size) for t0, slowness, size in events]
    return centred(summed(size * (1 - 2 * a) * np.exp(-a) for a, size in phases))


def shots128() -> Array:
    """Five hyperboloids in a 128-cube, the size at which the papers quote their times."""
    t = 0.004 * np.arange(128)
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, 128)], indexing="ij")
    events = [
        (0.06, 0.30, 0, 1),
        (0.14, 0.26, 0.02, -0.8),
        (0.22, 0.24, -0.03, 0.7),
        (0.30, 0.20, 0.04, -0.6),
        (0.40, 0.16, -0.02, 0.5),
    ]
    data = np.zeros((128, 128, 128))
    for t0, slowness, dip, size in events:
        arrival = np.sqrt(t0**2 + slowness**2 * (x**2 + y**2)) + dip * x
        a = (np.pi * 25 * (t - arrival[..., None])) ** 2
        data += size * (1 - 2 * a) * np.exp(-a)
    return centred(data)


CASES: dict[str, Callable[[], Problem]] = {
    "denoise-elf": lambda: noisy(elf(), 3),
    "denoise-teapot": lambda: noisy(teapot(), 3),
    "denoise-viking": lambda: noisy(viking(), 3),
    "denoise-elf-band": lambda: noisy(elf(), 3, band=(0.04, 0.5)),
    "denoise-sigmoid": lambda: Problem(native("sigmoid"), native("sigmoid-noisy")),
    "denoise-conflict": lambda: Problem(native("conflict"), native("conflict-noisy")),
    "denoise-cube": lambda: noisy(cube(), 3),
    "denoise-hyperbolas": lambda: noisy(hyperbolas(), 0),
    "denoise-shots128": lambda: noisy(shots128(), 3.57),
    "denoise-5d": lambda: noisy(planes5d(), 0),
    "fill-elf": lambda: gappy(elf(), 0.5),
    "fill-teapot": lambda: gappy(teapot(), 0.5),
    "fill-viking": lambda: gappy(viking(), 0.5),
    "fill-cube": lambda: gappy(cube(), 0.5),
    "fill-hyperbolas-noisy": lambda: gappy(hyperbolas(), 0.5, db=3),
    "fill-5d-noisy": lambda: gappy(planes5d(), 1 / 3, db=3),
    "densify-lines": lambda: decimated(lines(), 4),
    "densify-lines-noisy": lambda: decimated(lines(), 4, db=-1),
    "densify-elf": lambda: decimated(elf(), 2),
    "densify-viking": lambda: decimated(viking(), 2),
}
