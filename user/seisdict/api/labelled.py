"""xarray.DataArray in and out. xarray is never imported here: whoever has such an array has done that."""

import re
import sys
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.survey.coordinates import NodeAxis

# What fibre, seismology and SEG-Y libraries call the axis along a trace, the surest first.
TIME_NAMES = ("time", "twt", "t", "times", "traveltime", "tau", "samples", "sample", "nt")
DEPTH_NAMES = ("depth", "z")
UNIT = r"[ _]*[ _(\[](s|sec|seconds|[mun]s|m|km|ft)[)\]]?$"


def is_labelled(values: Any) -> bool:
    return "xarray" in sys.modules and isinstance(values, sys.modules["xarray"].DataArray)


def time_axis(data: Any, axis: Any) -> Any:
    """The number of the time axis: `axis` if it is one, else that of the dimension so named, or found."""
    if not is_labelled(data):
        return -1 if axis is None else axis
    if isinstance(axis, str):
        if axis not in data.dims:
            raise SeisdictError(f"axis={axis!r} is not a dimension of the data, which has {data.dims}")
        return data.dims.index(axis)
    if axis is not None:
        return axis
    named = _called(data, TIME_NAMES)
    # The times within a record are durations; dates may only tell one record from the next.
    timed = [index for kind in "mM" for index, dim in enumerate(data.dims) if data[dim].dtype.kind == kind]
    found = [*named, *timed, *_called(data, DEPTH_NAMES)]
    if not found and data.ndim > 1 and data.dims[-1] != f"dim_{data.ndim - 1}":  # which xarray makes up
        warn(f"none of {data.dims} is known as time, so {data.dims[-1]!r} is taken for it; give axis=")
    return [*found, -1][0]


def _called(data: Any, names: tuple[str, ...]) -> list[int]:
    """The dimensions that have one of `names`, alone or with a unit, as in time_ms or TWT (s)."""
    plain = [re.sub(UNIT, "", str(dim).lower()) for dim in data.dims]
    return [plain.index(name) for name in names if name in plain]


def in_order_of(data: Any, other: Any) -> Any:
    """`other` with the dimensions that it shares with `data` in the same order."""
    if is_labelled(data) and is_labelled(other) and set(other.dims) <= set(data.dims):
        return other.transpose(*(dim for dim in data.dims if dim in other.dims))
    return other


def interval(data: Any, order: Shape, number: int) -> float | None:
    """The mean step of the coordinate of axis `number`, which is 1 for time; in seconds if it has dates."""
    if not is_labelled(data) or number > data.ndim:
        return None
    dim = data.dims[order[-number]]
    if dim not in data.coords or data.sizes[dim] < 2 or data[dim].dtype.kind not in "iufmM":
        return None
    values = data[dim].values
    span = (
        (values[-1] - values[0]) / np.timedelta64(1, "s")
        if values.dtype.kind in "mM"
        else float(values[-1]) - float(values[0])
    )
    return float(span) / (len(values) - 1)


def like(data: Any, samples: Array, time: int, grid: tuple[NodeAxis, ...] | None) -> Any:
    """`samples` with the name, attributes and coordinates of `data`, as far as they still hold."""
    coords: dict[Any, Any] = {}
    if grid is None:
        dims = data.dims
        changed = {dim: n for dim, n in zip(dims, samples.shape, strict=True) if n != data.sizes[dim]}
        for name, values in data.coords.items():
            if changed.keys().isdisjoint(values.dims):
                coords[name] = values.variable
            elif values.dtype.kind in "iufmM":
                coords[name] = (values.dims, _refined(values, changed), values.attrs)
    else:
        along = data.dims[time]
        coords = {f"axis{number}": axis.o + axis.d * np.arange(axis.n) for number, axis in enumerate(grid, 2)}
        dims = list(reversed(coords))
        dims.insert(len(dims) if time < 0 else time, along)
        coords |= {
            name: values.variable for name, values in data.coords.items() if set(values.dims) <= {along}
        }
    return type(data)(samples, coords, dims, data.name, data.attrs)


def _refined(coordinate: Any, lengths: dict[Any, int]) -> Array:
    """A coordinate, interpolated along the dimensions that have gained traces."""
    values = coordinate.values.astype(np.float64) if coordinate.dtype.kind in "iu" else coordinate.values
    if values.dtype.kind in "mM":
        values = values.astype(f"{values.dtype.kind}8[ns]")
    for axis, dim in enumerate(coordinate.dims):
        if dim in lengths:
            old = values.shape[axis]
            factor = (lengths[dim] - 1) // (old - 1)
            before, between = np.divmod(np.arange(lengths[dim]), factor)
            first, second = values.take(before, axis), values.take(np.minimum(before + 1, old - 1), axis)
            values = first + (second - first) * (between / factor).reshape(
                -1, *[1] * (values.ndim - axis - 1)
            )
    return values
