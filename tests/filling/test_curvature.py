import numpy as np
from seisdict.base.measures import snr
from seisdict.filling import kriging
from seisdict.filling.geometry import Recorded
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from synthetic import events


def test_kriging_follows_curved_events_better_than_it_would_straight_ones(monkeypatch):
    clean, coords = events((49, 256), slopes=(0, 0.5), curvature=0.05), np.arange(49.0)[:, None]
    known = np.arange(49) % 3 == 0

    def kriged():
        recorded, band = Recorded(clean[known], coords[known]), SignalBand.of(clean, Noise(0))
        return snr(clean[~known], kriging.by_kriging(recorded, coords[~known], Noise(0), band, False).traces)

    curved = kriged()
    monkeypatch.setattr(kriging, "CURVATURES", np.zeros(1))
    assert curved > kriged() + 10
