"""preset=paper is the published algorithm: what it trains on, that it learns, and which solver it runs."""

import numpy as np
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.methods.ddtf import paper as ddtf
from seisdict.methods.mcddtf.paper import amplitude_envelope, median_filtered, patch_variances, selected
from seisdict.methods.otdl.paper import tensor_update
from seisdict.methods.otdl.separable import Separable
from seisdict.methods.seisletdsd.banded import Banded
from seisdict.patches.grid import Grid
from seisdict.patches.selection import Selection
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.sparse.thresholding import threshold_pass
from synthetic import events, noisy, trace_mask

CLEAN = events((48, 96), curvature=0.008)
NOISY = noisy(CLEAN, 3)
KNOWN = trace_mask(CLEAN.shape, 0.7)
GRID = Grid.regular(CLEAN.shape, (8, 8), (1, 1))
SELECTIONS = ("montecarlo", "random", "regular", "full")


@pytest.fixture
def trained_on(monkeypatch):
    """The origins of the patches that a run of sfmcddtf's paper hands to the learning."""
    seen, learn = [], ddtf.learn
    monkeypatch.setattr(ddtf, "learn", lambda w, g, *rest: seen.append(g.origins) or learn(w, g, *rest))

    def run(**options):
        seisdict.mcddtf(NOISY, preset="paper", niter=1, **options)
        return seen.pop()

    return run


def test_mcddtf_trains_on_a_hundredth_or_on_the_share_asked_for(trained_on):
    assert len(trained_on()) == round(0.01 * len(GRID.origins))
    assert len(trained_on(percent=10)) == round(0.1 * len(GRID.origins))
    assert 1.5 < len(trained_on(k=0.4)) / len(trained_on(k=0.2)) < 2.5


def test_select_decides_where_the_training_patches_lie(trained_on):
    chosen = {how: trained_on(select=how, percent=5) for how in SELECTIONS}
    np.testing.assert_array_equal(chosen["full"], GRID.origins)
    assert np.ptp(np.diff(np.searchsorted(GRID.origins, chosen["regular"]))) <= 1
    assert np.ptp(np.diff(np.searchsorted(GRID.origins, chosen["random"]))) > 20
    energies = GRID.energies(CLEAN).ravel()
    signal = {how: energies[np.searchsorted(GRID.origins, each)].mean() for how, each in chosen.items()}
    assert signal["montecarlo"] > 1.5 * max(signal["random"], signal["regular"])
    for how, drawn in (("montecarlo", True), ("random", True), ("regular", False)):
        assert np.array_equal(trained_on(select=how, percent=5, seed=1), chosen[how]) != drawn


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_only_a_full_selection_gives_the_dictionary_of_ddtf(preset):
    whole = seisdict.ddtf(NOISY, preset=preset).dictionary.atoms
    atoms = [seisdict.mcddtf(NOISY, preset=preset, select=s, percent=30).dictionary.atoms for s in SELECTIONS]
    assert [np.array_equal(each, whole) for each in atoms] == [False, False, False, True]
    assert len({each.tobytes() for each in atoms}) == 4


def test_the_draw_is_algorithm_1():
    prepared = median_filtered(NOISY / amplitude_envelope(NOISY))
    largest = prepared.reshape(6, 8, 12, 8).var(axis=(1, 3)).max()
    draws = np.random.default_rng(3).uniform(0, largest, len(GRID.origins))
    expected = GRID.origins[draws < 0.1 * patch_variances(prepared, GRID).ravel()]
    np.testing.assert_array_equal(
        selected(Selection("montecarlo", 3, k=0.1), NOISY, GRID, NOISY != 0), expected
    )


@pytest.mark.parametrize(("method", "own", "other"), [("ddtf", "ist", "pocs"), ("mcddtf", "pocs", "ist")])
def test_each_paper_has_its_own_solver(method, own, other):
    options = {"preset": "paper", "mask": KNOWN, "denoise": True, "cycles": 1, "passes": 4, "niter": 1}
    usual, same, different = (
        getattr(seisdict, method)(NOISY, solver=solver, **options).data for solver in (None, own, other)
    )
    np.testing.assert_array_equal(usual, same)
    assert snr(usual, different) < 30


def test_dsd_learns_a_dictionary_for_every_band_and_gains_by_it():
    start, learned = (seisdict.seislet_dsd(NOISY, preset="paper", shrink="hard", niter=n) for n in (0, None))
    bands = learned.dictionary.atoms.reshape(-1, 49, 49)
    assert len(bands) == 7  # of 1, 1, 1, 3, 6, 12 and 24 traces
    spline = Orthogonal.from_frame("spline", (7, 7)).atoms
    assert all(abs(band - spline).max() > 0.05 for band in bands[:5])  # the finest hold only noise
    assert snr(CLEAN, learned.data) > snr(CLEAN, start.data) + 0.2


@pytest.mark.parametrize("preset", ["best", "fast"])
def test_dsd_learns_by_default_too(preset):
    start, learned = (seisdict.seislet_dsd(NOISY, preset=preset, niter=n) for n in (0, None))
    assert abs(learned.dictionary.atoms - start.dictionary.atoms).max() > 0.05
    assert snr(start.data, learned.data) < 60


@given(st.integers(1, 20), st.integers(1, 12), st.integers(1, 7))
def test_mirrored_bands_have_a_patch_on_each_sample_and_lose_nothing(traces, samples, side):
    coefficients = np.random.default_rng(0).standard_normal((traces, samples), "f4")
    bands = Banded.for_every_band("spline", (side, side), traces).bands((traces, samples), (1, 1), True)
    assert sum(len(band.grid.origins) for band in bands) == coefficients.size
    back = [b.trimmed(threshold_pass(b.of(coefficients), b.basis, b.grid, 0, "soft")) for b in bands]
    np.testing.assert_allclose(np.concatenate(back), coefficients, atol=1e-4)


def test_the_tensor_update_is_equations_13_and_a3():
    patches = np.random.default_rng(0).standard_normal((200, 3, 5), "f4")
    basis = Separable.from_frame("dct", (3, 5))
    first, second = (factor.T for factor in basis.factors)
    codes = first.T @ patches @ second
    codes *= abs(codes) > 1

    def polar(matrices):
        left, _, right = np.linalg.svd(matrices.sum(axis=0))
        return left @ right

    first = polar(patches @ second @ codes.mT)
    second = polar(patches.mT @ first @ codes)
    found = tensor_update(basis, patches.reshape(200, -1), 1.0).factors
    np.testing.assert_allclose(found[0].T, first, atol=1e-4)
    np.testing.assert_allclose(found[1].T, second, atol=1e-4)


def test_otdl_denoises_by_several_passes_of_admm():
    usual, five, one = (seisdict.otdl(NOISY, preset="paper", passes=n).data for n in (None, 5, 1))
    np.testing.assert_array_equal(usual, five)
    assert snr(usual, one) < 40
    assert snr(CLEAN, usual) > 13


def test_slope_atoms_alone_fill_gaps():
    options = {"atoms": 100, "training": 1500, "niter": 3}
    assert snr(CLEAN, seisdict.slope_dl(CLEAN, preset="paper", mask=KNOWN, **options).data) > 18
