"""The default of sfseisletdsd: a Wiener pass in each seislet band."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.methods.seisletdsd.bandwise import band_noises
from seisdict.methods.seisletdsd.model import DoubleSparsity
from seisdict.pipeline.gather import Gather
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.sparse.dictionary import Dictionary

# In traces: thirds of the coarsest band's spacing, so that every level sees a change. A fourth gains nothing.
SHIFTS = {"best": (0, 5, 10), "fast": (0,)}
PILOT_SHARE = 0.2  # of the result: the pilot is better where events cross or are aliased


class SeisletLearner:
    """The default: the pilot gives the slopes, the dictionaries, and each band's Wiener gains."""

    def __init__(self, gather: Gather, model: DoubleSparsity) -> None:
        self._gather, self._model, self._learned = gather, model, False

    def dictionary(self) -> Dictionary | None:
        return None if self._model.learns and not self._learned else self._model.dictionary()

    def denoise(self, start: Piloted, usable: Array) -> Array:
        return mixed(self.refine(start, usable), start.pilot, PILOT_SHARE)

    def refine(self, start: Piloted, usable: Array) -> Array:
        """Decimation makes the seislet depend on which trace is first, so several shifts are averaged."""
        model, shifts = self._model, SHIFTS[self._model.options.preset]
        slopes = model.slopes(self._gather, start.pilot, usable)
        total = np.zeros_like(start.data)
        for index, shift in enumerate(shifts):
            lead = [(shift, 0), (0, 0)]
            mirrored_slopes = np.pad(slopes, lead, "symmetric")
            mirrored_slopes[:shift] *= -1
            seislet = model.seislet(mirrored_slopes)
            noisy, guide = (
                seislet.forward(np.pad(each, lead, "reflect")) for each in (start.data, start.pilot)
            )
            if index == 0:
                noises = band_noises(seislet, start.noise, total.shape, model.options.seed)
            if not self._learned:
                model.learn_from_pilot(guide, noises)
                self._learned = True
            total += seislet.inverse(model.wiener(noisy, guide, noises))[shift:]
        return total / np.float32(len(shifts))
