"""Arrays whose axes have names. Their libraries are never imported here: whoever has one has done that."""

import re
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seisdict.api.streams import stream_samples
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.survey.coordinates import NodeAxis
from seisdict.survey.given import counts_traces, no_distance

# What fibre, seismology and SEG-Y libraries call the axis along a trace, the surest first.
TIME_NAMES = ("time", "twt", "t", "times", "traveltime", "tau", "samples", "sample", "nt")
DEPTH_NAMES = ("depth", "z")
UNIT = r"[ _]*[ _(\[](s|sec|seconds|[mun]s|m|km|ft)[)\]]?$"
SECOND = np.timedelta64(1, "s")
UNEVEN = 0.1  # of the usual step; rounding 12.5 to whole numbers is less


def is_labelled(values: Any) -> bool:
    return _is(values, "xarray", "DataArray")


def _is(values: Any, library: str, kind: str) -> bool:
    return library in sys.modules and isinstance(values, getattr(sys.modules[library], kind))


@dataclass(frozen=True, eq=False)
class Labels:
    """The names of the axes of some data and their coordinates. A plain array has none."""

    dims: tuple[Any, ...] = ()
    coordinates: dict[Any, Array] = field(default_factory=dict)
    units: dict[Any, str] = field(default_factory=dict)

    def time_axis(self, axis: Any) -> Any:
        """The number of the time axis: `axis` if it is one, else that of the dimension so named, or found."""
        dims = self.dims
        if dims and isinstance(axis, str):
            if axis not in dims:
                raise SeisdictError(f"axis={axis!r} is not a dimension of the data, which has {dims}")
            return dims.index(axis)
        if axis is not None:
            return axis
        # The times within a record are durations; dates may only tell one record from the next.
        kinds = [self.coordinates[dim].dtype.kind if dim in self.coordinates else "" for dim in dims]
        timed = [index for kind in "mM" for index, each in enumerate(kinds) if each == kind]
        found = [*self._called(TIME_NAMES), *timed, *self._called(DEPTH_NAMES)]
        if not found and len(dims) > 1 and dims[-1] != f"dim_{len(dims) - 1}":  # which xarray makes up
            warn(f"none of {dims} is known as time, so {dims[-1]!r} is taken for it; give axis=")
        return [*found, -1][0]

    def values(self, axis: int) -> Array | None:
        """The coordinate of an axis, if it has several numbers. Dates become seconds from the first."""
        values = self.coordinates.get(self.dims[axis]) if self.dims else None
        if values is None or values.size < 2 or values.dtype.kind not in "iufmM":
            return None
        if values.dtype.kind in "mM":
            return np.asarray((values - values[0] if values.dtype.kind == "M" else values) / SECOND)
        return values.astype(np.float64)

    def unit(self, axis: int) -> str:
        """From the attributes, or from a name such as time_ms."""
        dim = self.dims[axis] if self.dims else None
        if dim not in self.coordinates or self.coordinates[dim].dtype.kind in "mM":
            return "s"
        named = re.search(UNIT, str(dim).lower())
        return self.units.get(dim) or (named[1] if named else "s")

    def step(self, axis: int) -> float | None:
        """The usual interval, which a jump in the coordinate does not change."""
        values = self.values(axis)
        return None if values is None else float(np.median(np.diff(values)))

    def spacing(self, axis: int) -> float | None:
        """The distance between traces. Where it varies, a wide one, so that no velocity is underestimated."""
        if (values := self.values(axis)) is None:
            return None
        spacing = float(np.quantile(np.abs(np.diff(values)), 0.75))
        if spacing == 1 and counts_traces(str(self.dims[axis])):
            raise no_distance(self.dims[axis])
        return spacing

    def is_uneven(self, axis: int) -> bool:
        values, step = self.values(axis), self.step(axis) or 0.0
        return values is not None and bool(np.abs(np.diff(values) - step).max() > UNEVEN * abs(step))

    def _called(self, names: tuple[str, ...]) -> list[int]:
        """The dimensions that have one of `names`, alone or with a unit, as in time_ms or TWT (s)."""
        plain = [re.sub(UNIT, "", str(dim).lower()) for dim in self.dims]
        return [plain.index(name) for name in names if name in plain]


def unwrapped(data: Any) -> tuple[Any, Labels]:
    """The samples and the labels of an xarray DataArray, a DASCore Patch or an ObsPy Stream."""
    if is_labelled(data):
        known = [dim for dim in data.dims if dim in data.coords]
        units = {dim: str(data[dim].attrs.get("units", "")) for dim in known}
        return data, Labels(data.dims, {dim: data[dim].values for dim in known}, units)
    if _is(data, "dascore", "Patch"):
        coordinates = {dim: np.asarray(data.get_coord(dim).values) for dim in data.dims}
        units = {dim: f"{data.get_coord(dim).units or '':}".removeprefix("1 ") for dim in data.dims}
        return data.data, Labels(tuple(data.dims), coordinates, units)
    if _is(data, "obspy", "Stream"):
        samples, interval = stream_samples(data)
        return samples, Labels(("channel", "time"), {"time": interval * np.arange(samples.shape[-1])})
    return data, Labels()


def in_order_of(data: Any, other: Any) -> Any:
    """`other` with the dimensions that it shares with `data` in the same order."""
    if is_labelled(data) and is_labelled(other) and set(other.dims) <= set(data.dims):
        return other.transpose(*(dim for dim in data.dims if dim in other.dims))
    return other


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
