"""The default of sfslopedl: slope atoms, blended with kriging or with the pilot."""

from functools import partial

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import first_fill
from seisdict.methods.slopedl.cross_validation import best_blend
from seisdict.methods.slopedl.model import SlopeModel
from seisdict.noise.model import Noise
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.pilot import mixed, with_pilot
from seisdict.sparse.dictionary import Dictionary

PILOT_SHARE = 0.5
NEAR = 2  # traces
LARGEST_KRIGED_FACTOR = 8


def recover(gather: Gather, options: SlopeDlOptions, dictionary: Dictionary | None) -> Result:
    plain = options.factor == 1 and gather.known is None
    gather, balance = balanced(gather, options, plain or options.denoise)
    return balance.restored((_denoised if plain else _interpolated)(gather, options, dictionary))


def _interpolated(gather: Gather, options: SlopeDlOptions, dictionary: Dictionary | None) -> Result:
    noise = noise_of(gather, options)
    scaled, factor = noise.scaled(options.strength), options.factor
    # Kriging fits recorded traces that are to be kept; the atoms never fit noise.
    krige = partial(
        _kriged, noise=scaled if options.denoise else noise.scaled(0), fast=options.preset == "fast"
    )
    recorded, data, usable = traces_with(gather.live), gather.data, gather.live
    if gather.known is not None and not gather.known.all():
        data = np.where(gather.known, data, krige(data, gather.known & recorded[:, None], 1))
        usable = gather.live | ~gather.known
    model = SlopeModel(data, usable, options, scaled, dictionary)

    def by_atoms(shown: Array) -> Array:
        """Deep in a hole no patch holds enough recorded traces, so the kriged ones stand in."""
        near = np.convolve(shown, np.ones(2 * NEAR + 1))[NEAR:-NEAR] > 0
        return model.predicted(data, shown | (~near & ~recorded & usable.any(axis=1)), factor)

    if options.preset == "best" and factor <= LARGEST_KRIGED_FACTOR:
        estimate = best_blend(
            data, recorded, factor, by_atoms, lambda shown: krige(data, shown[:, None], factor)
        )
    else:
        estimate = by_atoms(recorded)
    return Result(estimate, model.dictionary(), noise.sigma)


def _denoised(gather: Gather, options: SlopeDlOptions, saved: Dictionary | None) -> Result:
    """The atoms keep coherent events cleanest; the Fourier pilot keeps what is no single event."""
    start = with_pilot(gather, options)
    model = SlopeModel(start.data, gather.live, options, start.noise, saved)
    estimate = model.predicted(start.data, traces_with(gather.live), 1)
    return Result(start.restored(mixed(estimate, start.pilot, PILOT_SHARE)), model.dictionary(), start.sigma)


def _kriged(data: Array, known: Array, factor: int, *, noise: Noise, fast: bool) -> Array:
    fine = np.zeros(((len(data) - 1) * factor + 1, data.shape[1]), np.float32)
    fine_known = np.zeros(fine.shape, bool)
    fine[::factor], fine_known[::factor] = data * known, known
    return first_fill(fine, fine_known, ~fine_known | (noise.sigma > 0), noise, fast)[0]
