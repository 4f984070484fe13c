import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.threads import using_threads
from seisdict.methods.mcddtf.paper import amplitude_envelope, patch_variances, selected
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection, monte_carlo
from synthetic import boxes, events, noisy


@st.composite
def grids(draw):
    shape = tuple(draw(st.lists(st.integers(1, 9), min_size=2, max_size=5)))
    patch = tuple(draw(st.integers(1, n)) for n in shape)
    return Grid.regular(shape, patch, tuple(draw(st.integers(1, 5)) for _ in shape))


def field(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, "f4")


@given(grids())
def test_rows_are_the_patches_and_adding_is_their_adjoint(grid):
    data = field(grid.shape)
    rows = Patches(data, grid.patch, grid.origins).rows()
    np.testing.assert_array_equal(rows, [data[box].ravel() for box in boxes(grid)])
    others, back = field(rows.shape, 1), Patches(np.zeros_like(data), grid.patch, grid.origins)
    back.add(others, np.ones(len(rows), "f4"), np.ones(rows.shape[1], "f4"))
    assert np.vdot(back.data, data) == pytest.approx(np.vdot(others, rows), rel=1e-3, abs=1e-2)


@given(grids(), st.sampled_from([0, 4]))
def test_unchanged_patches_blend_to_the_data_under_any_weights(grid, beta):
    data = field(grid.shape)
    back = filter_patches(grid, [data], lambda rows: (rows, 1 + rows[:, 0] ** 2), kaiser(grid.patch, beta))
    np.testing.assert_allclose(back, data, atol=1e-4)


@pytest.mark.parametrize("threads", [1, 3])
def test_blending_is_the_weighted_mean_and_skipped_patches_count_as_zero(threads):
    grid = Grid.regular((23, 31), (4, 6), (2, 3))
    data, tapers = field(grid.shape), kaiser(grid.patch)
    active = field(grid.counts, 1) > 0
    total, cover = np.zeros((2, *grid.shape))
    for box, on in zip(boxes(grid), active.ravel(), strict=True):
        weight = np.outer(*tapers) * (abs(data[box][0, 0]) if on else 1)
        total[box] += on * weight * data[box] ** 2
        cover[box] += weight
    with using_threads(threads):
        blend = filter_patches(grid, [data], lambda r: (r**2, abs(r[:, 0])), tapers, 5, active)
    np.testing.assert_allclose(blend, total / cover, rtol=1e-4)


@given(grids())
def test_variances_from_running_sums_are_those_of_the_patches(grid):
    data = field(grid.shape) + 3
    expected = [data[box].var(dtype="f8") for box in boxes(grid)]
    np.testing.assert_allclose(patch_variances(data, grid).ravel(), expected, atol=1e-4)


def test_a_patch_is_drawn_in_proportion_to_its_variance():
    variances = np.repeat([1.0, 0.25, 0.0], 20000)
    drawn = monte_carlo(variances, 0.4, np.random.default_rng(0))
    np.testing.assert_allclose(np.bincount(drawn // 20000, minlength=3) / 20000, [0.4, 0.1, 0], atol=0.01)


def test_the_envelope_follows_decaying_events():
    data = events((30, 300), slopes=(0, 0, 0, 0))
    np.testing.assert_allclose(amplitude_envelope(data)[60::60], 0.8 ** np.arange(4), rtol=0.02)


def test_selections_give_the_percentage_and_monte_carlo_prefers_events():
    clean = events((60, 120))
    data, grid = noisy(clean, 5), Grid.regular(clean.shape, (8, 8), (1, 1))
    energy = {}
    for how in ("montecarlo", "random", "regular"):
        origins = selected(Selection(how, percent=5), data, grid, data != 0)
        assert len(set(origins)) == round(0.05 * len(grid.origins))
        energy[how] = np.mean(Patches(clean, grid.patch, origins).rows() ** 2)
    assert energy["montecarlo"] > 1.5 * max(energy["random"], energy["regular"])


def test_no_training_patch_holds_a_dead_sample():
    live = np.ones((40, 40), bool)
    live[17], live[:, :9] = False, False
    grid = Grid.regular(live.shape, (4, 4), (1, 1))
    assert Patches(live.astype("f4"), grid.patch, Selection().origins(grid, live, 0)).rows().all()


@given(grids(), st.integers(1, 70))
def test_products_in_place_are_those_of_the_rows(grid, width):
    patches = Patches(field(grid.shape), grid.patch, grid.origins[::3])
    rows = patches.rows()
    atoms, codes = field((rows.shape[1], width), 1), field((len(rows), width), 2)
    np.testing.assert_allclose(patches.times(atoms), rows @ atoms, atol=2e-3)
    np.testing.assert_allclose(patches.transposed_times(codes), rows.T @ codes, atol=2e-3)


@given(grids())
def test_staggered_patches_cover_every_sample(grid):
    assert grid.spread(grid.staggered(), kaiser(grid.patch)).all()


def test_staggered_patches_are_half_of_a_dense_grid():
    used = Grid.regular((30, 200), (6, 8), (2, 2)).staggered()[:, 1:-1]
    assert (used[1:] != used[:-1]).all()
    assert (used[:, 1:] != used[:, :-1]).all()
