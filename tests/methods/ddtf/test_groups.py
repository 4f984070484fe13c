"""Matching, the low-rank estimate and the group pass against plain statements of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from seisdict.base.measures import snr
from seisdict.methods.ddtf import group_pass as groups
from seisdict.methods.ddtf.low_rank import shrink_singular_values
from seisdict.methods.ddtf.matching import LAGS, REACH, looks_of, most_similar
from seisdict.methods.ddtf.subspace import Subspace
from seisdict.noise.model import Noise
from seisdict.transforms.frames import tensor_frame
from synthetic import events, noisy


def field(*shape):
    return np.random.default_rng(0).standard_normal(shape, "f4")


@given(st.integers(3, 9), st.integers(4, 80))
def test_looks_are_the_products_with_every_patch(traces, times):
    section, atoms = field(traces, times), field(5, 3, 4)
    expected = np.einsum("xtij,aij->xat", sliding_window_view(section, (3, 4)), atoms)
    np.testing.assert_allclose(looks_of(section, atoms), expected, atol=1e-4)


@given(st.integers(1, 70), st.integers(1, 70), st.data())
def test_groups_are_the_nearest_patches_within_reach(traces, times, data):
    looks = field(traces, 5, times)
    x, t = data.draw(st.integers(0, traces - 1)), data.draw(st.integers(0, times - 1))
    distances = np.sum((looks - looks[x, :, t][:, None]) ** 2, axis=1)
    lags = np.arange(times) - max(0, min(t - LAGS // 2, times - LAGS))
    distances[np.logical_or.outer(abs(np.arange(traces) - x) > REACH, (lags < 0) | (lags >= LAGS))] = np.inf
    found = np.sort(distances[most_similar(looks, np.array([[x, t]]), 8)][0])
    np.testing.assert_allclose(found, np.sort(distances, axis=None)[:8], rtol=1e-3)


def test_a_patch_is_in_its_own_group_among_equals():
    traces, times = most_similar(np.zeros((60, 2, 60), "f4"), np.array([[40, 50]]), 8)
    members = set(zip(traces[0], times[0], strict=True))
    assert len(members) == 8
    assert (40, 50) in members


@pytest.mark.parametrize("shape", [(32, 64), (32, 96), (10, 40), (32, 12), (1, 1)])
def test_singular_values_are_shrunk_by_the_published_rule(shape):
    (shorter, longer), random = sorted(shape), np.random.default_rng(0)
    left, right = (np.linalg.qr(random.standard_normal((n, shorter)))[0] for n in shape)
    y, ratio = np.geomspace(30, 0.2, shorter), shorter / longer
    gains = np.sqrt(np.maximum((y**2 - ratio - 1) ** 2 - 4 * ratio, 0)) / y**2 * (y > 1 + ratio**0.5)
    matrix = left * (2 * longer**0.5 * y) @ right.T
    shrunk, ranks = shrink_singular_values(matrix[None].astype("f4"), 4.0)
    errors = left.T @ shrunk[0] @ right / (2 * longer**0.5 * y) - np.diag(gains)
    at_the_edge = abs(y / (1 + ratio**0.5) - 1) < 0.15  # where the rule's slope is infinite
    assert (abs(errors) < np.where(at_the_edge, 0.16, 0.04)).all()
    assert ranks[0] == pytest.approx(np.sum(gains**2), abs=0.2)


@pytest.mark.parametrize("size", [1e2, 1e3, 1e4])
def test_however_loud_a_matrix_is_it_ends_no_further_from_the_truth(size):
    signal = size * (field(32, 6) * np.geomspace(1, 1e-4, 6, dtype="f4")) @ field(70, 64)[-6:]
    matrix = signal + field(132, 64)[-32:]
    shrunk, _ = shrink_singular_values(matrix[None].astype("f4"), 1.0)
    assert snr(signal, shrunk[0]) > snr(signal, matrix) - 0.1


def cosines(patch):
    atoms = np.ascontiguousarray(tensor_frame("dct", patch).T)
    return Subspace(atoms, atoms, patch)


@given(st.integers(4, 40), st.integers(6, 60))
def test_without_noise_the_group_pass_changes_nothing(traces, times):
    data = field(traces, times)
    data[:, : times // 2] = 0
    assert snr(data, groups.group_pass(data, data, cosines((4, 6)), Noise(0))) > 70


def test_boxes_leave_no_trace_in_the_group_pass(monkeypatch):
    clean = events((70, 120))
    data = noisy(clean, 3)
    arguments = (data, noisy(clean, 20), cosines((4, 8)), Noise(float((data - clean).std())))
    whole = groups.group_pass(*arguments)
    assert snr(clean, whole) > 12
    monkeypatch.setattr(groups, "SAMPLES_A_BOX", 500)
    np.testing.assert_allclose(groups.group_pass(*arguments), whole, atol=1e-4)
