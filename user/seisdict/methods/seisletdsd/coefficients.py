"""domain=seislet: the method on coefficients that come from sfseislet and go back to it."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.methods.seisletdsd.bandwise import capped
from seisdict.methods.seisletdsd.model import DoubleSparsity
from seisdict.methods.seisletdsd.paper import learn_and_threshold
from seisdict.noise.model import Noise
from seisdict.noise.rough import rough_estimate
from seisdict.noise.spectrum import estimate_noise
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.pipeline.gather import Gather, Result
from seisdict.pipeline.pilot import wiener_filtered
from seisdict.sparse.dictionary import Dictionary
from seisdict.transforms.seislet import seislet_bands


def on_coefficients(gather: Gather, options: SeisletDsdOptions, saved: Dictionary | None) -> Result:
    """domain=seislet: all between the two transforms. The noise is estimated in each band."""
    model = DoubleSparsity(options, gather.data.shape, saved)
    bands = seislet_bands(len(gather.data), model.banded.levels)
    noises = capped([estimate_noise(gather.data[band], gather.live[band]) for band in bands])
    sizes = [band.stop - band.start for band in bands]
    measured = float(np.average([noise.sigma**2 for noise in noises], weights=sizes)) ** 0.5
    sigma = measured if options.sigma is None else options.sigma
    level = sigma * options.strength
    # Details have no mean, so theirs is only what centring the gather gave them. It must not be shrunk.
    details = gather.data[bands[-1]][gather.live[bands[-1]]]
    offset = np.float32(details.mean() if details.size else 0)
    coefficients = gather.data - offset * gather.live
    if options.published:
        shrunk = learn_and_threshold(coefficients, model, level)
    else:
        noises = [noise.scaled(level / measured) if measured else Noise(level) for noise in noises]
        pilots = [_pilot(coefficients[band], n) for band, n in zip(bands, noises, strict=True)]
        pilot = np.concatenate(pilots)
        model.learn_from_pilot(pilot, noises)
        shrunk = model.wiener(coefficients, pilot, noises)
    return Result(shrunk + offset, model.dictionary(), sigma)


def _pilot(band: Array, noise: Noise) -> Array:
    return wiener_filtered(band, rough_estimate(band, noise, 1), noise, 1)
