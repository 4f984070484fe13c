import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from synthetic import events, noisy

CLEAN = events((96, 256), slopes=(0.6, -0.9, 0.1, 1.5, -0.3))
NOISY = noisy(CLEAN, 10)


def with_bursts(length):
    random, data = np.random.default_rng(1), NOISY.copy()
    for trace in range(3, 96, 7):
        start = random.integers(256 - length)
        data[trace, start : start + length] += 6 * np.hanning(length + 2)[1:-1] * np.cos(np.arange(length))
    return data


@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.otdl, seisdict.seislet_dsd, seisdict.slope_dl])
@pytest.mark.parametrize("length", [1, 30])
def test_spikes_and_bursts_cost_little(method, length):
    despiked, usual = (snr(CLEAN, method(data, preset="fast").data) for data in (with_bursts(length), NOISY))
    assert despiked > usual - 3


def test_a_given_sigma_leaves_bursts_in():
    assert snr(CLEAN, seisdict.mcddtf(with_bursts(30), sigma=(NOISY - CLEAN).std()).data) < 10


@pytest.mark.parametrize("slope", [1, 8, 20, 45, 100])
def test_steep_events_are_no_bursts(slope):
    clean = events((16, 3000), slopes=(slope, -slope / 2, 1))
    data = noisy(clean, 8)
    assert snr(clean, seisdict.mcddtf(data).data) > 14
