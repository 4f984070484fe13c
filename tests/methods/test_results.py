"""The defaults earn their name, and the options do what they say."""

import numpy as np
import pytest
import seisdict
from seisdict import SeisdictError
from seisdict.base.measures import snr
from seisdict.filling.solvers import nearest_start
from seisdict.transforms.seislet import Seislet
from seisdict.transforms.slopes import local_slopes
from synthetic import events, noisy, trace_mask

CLEAN = events((64, 128), curvature=0.008)
NOISY = noisy(CLEAN, 0)


@pytest.mark.parametrize("shape", [(64, 128), (16, 20, 64), (8, 9, 10, 48), (6, 6, 6, 7, 40)], ids=str)
@pytest.mark.parametrize("method", [seisdict.mcddtf, seisdict.otdl])
def test_the_default_beats_the_paper_in_any_number_of_axes(method, shape):
    clean = events(shape, curvature=0.008)
    data, known = noisy(clean, 0), trace_mask(shape)
    paper = snr(clean, method(data, preset="paper", step=2, niter=3).data)
    assert snr(clean, method(data).data) > paper + (5 if method is seisdict.mcddtf else 0) > 6
    assert snr(clean, method(data, mask=known, denoise=True).data) > 9
    assert snr(clean, method(clean, mask=known).data) > 18


def test_dead_traces_do_not_drag_their_neighbours_down():
    alive = trace_mask(CLEAN.shape, 0.85)
    whole, broken = (seisdict.mcddtf(data).data[alive] for data in (NOISY, NOISY * alive[:, None]))
    assert snr(CLEAN[alive], broken) > snr(CLEAN[alive], whole) - 1.3


@pytest.mark.parametrize("frame", ["haar", "spline", "dct"])
def test_learning_improves_on_each_initial_frame(frame):
    fixed, learned = (seisdict.ddtf(NOISY, frame=frame, shrink="hard", niter=n) for n in (0, 10))
    assert snr(CLEAN, learned.data) > snr(CLEAN, fixed.data) + 0.3


@pytest.mark.parametrize("options", [{"solver": "pocs", "shrink": "hard"}, {"solver": "ist", "alpha": 0.8}])
def test_the_published_solvers_beat_their_start(options):
    known = trace_mask(CLEAN.shape, 0.7)
    start = nearest_start(CLEAN, np.broadcast_to(known[:, None], CLEAN.shape))
    assert snr(CLEAN, seisdict.ddtf(CLEAN, mask=known, step=2, **options).data) > snr(CLEAN, start) + 1


@pytest.mark.parametrize("model", ["tensor", "orthogonal", "ksvd"])
def test_the_tensor_paper_and_its_baselines_denoise(model):
    assert snr(CLEAN, seisdict.otdl(NOISY, model=model, niter=5).data) > 9


def test_seislet_coefficients_in_and_out_equal_the_whole_flow():
    slopes = local_slopes(CLEAN)
    seislet, options = Seislet(slopes), {"preset": "paper", "keep": 5, "niter": 0}
    shrunk = seisdict.seislet_dsd(seislet.forward(NOISY), domain="seislet", **options).data
    assert snr(seisdict.seislet_dsd(NOISY, dip=slopes, **options).data, seislet.inverse(shrunk)) > 25


def test_signal_in_coarse_seislet_bands_is_not_taken_for_noise():
    seislet = Seislet(local_slopes(CLEAN))
    shrunk = seisdict.seislet_dsd(seislet.forward(noisy(CLEAN, 10)), domain="seislet").data
    assert snr(CLEAN, seislet.inverse(shrunk)) > 15


@pytest.mark.parametrize("preset", ["best", "fast", "paper"])
@pytest.mark.parametrize("factor", [2, 3, 5])
def test_slope_atoms_interpolate_beyond_aliasing(factor, preset):
    clean = events((61, 160), slopes=(4.5 / factor, 1 / factor), frequency=0.1)
    result = seisdict.slope_dl(clean[::factor], factor=factor, preset=preset, niter=3)
    np.testing.assert_array_equal(result.data[::factor], clean[::factor])
    assert snr(clean, result.data) > (25 if preset == "best" else 13)
    assert abs(result.dictionary.arrays["slopes"][:20, None] - [4.5, 1]).min(axis=1).max() < 0.1


def test_curved_atoms_win_on_curved_events():
    clean = events((49, 200), slopes=(0, 0.3), curvature=0.04)
    straight, curved = (
        seisdict.slope_dl(clean[::2], factor=2, preset="paper", curvature=c) for c in (False, True)
    )
    assert snr(clean, curved.data) > snr(clean, straight.data) + 3


def test_a_dictionary_serves_other_data_but_not_another_method():
    learned = seisdict.mcddtf(NOISY).dictionary
    other = 1e3 * CLEAN[5:50, 10:]
    assert snr(other, seisdict.ddtf(noisy(other, 0, seed=1), dict=learned).data) > 12
    with pytest.raises(SeisdictError, match="of kind clustered but separable is needed"):
        seisdict.otdl(NOISY, dict=learned)
    with pytest.raises(SeisdictError, match="do not fit"):
        seisdict.ddtf(NOISY[:4], dict=learned)
