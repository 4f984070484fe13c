import inspect

import numpy as np
import pytest
import seisdict
from seisdict import SeisdictError
from seisdict.base.measures import snr
from surveys import python
from synthetic import events, noisy, trace_mask

CLEAN = events((6, 12, 48))
NOISY = noisy(CLEAN, 5)
KNOWN = trace_mask(CLEAN.shape, 0.7)
QUICK = {"preset": "paper", "patch": 4, "step": 2, "niter": 1}


def ddtf(data, **options):
    return seisdict.ddtf(data, **QUICK | options)


def test_importing_loads_nothing_heavy():
    assert python("import seisdict, sys; print('numpy' in sys.modules)") == "False\n"
    assert python("import seisdict.survey.run, sys; print({'numba', 'dask'} & set(sys.modules))") == "set()\n"
    assert all(getattr(seisdict, name) for name in seisdict.__all__)


@pytest.mark.parametrize("name", ["ddtf", "mcddtf", "seislet_dsd", "slope_dl", "otdl"])
def test_each_function_declares_and_documents_its_options(name):
    function = getattr(seisdict, name)
    data, *keywords, _ = inspect.signature(function).parameters.values()
    assert data.name == "data"
    assert all(
        each.kind is each.KEYWORD_ONLY and f"\n{each.name} : " in inspect.getdoc(function)
        for each in keywords
    )
    assert ("dip" in {each.name for each in keywords}) == (name == "seislet_dsd")
    with pytest.raises(TypeError, match="did you mean 'sigma'"):
        function(NOISY, sigam=1)


def test_type_layout_and_axes_of_length_one_change_nothing():
    whole = np.round(NOISY * 100)
    expected = ddtf(whole).data
    frozen = np.asfortranarray(whole, ">f8")
    frozen.flags.writeable = False
    for given in (frozen, whole.astype("i2"), whole.tolist(), whole[None, :, None, :, :, None]):
        result = ddtf(given).data
        assert (result.shape, result.dtype) == (np.shape(given), np.float32)
        np.testing.assert_array_equal(result.reshape(expected.shape), expected)


@pytest.mark.parametrize("ndim", [1, 2])
def test_axes_beyond_ndim_are_separate_gathers(ndim):
    part = NOISY[:2, :4]
    together = ddtf(part, ndim=ndim).data
    for index in np.ndindex(part.shape[: 3 - ndim]):
        np.testing.assert_array_equal(together[index], ddtf(part[index]).data)


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_a_saved_dictionary_is_the_one_that_served_every_gather(ndim, tmp_path):
    first = ddtf(NOISY[:3], ndim=ndim, dictout=tmp_path / "dict.rsf")
    for dictionary in (tmp_path / "dict.rsf", first.dictionary):
        np.testing.assert_array_equal(ddtf(NOISY[:3], ndim=ndim, dict=dictionary).data, first.data)


def test_every_form_of_a_mask_gives_the_same_result():
    gappy = NOISY * KNOWN[..., None]
    expected = ddtf(gappy, mask="auto", cycles=1, passes=2).data
    assert expected[~KNOWN].any()
    forms = (KNOWN, KNOWN.ravel(), KNOWN.reshape(-1, 1), -2.5 * KNOWN[..., None], gappy != 0)
    for mask in forms:
        spoiled = np.where(KNOWN[..., None], NOISY, np.nan)
        np.testing.assert_array_equal(ddtf(spoiled, mask=mask, cycles=1, passes=2).data, expected)


def test_holdout_foretells_the_snr_of_the_filled_traces_and_leaves_the_result_alone():
    clean = events((120, 64), slopes=(0.2, -0.15))
    known = trace_mask(clean.shape, 0.8)
    plain, tested = (
        seisdict.mcddtf(noisy(clean, 10), mask=known, preset="fast", holdout=h) for h in (0, 0.2)
    )
    np.testing.assert_array_equal(tested.data, plain.data)
    assert plain.holdout_snr is None
    assert tested.holdout_snr == pytest.approx(snr(noisy(clean, 10)[~known], plain.data[~known]), abs=1.5)


def spoiled(value):
    data = NOISY.astype("f8")
    data[4, 2, 7] = value
    return data[:, None]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (spoiled(np.nan), {}, "NaN at i1=7, i2=2, i3=0, i4=4"),
        (spoiled(1e300), {"mask": np.ones_like(KNOWN)}, "infinity .* at i1=7"),
        (NOISY, {"mask": np.ones(70)}, "the mask is 70 but the data are 48 x 12 x 6"),
        (NOISY, {"mask": KNOWN.T}, "the mask is 6 x 12"),
        (NOISY, {"mask": KNOWN * 0}, "nothing is known"),
        (NOISY, {"mask": KNOWN * np.nan}, "mask= holds NaN"),
        (NOISY * 0, {"mask": "auto"}, "nothing is known"),
        (NOISY, {"mask": "mask.rsf"}, "give an array"),
        (NOISY, {"holdout": 0.1}, "with mask="),
        (NOISY, {"dict": np.eye(4)}, "must be a Dictionary"),
        (NOISY, {"dictout": "no/such/folder/dict.rsf"}, "folder"),
        (NOISY * 1j, {}, "real numbers"),
        (np.zeros((0, 4)), {}, "no trace"),
        (np.ones((2,) * 6), {"ndim": 6}, "at most 5"),
    ],
)
def test_bad_input_is_refused(data, options, message):
    with pytest.raises(SeisdictError, match=message):
        ddtf(data, **options)


def test_slopes_of_the_wrong_shape_are_refused():
    with pytest.raises(SeisdictError, match="dip= is 48 x 12 x 6 x 2 but the data are 48 x 12 x 6"):
        seisdict.seislet_dsd(NOISY, dip=np.zeros((2, *NOISY.shape)))
