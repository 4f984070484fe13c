"""Null traces: those that another program filled with one absurd value, to say that nothing was recorded."""

import numpy as np

from seisdict.base.arrays import Array

SHORTEST_NULL = 8  # samples; a shorter trace can be constant by chance
SURELY_ABSURD = 1e25  # where the level of the data has not been measured
ABSURD_RATIO = 100  # times the peak of a typical trace: no offset of a live channel comes near it
PROBES = 4  # samples that are compared first, which spares reading nearly every live trace
# Markers of well logs, GIS and interpretation systems, and the ends of the integer types.
_NINES = [999, 999.25, 999.9, 999.99, 9999, 9999.25, 9999.9, 9999.99, 99999, 999999, 9999999]
MARKERS = np.array([*_NINES, 32767, 32768, 65535, 2**31], np.float32)


def is_null(values: Array, absurd: float) -> Array:
    """Whether a trace that holds only this value is a null."""
    size = np.abs(values)
    return np.isfinite(size) & ((size >= np.float64(absurd)) | np.isin(size, MARKERS))


def holds_only(traces: Array, values: Array) -> Array:
    """True for each trace that equals its one of `values` throughout, NaN included. Time stays an axis."""
    probes = traces[..., :: max(1, traces.shape[-1] // PROBES)]
    same = np.asarray(_equal(probes, values).all(axis=-1))
    same[same] = _equal(traces[same], values[same]).all(axis=-1)
    return np.asarray(same[..., None])


def _equal(traces: Array, values: Array) -> Array:
    same = traces == values
    return np.asarray(same | (np.isnan(values) & np.isnan(traces)) if np.isnan(values).any() else same)
