"""Propose keys and a grid for traces that stay at their own coordinates."""

import math
from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import AZIMUTH, MIDPOINT, OFFSET_VECTOR, WITHIN_A_MIDPOINT, is_measure
from seisdict.files.segy.spacing import KeyAxis, axis_over, cluster_step, exact_step, numbers_of, round_step
from seisdict.options.segy import Placing

SECTOR = 45.0  # degrees of azimuth a node
SPARSER = 2.5  # times the shots' spacing; a land line may well have two shots to a receiver
MOST_FEATHER = 20  # degrees; at more than this a crew stops shooting
NARROW = 0.3  # the most that a crooked line is wide, as a share of its length
OVERHANG = 0.2  # steps beyond the last bin; traces there still count, and need no node of their own
FRINGE = 0.25  # an end node with less than this share of its neighbour's fold holds only its skids


def survey_keys(headers: Headers, angle: float | None) -> tuple[tuple[str, ...], float]:
    """The keys that vary, and `angle`, which if absent is the direction of the lines of stations."""
    if not (headers.has_stations or headers.has_bins):
        keys = tuple(key for key in ("offset", "cdp") if np.ptp(headers[key][headers.live]))
        if not keys:
            raise SeisdictError(f"{headers.file.path} has no coordinates, offsets or cdp numbers; give keys=")
        return keys, 0.0
    placed = headers.live & ~headers.blank(MIDPOINT)
    station = _station_step(headers, placed)
    if angle is None:
        ends = [headers.points(name) for name in "sg"] if headers.has_stations else [headers.midpoints]
        angle = _direction(station, np.concatenate([each[placed] for each in ends]))
    turn = np.exp(1j * np.radians(angle))

    def varies(points: Array, part: int) -> bool:
        turned = points[placed] / turn
        return bool(np.std(turned.imag if part else turned.real) > 0.4 * abs(station))

    midpoint, offset = [], []
    for part in (0,) if _is_one_line(headers, placed, turn) else (0, 1):
        spreads = headers.has_stations and varies(headers.points("g") - headers.points("s"), part)
        # With one end fixed, as in a shot, the midpoint only repeats the offset.
        tied = spreads and not all(varies(headers.points(name), part) for name in "sg")
        midpoint += [MIDPOINT[part]] * (varies(headers.midpoints, part) and not tied)
        offset += [OFFSET_VECTOR[part]] * spreads
    if not headers.has_stations and np.ptp(headers["offset"][placed]):
        offset = ["offset"]
    if not midpoint + offset:
        raise SeisdictError(f"the traces of {headers.file.path} all have the same coordinates; give keys=")
    return (*midpoint, *offset), angle


def _has_shots(headers: Headers, placed: Array) -> bool:
    """A stack may have sources and receivers too, but a source of its own for every trace."""
    return headers.has_stations and np.unique(headers.points("s")[placed]).size < placed.sum() / 2


def _is_one_line(headers: Headers, placed: Array, turn: complex) -> bool:
    """Whether the survey is a 2D line, however crooked: narrow, and with one row of receivers for a shot."""
    has_shots = _has_shots(headers, placed)
    points = (headers.points("g") if has_shots else headers.midpoints)[placed] / turn
    sources = headers.points("s")[placed] / turn if has_shots else np.zeros(points.size)
    distinct, counts = np.unique(sources, return_counts=True)
    row = np.sort(points[sources == distinct[counts.argmax()]])
    is_narrow = max(np.ptp(points.imag), np.ptp(sources.imag)) < NARROW * np.ptp(points.real)
    return bool(is_narrow and np.abs(np.diff(row.imag)).sum() <= np.ptp(row.real) / 2)


def _station_step(headers: Headers, placed: Array) -> complex:
    """The usual vector from one receiver of a shot to the next; in a stack, from one trace to the next.

    Where receivers are much sparser than shots, as nodes on the sea floor are, it is that of the shots.
    Streamers drift aside, so theirs is turned to the vessel's course.
    """
    if not _has_shots(headers, placed):
        return _usual_step(headers.midpoints[placed])
    sources, receivers = (headers.points(name)[placed] for name in "sg")
    receiver = _usual_step(receivers[np.lexsort((headers["tracf"][placed], sources.real, sources.imag))])
    fired = sources[np.argsort(headers["fldr"][placed], kind="stable")]
    fired = fired[np.diff(fired, prepend=np.nan) != 0]
    shot = _usual_step(fired[::2]) / 2 or _usual_step(fired)  # two guns may take turns, side by side
    if not receiver or 0 < SPARSER * abs(shot) < abs(receiver):
        return shot
    is_towed = np.unique(receivers).size > receivers.size / 2
    feather = np.angle((shot / receiver) ** 2, deg=True) / 2
    return shot / abs(shot) * abs(receiver) if is_towed and shot and abs(feather) < MOST_FEATHER else receiver


def _usual_step(points: Array) -> complex:
    steps = np.diff(points)
    steps = steps[steps != 0]
    if not steps.size:
        return 0j
    steps = steps[np.abs(steps) < 1.5 * np.median(np.abs(steps))]
    line = np.sqrt(np.sum((steps / np.abs(steps)) ** 2)) or 1  # doubling the angle forgets the sense
    along = (steps / line).real * abs(line)
    # In the sum along a line, the skids of all but its end stations cancel.
    return complex(np.mean(steps * np.where(along < 0, -1, 1)))


def _direction(station: complex, points: Array) -> float:
    """In degrees, and as round as it can be while the far corner moves by under a quarter of a station."""
    angle, reach = float(np.angle(station, deg=True)), 2 * np.abs(points - points.mean()).max()
    roundings = (unit * round(angle / unit) for unit in (90, 5, 1, 0.1, 0.01))
    near = (each for each in roundings if math.radians(abs(each - angle)) * reach <= abs(station) / 4)
    return round(next(near, angle), 4) + 0.0


def proposed_axes(headers: Headers, placing: Placing) -> tuple[KeyAxis, ...]:
    keys = headers.keys
    placed = headers.live & ~headers.blank(keys)
    columns = {key: headers[key][placed] for key in keys}
    stated, origins = (numbers_of(name, getattr(placing, name), len(keys)) for name in ("bin", "origin"))
    steps = {key: step or _natural_step(key, columns) for key, step in zip(keys, stated, strict=True)}
    if "mx" in steps and "my" in steps:  # bins are square unless the survey says otherwise
        steps |= {"mx": steps["mx"] or steps["my"], "my": steps["my"] or steps["mx"]}
    shared = _shared_step(columns, steps)
    return tuple(
        _axis(key, columns[key], steps[key] or shared, origin)
        for key, origin in zip(keys, origins, strict=True)
    )


def _natural_step(key: str, columns: dict[str, Array]) -> float | None:
    """The step at which the survey was laid out. Offsets have one too, but no midpoint has all of them."""
    values = columns[key]
    if key == AZIMUTH:
        return min(SECTOR, round_step(float(np.ptp(values)) / 4 or SECTOR))
    if key in WITHIN_A_MIDPOINT and set(columns) - set(WITHIN_A_MIDPOINT) and np.ptp(values):
        return None
    exact = exact_step(key, values)
    if not is_measure(key):
        return exact
    distinct = np.unique(np.round(values, 6)).size
    # Values that were only rounded to a unit have an exact step too, at which most nodes are empty.
    return cluster_step(values) or (exact if exact and np.ptp(values) / exact < 3 * distinct else None)


def _shared_step(columns: dict[str, Array], steps: dict[str, float | None]) -> float:
    """One step for the keys that have none, which gives about as many nodes as there are traces."""
    spans = [float(np.ptp(values)) for key, values in columns.items() if not steps[key]]
    cells = [
        np.rint((values - values.min()) / step) for key, values in columns.items() if (step := steps[key])
    ]
    traces = len(next(iter(columns.values())))
    fold = traces / (np.unique(cells, axis=1).shape[1] if cells else 1)
    while spans:
        step = (math.prod(spans) / fold) ** (1 / len(spans))
        if 0 < step <= min(spans):
            return round_step(step)
        spans.remove(min(spans))  # too narrow for a second node
    return 1.0


def _axis(key: str, values: Array, step: float, origin: float | None) -> KeyAxis:
    if key == AZIMUTH and origin is None and np.ptp(values) > 360 - step:
        return KeyAxis(key, step / 2, step, max(round(360 / step), 1))
    axis = axis_over(key, values, step, origin, OVERHANG)
    index = axis.nearest(values)

    def is_fringe(end: int, inner: int) -> bool:
        return axis.size > 2 and bool(np.sum(index == end) < FRINGE * np.sum(index == inner))

    first, last = int(origin is None and is_fringe(0, 1)), int(is_fringe(axis.size - 1, axis.size - 2))
    return replace(axis, origin=round(axis.origin + first * step, 6), size=axis.size - first - last)
