import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from seisdict.methods.slopedl import moveout
from seisdict.methods.slopedl.slope_atoms import Candidates, SlopeAtoms, learn_slope_atoms, slope_range
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from synthetic import events, noisy

slopes = st.floats(-3, 3)
PATCH = (8, 32)


def ricker(times):
    phase = (np.pi * 0.09 * times) ** 2
    return ((1 - 2 * phase) * np.exp(-phase)).astype("f4")


def event(slope, curvature=0.0, factor=1):
    x = np.linspace(-3.5, 3.5, 7 * factor + 1)[:, None]
    return ricker(np.arange(32) - 15.5 - slope * x - curvature * x**2)


@given(slopes, st.floats(-0.2, 0.2), st.integers(1, 4))
def test_an_atom_is_its_waveform_shifted_on_any_grid(slope, curvature, factor):
    atoms = SlopeAtoms(PATCH, ricker(np.arange(80) - 39.5)[None], np.array([slope]), np.array([curvature]))
    assert snr(event(slope, curvature, factor), atoms.sampled(factor)[0]) > 50


@given(slopes)
def test_stacking_is_the_adjoint_of_spreading(slope):
    random, shifts = np.random.default_rng(0), moveout.moveout(8, slope, 0.1)
    waveform, patch = random.standard_normal(80, "f4"), random.standard_normal(PATCH, "f4")
    spread, stacked = np.zeros_like(patch), np.zeros_like(waveform)
    moveout.spread(waveform, shifts, spread)
    moveout.stack(patch, shifts, stacked)
    assert np.vdot(spread, patch) == pytest.approx(np.vdot(stacked, waveform), abs=1e-3)


def test_semblance_is_the_papers():
    patch = np.random.default_rng(0).standard_normal((7, 32), "f4")
    found = moveout.semblances(patch, np.arange(-2.0, 3), np.zeros(1), 60)[0]
    padded = np.pad(patch, [(0, 0), (14, 14)])
    stacks = [sum(np.roll(padded[x], -s * (x - 3)) for x in range(7)) for s in range(-2, 3)]
    np.testing.assert_allclose(found, np.sum(np.square(stacks), axis=1) / 7 / np.sum(patch**2), rtol=1e-4)


@given(slopes, st.sampled_from([-0.2, 0, 0.2]))
def test_the_moveout_of_one_event_is_found(slope, curvature):
    candidates = Candidates.between(PATCH, -4, 4, True, 1)
    waveform = np.zeros(candidates.length, "f4")
    found = moveout.best_event(event(slope, curvature), candidates.slopes, candidates.curvatures, waveform)
    assert found == pytest.approx((slope, curvature), abs=0.02)


def test_planted_slopes_are_learned_as_the_objective_falls():
    planted = np.array([2.3, -1.4, 0.3])
    data = noisy(events((24, 220), planted), 20)
    patches = Patches(data, PATCH, Grid.regular(data.shape, PATCH, (2, 1)).origins).rows().reshape(-1, *PATCH)
    least, greatest = slope_range(patches, 1)
    assert -3 < least < -1.4 < 2.3 < greatest < 4
    candidates = Candidates.between(PATCH, least, greatest, False, 1)
    atoms, objective = learn_slope_atoms(patches, candidates, count=40, sparsity=3, iterations=8)
    assert objective[-1] < 0.7 * objective[0]
    errors = abs(SlopeAtoms.from_dictionary(atoms.to_dictionary()).slopes[:, None] - planted)
    assert errors.min(axis=0).max() < 0.02
    assert np.median(errors.min(axis=1)) < 0.03
