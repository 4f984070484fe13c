"""Problems whose traces lie at their true coordinates, and are wanted on a grid."""

from collections.abc import Callable

import numpy as np
from problems import Problem, generator, noisy, ricker, summed
from seisdict.base.arrays import Array

DT = 0.004  # seconds a sample
Axis = tuple[int, float, float]  # n, o, d


def scattered(truth: Array, traces: Array, places: Array, axes: list[Axis], db: float | None) -> Problem:
    """Traces in no order, their `places` (trace, coordinate) and the wanted grid. Both list axis 2 first."""
    order = generator(traces, "order").permutation(len(traces))
    traces, places = traces[order].astype("f4"), places[order]
    grid = [
        f"{key}{i}={value}" for i, axis in enumerate(axes, 2) for key, value in zip("nod", axis, strict=True)
    ]
    observed = traces if db is None else noisy(traces, db).observed
    return Problem(truth.astype("f4"), observed, args=tuple(grid), files={"coords": places})


def modelled(wave: Callable[[Array], Array], places: Array, axes: list[Axis], db: float | None) -> Problem:
    nodes = np.meshgrid(*[o + d * np.arange(n) for n, o, d in axes[::-1]], indexing="ij")[::-1]
    return scattered(wave(np.stack(nodes, axis=-1)), wave(places), places, axes, db)


def between_nodes(section: Array, kept: float) -> Problem:
    """Field traces, none of them on the grid: every third is wanted, and some of the others are recorded."""
    section = section[: (len(section) - 1) // 3 * 3 + 1]
    index = np.arange(len(section))
    index = index[(index % 3 > 0) & (generator(section, "between").random_sample(len(section)) < kept)]
    return scattered(section[::3], section[index], index[:, None] * 1.0, [(len(section[::3]), 0, 3)], None)


def gather_wave(places: Array) -> Array:
    """Six hyperbolas whose amplitudes change with offset."""
    t, x = DT * np.arange(400), places[..., :1]
    events = [
        (0.2, 1600, 1),
        (0.4, 1800, -0.8),
        (0.55, 1500, 0.6),
        (0.7, 2200, 0.7),
        (0.95, 2600, -0.6),
        (1.2, 3000, 0.5),
    ]
    return summed(a * (1 - x / 3000) * ricker(t - np.hypot(t0, x / v), 25) for t0, v, a in events)


def uneven_offsets() -> Problem:
    places = np.sort(np.random.RandomState(1).uniform(0, 1500, 90))[:, None]
    return modelled(gather_wave, places, [(121, 0, 12.5)], None)


def shot_wave(places: Array) -> Array:
    t, x, y = DT * np.arange(200), places[..., :1], places[..., 1:]
    events = [
        (0.15, 1500, 0, 1),
        (0.3, 1700, 1e-4, -0.7),
        (0.42, 1900, -1.5e-4, 0.6),
        (0.55, 2300, 2e-4, 0.5),
    ]
    return summed(
        a * ricker(t - np.sqrt(t0**2 + (x**2 + y**2) / v**2) - dip * y, 22) for t0, v, dip, a in events
    )


def streamers(db: float | None = 15) -> Problem:
    """Ten feathered streamers 50 m apart, wanted at 12.5 m both ways."""
    x, cable = np.meshgrid(100 + 12.5 * np.arange(48) + 4.0, np.arange(10), indexing="ij")
    y = 50 * (cable - 4.5) + 0.06 * (x - 400) + 8 * np.sin(x / 150 + 2 * cable)
    return modelled(shot_wave, np.stack([x.ravel(), y.ravel()], 1), [(47, 112.5, 12.5), (33, -200, 12.5)], db)


def land_wave(places: Array) -> Array:
    """After an imperfect NMO: dip, residual moveout that depends on azimuth, and AVO."""
    t, (mx, my, hx, hy) = DT * np.arange(100), np.moveaxis(places[..., None], -2, 0)
    events = [
        (0.08, 1e-4, 0, 8, 5, 1),
        (0.16, -2e-4, 1e-4, -6, -9, -0.8),
        (0.22, 0, -2e-4, 12, 10, 0.6),
        (0.3, 1e-4, 1e-4, 5, 2, 0.7),
    ]
    return summed(
        a
        * (1 - (hx**2 + hy**2) / 2e6)
        * ricker(t - t0 - px * mx - py * my - 4e-9 * (qx * hx**2 + qy * hy**2), 28)
        for t0, px, py, qx, qy, a in events
    )


def orthogonal_survey(db: float | None = 6) -> Problem:
    """Source and receiver lines 200 m apart, skidded stations every 50 m; a fifth of the shots are lost."""
    random = np.random.RandomState(2)
    lines_at, stations = np.arange(-600, 601, 200.0), np.arange(-575, 576, 50.0)
    sources = np.stack(np.meshgrid(lines_at, stations), -1).reshape(-1, 2)
    receivers = np.stack(np.meshgrid(stations, lines_at), -1).reshape(-1, 2)
    sources = sources[random.random_sample(len(sources)) > 0.2]
    sources, receivers = (each + random.normal(0, 8, each.shape) for each in (sources, receivers))
    s, r = sources[:, None], receivers[None]
    places = np.concatenate([(s + r) / 2, r - s], -1).reshape(-1, 4)
    places = places[(abs(places[:, :2]) < 200).all(1) & (abs(places[:, 2:]) < 600).all(1)]
    midpoint, offset = (16, -187.5, 25), (6, -500, 200)
    return modelled(land_wave, places, [midpoint, midpoint, offset, offset], db)
