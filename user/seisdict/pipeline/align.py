"""The align step: take out each trace's static, scale and polarity."""

from seisdict.base.arrays import Array
from seisdict.base.progress import steps
from seisdict.noise.model import Noise
from seisdict.noise.rough import from_neighbours
from seisdict.noise.traces import TraceTerms


def aligned(data: Array, live: Array, noise: Noise, dilation: float, rounds: int) -> tuple[Array, TraceTerms]:
    """Each round predicts the traces from their aligned neighbours, and fits the `data` to that."""
    even, terms = data, TraceTerms()
    for _ in steps(range(rounds)):
        terms = TraceTerms.fit(data, live, from_neighbours(even, noise, dilation), noise, dilation)
        if terms.alike:
            return data, terms
        even = terms.aligned(data, live)
    return even, terms
