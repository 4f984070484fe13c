"""What every method does before and after its own work, so that awkward data never reach it."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.methods.catalogue import Method
from seisdict.options.common import Options
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.mutes import muted
from seisdict.pipeline.wild import wild_values
from seisdict.sparse.dictionary import Dictionary


def recover(
    method: Method,
    data: Array,
    options: Options,
    *,
    known: Array | None = None,
    dip: Array | None = None,
    noise: Array | None = None,
    dictionary: Dictionary | None = None,
) -> Result:
    """Run `method` on samples that are treated together.

    `data` has two or more axes and is finite wherever `known`, a boolean array that broadcasts to it.
    `noise` is a record of noise alone, in the data's units.
    Recorded samples are kept exactly when filling without `denoise`; mutes always stay zero.
    """
    if known is not None:
        known = np.broadcast_to(known, data.shape)
        data = np.where(known, data, np.float32(0))
    mute = muted(data) if known is None else muted(data) & known
    live = ~mute if known is None else known & ~mute
    tame = data if options.published else without_wild_values(data)
    offset, scale = _offset_and_scale(tame, live)
    factor = options.refinement(data.ndim - 1)[-1]

    if scale > 0:
        unit = np.where(live, (tame - np.float32(offset)) / np.float32(scale), np.float32(0))
        scaled = options if options.sigma is None else replace(options, sigma=options.sigma / scale)
        sample = None if noise is None else noise / np.float32(scale)
        gather = Gather(np.ascontiguousarray(unit, np.float32), live, known, dip, sample)
        result: Result = method.load().recover(gather, scaled, dictionary)
    else:
        shape = (*data.shape[:-2], (data.shape[-2] - 1) * factor + 1, data.shape[-1])
        result = Result(np.zeros(shape, np.float32), dictionary, 0.0)

    output = np.asarray(result.data * np.float32(scale) + np.float32(offset), np.float32)
    recorded = output[..., ::factor, :]
    recorded[mute] = 0
    for between in range(1, factor):
        output[..., between::factor, :][mute[..., :-1, :] & mute[..., 1:, :]] = 0
    if (known is not None or factor > 1) and not options.denoise:
        np.copyto(recorded, data, where=live)
    sigma = result.sigma * scale if options.sigma is None else options.sigma
    error = None if result.error is None else np.asarray(result.error * scale, np.float32)
    level = None if result.noise_level is None else result.noise_level * np.float32(scale)
    return Result(output, result.dictionary, sigma, error=error, noise_level=level)


def without_wild_values(data: Array) -> Array:
    if (wild := wild_values(data)) is None:
        return data
    warn("some samples are far too large to be data, and were taken as zero")
    return np.where(wild, np.float32(0), data)


def _offset_and_scale(data: Array, live: Array) -> tuple[float, float]:
    """Mean and deviation of the live samples, in double precision so that squares cannot overflow."""
    if not live.any():
        return 0.0, 0.0
    values = data[live].astype(np.float64)
    offset = float(values.mean())
    values -= offset
    return offset, float(np.sqrt(values @ values / values.size))
