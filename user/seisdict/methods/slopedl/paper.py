"""Slope-DL as published."""

import numpy as np

from seisdict.base.arrays import traces_with
from seisdict.filling.gaps import first_fill
from seisdict.methods.slopedl.model import SlopeModel
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.sparse.dictionary import Dictionary

NEAR = 2  # traces from a recorded one, beyond which no patch holds enough of them


def published(gather: Gather, options: SlopeDlOptions, saved: Dictionary | None) -> Result:
    noise = noise_of(gather, options)
    scaled = noise.scaled(options.strength)
    recorded, data, usable = traces_with(gather.live), gather.data, gather.live
    if gather.known is not None and not gather.known.all():
        # Departure: the paper has no gaps. They are kriged, so that there is something to learn from.
        known, held = gather.known & recorded[:, None], scaled if options.denoise else noise.scaled(0)
        kriged = first_fill(data * known, known, ~known | (held.sigma > 0), held, False)[0]
        data, usable = np.where(gather.known, data, kriged), gather.live | ~gather.known
    model = SlopeModel(data, usable, options, scaled, saved)  # step 1
    near = np.convolve(recorded, np.ones(2 * NEAR + 1))[NEAR:-NEAR] > 0
    estimate = model.predicted(data, recorded | (~near & usable.any(axis=1)), options.factor)  # steps 2 to 4
    return Result(estimate, model.dictionary(), noise.sigma)
