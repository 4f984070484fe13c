"""Arrays as Python users hold them: masked, time first, or too large for memory."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisdict.api.labelled import is_labelled
from seisdict.api.stored import StoredVolume, mapping_of
from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.survey.inputs import Inputs, Mask
from seisdict.survey.layout import Layout
from seisdict.survey.volumes import ArrayVolume, Volume, whole


def as_samples(name: str, values: Any) -> Any:
    """A NumPy array, perhaps masked; or as it is, an array that is read from its file a block at a time."""
    if not _is_stored(values):
        try:
            values = _with_masks(values.values if is_labelled(values) else values)
        except ValueError:
            raise SeisdictError(f"{name} has rows of different lengths; give a regular array") from None
    if values.dtype.kind not in "biuf":
        raise SeisdictError(f"{name} must hold real numbers, not {values.dtype}")
    return values


def _is_stored(values: Any) -> bool:
    """HDF5, Zarr, Dask and netCDF arrays all tell their chunks; an xarray.DataArray may wrap any of them."""
    has_axes = bool(getattr(values, "shape", None)) and isinstance(getattr(values, "dtype", None), np.dtype)
    return has_axes and (hasattr(values, "chunks") or mapping_of(values) is not None)


def _with_masks(values: Any) -> Array:
    """NumPy drops the masks of arrays in a list."""
    if isinstance(values, np.ma.MaskedArray):
        return values
    if _holds_a_mask(values):
        return np.ma.stack([np.ma.asarray(_with_masks(each)) for each in values])
    return np.asarray(values)


def _holds_a_mask(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return any(_holds_a_mask(each) for each in values if not isinstance(each, float | int))
    return isinstance(values, np.ma.MaskedArray)


@dataclass(frozen=True)
class TimeAxis:
    """Where the caller holds time. Inside the package it is last."""

    index: int  # -1 where it is last for the caller too

    @classmethod
    def of(cls, axis: Any, axes: int) -> "TimeAxis":
        if (
            isinstance(axis, bool)
            or not isinstance(axis, int | np.integer)
            or not -axes <= axis < max(axes, 1)
        ):
            if axes == 0:
                return cls(-1)
            raise SeisdictError(f"axis={axis!r} must be one of the data's {axes} axes, counted from 0")
        return cls(-1 if axis in (-1, axes - 1) else int(axis) % axes)

    def order(self, axes: int) -> Shape:
        """The caller's axes, with time moved last."""
        index = axes - 1 if self.index < 0 else min(self.index, axes - 1)
        return (*range(index), *range(index + 1, axes), index) if axes else ()

    def last(self, array: Array) -> Array:
        return array.transpose(self.order(array.ndim))

    def theirs(self, ours: Sequence[Any]) -> tuple[Any, ...]:
        """One item for each of our axes, in the caller's order."""
        return tuple(ours[axis] for axis in np.argsort(self.order(len(ours))))

    def volume(self, samples: Any) -> Volume:
        if isinstance(samples, np.ma.MaskedArray):
            samples = samples.filled(0)
        if _is_stored(samples):
            return StoredVolume.of(samples, self.order(len(samples.shape)))
        return ArrayVolume(self.last(samples))


def known_where_unmasked(samples: Array, mask: Mask) -> Volume:
    """The gaps of a masked array, time last, together with those of `mask`."""
    layout = Layout.whole(samples.shape)
    known = ~np.ma.getmaskarray(samples)
    if mask is not None:
        inputs = Inputs.of(layout, ArrayVolume(np.ma.filled(samples, 0)), mask, None)
        also = inputs.read(whole(layout.shape)).known
        assert also is not None
        known = (known.reshape(layout.shape) & also).reshape(samples.shape)
    return ArrayVolume(known[..., :1] if (known == known[..., :1]).all() else known)


def as_output(out: Any, shape: Shape, inputs: Sequence[Any]) -> Any:
    """`out`, once it is known to be able to take the result."""
    out = out.data if is_labelled(out) else out
    if not (isinstance(out, np.ndarray) or _is_stored(out)) or hasattr(out, "dask"):
        raise SeisdictError(
            f"out= must be an array, a memmap, or an HDF5 or Zarr dataset, not {type(out).__name__}"
        )
    if tuple(out.shape) != shape or out.dtype.kind != "f" or out.dtype.itemsize < 4:
        raise SeisdictError(
            f"out= is {out.dtype} of shape {out.shape}; give float32 or float64 of shape {shape}"
        )
    if _is_read_only(out):
        raise SeisdictError("out= is read-only; open it for writing")
    if any(_overlap(out, each) for each in inputs):
        raise SeisdictError("out= holds an input, which later tiles still need; give another array")
    return out.data if isinstance(out, np.ma.MaskedArray) else out


def _is_read_only(out: Any) -> bool:
    if isinstance(out, np.ndarray):
        return not out.flags.writeable
    return bool(getattr(out, "read_only", False)) or getattr(getattr(out, "file", None), "mode", "") == "r"


def _overlap(out: Any, other: Any) -> bool:
    if is_labelled(other):
        other = other.variable._data  # its `data` would load a file whole
    if isinstance(out, np.memmap) and isinstance(other, np.memmap) and out._mmap is not other._mmap:  # type: ignore[attr-defined]
        same_file = bool(out.filename and other.filename) and os.path.realpath(
            str(out.filename)
        ) == os.path.realpath(str(other.filename))
        return (
            same_file and out.offset < other.offset + other.nbytes and other.offset < out.offset + out.nbytes
        )
    if isinstance(out, np.ndarray):
        return isinstance(other, np.ndarray) and np.shares_memory(out, other)
    if type(out) is not type(other):
        return False
    if hasattr(out, "store"):  # Zarr
        return (str(out.store), out.path) == (str(other.store), other.path)
    return out is other or (hasattr(out, "id") and out.id == other.id)
