import tracemalloc

import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from seisdict.filling.low_rank import by_low_rank
from seisdict.methods.footprint import BYTES
from seisdict.noise.model import Noise
from synthetic import events, noisy, trace_mask

# So many events in so short a record overlap, and the pursuit cannot part them.
CROWDED = events((10, 10, 10, 10, 64), slopes=(0.5, -0.4, 0.1, 0.6, -0.2, 0.3), curvature=0.02)
KNOWN = trace_mask(CROWDED.shape, 0.35)


@pytest.mark.parametrize(("db", "least"), [(None, 45), (15, 32)])
def test_crowded_events_are_filled_along_four_axes(db, least):
    data = (CROWDED if db is None else noisy(CROWDED, db)) * KNOWN[..., None]
    result = seisdict.mcddtf(data, mask=KNOWN, denoise=db is not None).data
    assert snr(CROWDED, result) > least


def test_a_start_far_better_than_the_noise_is_left_alone():
    data = noisy(CROWDED, 0) * KNOWN[..., None]
    variance = np.full(KNOWN.shape, 1e-5 * CROWDED.var(), "f4")
    assert by_low_rank(data, KNOWN, CROWDED, variance, Noise(float(CROWDED.std())), 1, False) is None


def test_low_rank_takes_half_of_a_tiles_memory_at_most_even_where_short_traces_are_padded():
    start = events((16, 16, 12, 12, 17))
    known, variance = trace_mask(start.shape, 0.35), np.full(start.shape[:-1], 0.01, "f4")
    by_low_rank(CROWDED, KNOWN, CROWDED, np.ones(KNOWN.shape), Noise(1), 1, True)  # loads the kernels
    tracemalloc.start()
    by_low_rank(start, known, start, variance, Noise(0.01), 1, True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < start.size * BYTES[5][True] / 2
