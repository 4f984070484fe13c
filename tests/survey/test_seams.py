import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from synthetic import events, noisy


def test_the_default_gives_the_same_bytes_for_any_memory_and_threads():
    data = noisy(events((100, 96, 128), curvature=0.004), 3)
    one = seisdict.mcddtf(data, preset="fast", memsize=30, threads=1)
    np.testing.assert_array_equal(
        seisdict.mcddtf(data, preset="fast", memsize=4000, threads=2).data, one.data
    )


@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.otdl, seisdict.seislet_dsd, seisdict.slope_dl])
def test_small_tiles_show_no_seam(method, capsys):
    clean = events((400, 260), slopes=np.linspace(-0.1, 0.1, 14)) * 3
    data = noisy(clean, 0)
    whole, tiled = (method(data, preset="fast", memsize=size, verb=True).data for size in (2000, 12))
    assert [" 1 tile" in line for line in capsys.readouterr().err.splitlines()] == [True, False]
    assert snr(clean, tiled) > snr(clean, whole) - 0.3
    errors = [np.mean((each - clean) ** 2, axis=1) for each in (whole, tiled)]
    assert np.max(errors[1] / errors[0]) < 1.5
