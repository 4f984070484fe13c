import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from seisdict.base.measures import snr
from seisdict.filling.gaps import first_fill
from seisdict.noise.model import Noise
from synthetic import events, trace_mask


def filled(clean, known):
    known = np.broadcast_to(known, clean.shape)
    return first_fill(clean * known, known, ~known.any(axis=-1), Noise(0), False, False).data


TRACES = np.arange(64)
PATTERNS = {
    "random": trace_mask((64, 1)),
    "regular": TRACES % 2 == 0,
    "jittered": np.random.default_rng(0).integers(2, size=32).repeat(2) == TRACES % 2,
    "hole": abs(TRACES - 30) > 5,
}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_steep_aliased_events_are_filled(pattern):
    clean, known = events((64, 400), slopes=(2.8, 3.1, 2.5), frequency=0.12), PATTERNS[pattern]
    assert snr(clean[~known], filled(clean, known[:, None])[~known]) > 14


def test_every_other_line_of_a_cube_is_filled():
    clean = events((15, 12, 96), slopes=(2, -1.5))
    assert snr(clean, filled(clean, (np.arange(15) % 2 == 0)[:, None, None])) > 17


def test_holes_in_time_and_scattered_samples_are_filled():
    clean = events((48, 200))
    block, scattered = np.ones(clean.shape, bool), np.random.default_rng(0).random(clean.shape) < 0.6
    block[20:26, 80:120] = False
    for known in (block, scattered):
        assert snr(clean[~known], filled(clean, known)[~known]) > 17


def test_a_smooth_volume_is_filled_up_to_the_ends_of_its_traces():
    smooth = gaussian_filter(np.random.default_rng(0).standard_normal((24, 40, 100)), (6, 6, 18))
    clean = np.float32(smooth / smooth.std())
    assert snr(clean, filled(clean, trace_mask(clean.shape, 0.4)[..., None])) > 38
