"""The seislet transform of Fomel and Liu (2010): a lifting wavelet across traces that follows slopes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seisdict.base.arrays import Array
from seisdict.transforms.planewaves import Predictor
from seisdict.transforms.warping import Warper


@dataclass(frozen=True)
class Lifting:
    """A wavelet as lifting steps, which change the odd and the even traces by turns."""

    weights: tuple[float, ...]
    gain: float = 1.0  # multiplies the approximation and divides the detail
    two_sided: bool = True


WAVELETS = {
    "haar": Lifting((-1.0, 0.5), two_sided=False),
    "linear": Lifting((-0.5, 0.25)),
    # Cohen–Daubechies–Feauveau 9/7, as factored by Daubechies and Sweldens (1998)
    "biorthogonal": Lifting((-1.586134342, -0.05298011854, 0.8829110762, 0.4435068522), 1.230174105),
}


def seislet_bands(traces: int, levels: int | None = None) -> list[slice]:
    """The traces of each band of coefficients: the approximation, then the details from coarse to fine."""
    edges = [traces]
    while edges[-1] > 1 and (levels is None or len(edges) <= levels):
        edges.append((edges[-1] + 1) // 2)
    return [slice(start, stop) for start, stop in pairwise([0, *edges[::-1]])]


class Seislet:
    """The transform for one field of slopes, of shape (traces, samples), with any number of traces.

    `forward` is `sfseislet adj=y inv=y` and `inverse` is `sfseislet inv=y`. With `levels`, the
    approximation is left whole after that many halvings. With `eps=None`, traces are moved by interpolation
    and not by plane-wave filters, which is many times quicker but no longer sfseislet's transform.
    """

    def __init__(
        self,
        slopes: Array,
        *,
        wavelet: str = "biorthogonal",
        order: int = 1,
        eps: float | None = 0.1,
        levels: int | None = None,
    ) -> None:
        self.bands = seislet_bands(len(slopes), levels)
        self._lifting = WAVELETS[wavelet]
        self._predictor = Warper(slopes) if eps is None else Predictor(slopes, order, eps)

    def forward(self, data: Array) -> Array:
        coefficients = np.array(data, np.float32)
        for level, band in enumerate(self.bands[:0:-1]):
            even, odd = coefficients[: band.stop : 2].copy(), coefficients[1 : band.stop : 2].copy()
            for step, weight in enumerate(self._lifting.weights):
                self._lift(even, odd, step, weight, 2**level)
            coefficients[: band.start] = even * self._lifting.gain
            coefficients[band] = odd / self._lifting.gain
        return coefficients

    def inverse(self, coefficients: Array) -> Array:
        data = np.array(coefficients, np.float32)
        for level, band in reversed(list(enumerate(self.bands[:0:-1]))):
            even, odd = data[: band.start] / self._lifting.gain, data[band] * self._lifting.gain
            for step, weight in reversed(list(enumerate(self._lifting.weights))):
                self._lift(even, odd, step, -weight, 2**level)
            data[: band.stop : 2], data[1 : band.stop : 2] = even, odd
        return data

    def _lift(self, even: Array, odd: Array, step: int, weight: float, spacing: int) -> None:
        """Add to one half `weight` times what its neighbours in the other half predict for it."""
        predicting = step % 2 == 0
        target, source = (odd, even) if predicting else (even, odd)
        places = 2 * np.arange(len(source)) + (not predicting)  # among this level's traces
        sides = (1, -1) if self._lifting.two_sided else (1,) if predicting else (-1,)
        total, count = np.zeros_like(target), np.zeros((len(target), 1), np.float32)
        for side in sides:
            inside = slice(*np.searchsorted(places + side, (0, len(even) + len(odd))))
            first = (2 * inside.start + (not predicting) + side) // 2
            reached = slice(first, first + inside.stop - inside.start)
            total[reached] += self._predictor.moved(source[inside], places[inside] * spacing, side * spacing)
            count[reached] += 1
        # At an edge the one neighbour stands for both, as if the gather were mirrored.
        target += total * (weight * len(sides) / np.maximum(count, 1))
