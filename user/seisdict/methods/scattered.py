"""What every method does with traces that lie on no grid."""

import math

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover
from seisdict.methods.footprint import Footprint, default_footprint
from seisdict.options.common import Options
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary


def recover_scattered(
    method: Method,
    traces: Array,
    places: Array,
    nodes: Shape,
    options: Options,
    *,
    dictionary: Dictionary | None = None,
) -> Result:
    """The traces at a block of `nodes`, from `traces` at `places`: in nodes from the block's first."""
    nearest = np.rint(places).astype(np.int64)
    inside = np.all((nearest >= 0) & (nearest < nodes), axis=1) & traces.any(axis=1)
    index = np.ravel_multi_index(tuple(nearest[inside].T), nodes)
    total = np.zeros((math.prod(nodes), traces.shape[1]), np.float32)
    np.add.at(total, index, traces[inside])
    fold = np.bincount(index, minlength=len(total))[:, None]
    binned = (total / np.maximum(fold, 1)).astype(np.float32).reshape(*nodes, -1)
    return recover(method, binned, options, known=(fold > 0).reshape(*nodes, 1), dictionary=dictionary)


def scattered_footprint(shape: Shape, options: Options) -> Footprint:
    """`shape` is the output's, time last. The halo is in nodes, and the bytes are for each output sample."""
    return default_footprint(shape, options, True)
