"""Header words that agree with one another, for traces that were never recorded."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.segy.grid import SurveyGrid
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import AZIMUTH, MIDPOINT, is_measure, is_stored
from seisdict.files.segy.spacing import KeyAxis

SAME_SOURCE = 1  # decimals of a metre or a foot, to which two sources must agree to be one


def renumbered(axis: KeyAxis) -> bool:
    """Whether `axis` has traces between whole numbers of a key that counts, so that all need new ones."""
    counts = is_stored(axis.key) and not is_measure(axis.key)
    return counts and axis.size > 1 and abs(axis.step - round(axis.step)) > 1e-4


def key_values(grid: SurveyGrid, nodes: Array) -> dict[str, Array]:
    """The grid's keys at `nodes`, as headers can hold them."""
    index = grid.index(nodes)
    return grid.centres(nodes) | {
        axis.key: axis.origin + index[axis.key] for axis in filter(renumbered, grid.axes)
    }


def stations_at(position: dict[str, Array], rough: dict[str, Array], headers: Headers) -> dict[str, Array]:
    """Coordinates and offset at the keys of `position`. The rest comes from the `rough` words."""
    values, turn = rough | position, headers.turn
    source, receiver, centre = (values[f"{name}x"] + 1j * values[f"{name}y"] for name in ("s", "g", "cdp"))
    middle = (source + receiver) / 2 if headers.has_stations else centre
    if position.keys() & {"cdpx", "cdpy"}:
        middle = centre
    middle = _with_parts(middle / turn, position, "m") * turn
    points = {"cdp": middle} if headers.has_stations or position.keys() & set(MIDPOINT) else {}
    words = {}
    if headers.has_stations:
        spread = _with_parts((receiver - source) / turn, position, "h") * turn
        length = np.abs(position.get("offset", spread))
        if AZIMUTH in position:
            spread = length * np.exp(1j * np.radians(90 - position[AZIMUTH]))
        elif "offset" in position and not headers.measures_offsets:
            spread = length * _bearing(spread, position["offset"], headers)
        points |= {"s": middle - spread / 2, "g": middle + spread / 2}
        if headers.measures_offsets and "offset" not in position:
            words["offset"] = np.where((spread * np.conj(headers.forwards)).real < 0, -length, length)
    for name, each in points.items():
        words |= {f"{name}x": each.real, f"{name}y": each.imag}
    return words | {key: each for key, each in position.items() if is_stored(key)}


def _with_parts(vector: Array, position: dict[str, Array], name: str) -> Array:
    return position.get(f"{name}x", vector.real) + 1j * position.get(f"{name}y", vector.imag)


def _bearing(spread: Array, offsets: Array, headers: Headers) -> Array:
    """Unit vectors along `spread`, turned round where they contradict the sign of `offsets`."""
    bearing = np.exp(1j * np.angle(spread))
    return np.where((bearing * np.conj(headers.forwards)).real * offsets < 0, -bearing, bearing)


def shots_and_channels(sources: Array) -> tuple[Array, Array]:
    """Numbers from 0 for traces with these `sources`: one for each source, and one within it."""
    shots = np.unique(np.round(sources, SAME_SOURCE), return_inverse=True)[1]
    return shots, numbers_within(shots)


def numbers_within(groups: Array) -> Array:
    """For each item, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    numbers = np.empty(groups.size, np.int64)
    numbers[order] = np.arange(groups.size) - np.searchsorted(groups[order], groups[order])
    return numbers
