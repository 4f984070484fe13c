"""A learned dictionary as an operator and as a denoiser."""

from functools import cache

import numpy as np
import pylops
import pyproximal
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.measures import snr
from synthetic import events, noisy

CLEAN = events((40, 96), curvature=0.01)
NOISY = noisy(CLEAN, 3)
SIGMA = float(np.std(NOISY - CLEAN))
LEARNERS = {
    "clustered": (seisdict.mcddtf, {}),
    "orthogonal": (seisdict.ddtf, {"preset": "paper", "niter": 3}),
    "separable": (seisdict.otdl, {}),
    "redundant": (seisdict.otdl, {"model": "ksvd", "niter": 1}),
    "seislet": (seisdict.seislet_dsd, {"preset": "fast"}),
    "slope": (seisdict.slope_dl, {"preset": "fast"}),
}


@cache
def learned(kind):
    function, options = LEARNERS[kind]
    dictionary = function(NOISY, **options).dictionary
    assert dictionary.kind == kind
    return dictionary


@pytest.mark.parametrize("kind", LEARNERS)
def test_every_frame_passes_the_dot_test_and_reconstructs(kind):
    frame = learned(kind).operator((43, 101))
    assert pylops.utils.dottest(pylops.aslinearoperator(frame), rtol=1e-9)
    array = np.random.default_rng(0).standard_normal(43 * 101) * (1 + 2j)
    np.testing.assert_allclose(frame.H @ (frame @ array), array, atol=1e-9)


def test_coefficients_are_those_of_the_learned_atoms():
    atoms = learned("orthogonal").atoms
    coefficients = learned("orthogonal").operator(atoms.shape[1:]) @ atoms[5].ravel()
    np.testing.assert_allclose(coefficients, np.eye(len(atoms))[5], atol=1e-4)


@pytest.mark.parametrize("kind", ["clustered", "separable"])
def test_the_frame_makes_its_data_sparse(kind):
    energies = np.sort((learned(kind).operator(CLEAN.shape) @ CLEAN.ravel()) ** 2)[::-1]
    assert energies[: energies.size // 25].sum() > 0.8 * energies.sum()


@pytest.mark.parametrize("kind", LEARNERS)
def test_every_dictionary_denoises(kind):
    assert snr(CLEAN, seisdict.Denoiser(learned(kind))(NOISY, SIGMA)) > 13


@given(st.integers(-25, 25))
def test_the_denoiser_has_no_scale_of_its_own(power):
    prior, scale = seisdict.Denoiser(learned("clustered")), 4.0**power
    np.testing.assert_allclose(prior(NOISY * scale, SIGMA * scale) / scale, prior(NOISY, SIGMA), atol=1e-5)


def test_complex_arrays_further_axes_and_no_noise():
    prior = seisdict.Denoiser(learned("clustered"))
    alone, both = prior(NOISY, SIGMA), prior(np.stack([NOISY, -NOISY]) * (1 + 1j), SIGMA * 2**0.5)
    np.testing.assert_allclose(both, np.stack([alone, -alone]) * (1 + 1j), atol=1e-4)
    assert np.array_equal(prior(NOISY, 0), NOISY)
    assert not prior(np.zeros((40, 96)), 1).any()


def test_tiles_leave_no_seam():
    clean = np.tile(CLEAN, (25, 9))
    data, dictionary = noisy(clean, 3), learned("clustered")
    whole, tiled = (seisdict.Denoiser(dictionary, memsize=size)(data, SIGMA) for size in (2000, 20))
    assert not np.array_equal(whole, tiled)
    assert snr(clean, tiled) > snr(clean, whole) - 0.1


def test_it_is_a_prior_for_plug_and_play():
    keep = pylops.Restriction(CLEAN.shape, np.random.default_rng(0).permutation(40)[:28], axis=0)
    misfit = pyproximal.L2(Op=keep, b=keep @ CLEAN.ravel(), niter=5, warm=True)
    prior = seisdict.Denoiser(learned("clustered"))
    found, _ = pyproximal.optimization.pnp.PlugAndPlay(
        misfit, lambda x, tau: prior(x, 0.15), CLEAN.shape, x0=np.zeros(CLEAN.size), tau=3.0, niter=20
    )
    assert snr(CLEAN, found.reshape(CLEAN.shape)) > 18


@pytest.mark.parametrize(
    ("array", "sigma", "cause"),
    [
        (NOISY, -1, "at least 0"),
        (NOISY * np.nan, 1, "NaN"),
        (NOISY[:3], 1, "do not fit"),
        (NOISY[0], 1, "not fit"),
    ],
)
def test_bad_input_is_refused(array, sigma, cause):
    with pytest.raises(seisdict.SeisdictError, match=cause):
        seisdict.Denoiser(learned("clustered"))(array, sigma)
