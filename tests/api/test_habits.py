"""Arrays as Python users hold them."""

import h5py
import numpy as np
import pytest
import seisdict
import xarray
import zarr
from seisdict import SeisdictError, SeisdictWarning
from surveys import python
from synthetic import events, noisy, trace_mask

DATA = noisy(events((6, 12, 48)), 5)
KNOWN = trace_mask(DATA.shape, 0.7)
QUICK = {"preset": "paper", "patch": (6, 4, 3), "step": 2, "niter": 1}
FILLING = {"cycles": 1, "passes": 2}


def ddtf(data, **options):
    return seisdict.ddtf(data, **QUICK | options).data


@pytest.fixture(scope="module")
def denoised():
    return ddtf(DATA)


@pytest.fixture(scope="module")
def filled():
    return ddtf(DATA, mask=KNOWN, **FILLING)


@pytest.mark.parametrize("axis", [0, 1, -3, 2])
def test_axis_names_time_in_the_data_the_mask_and_the_result(axis, filled):
    def theirs(array):
        return np.moveaxis(array, -1, axis).copy()

    for mask in (KNOWN, theirs(KNOWN[..., None]), theirs(np.broadcast_to(KNOWN[..., None], DATA.shape))):
        np.testing.assert_array_equal(ddtf(theirs(DATA), axis=axis, mask=mask, **FILLING), theirs(filled))


@pytest.mark.parametrize("axis", [3, "time", 0.0, True])
def test_an_axis_that_is_not_there_is_refused(axis):
    with pytest.raises(SeisdictError, match="one of the data's 3 axes"):
        ddtf(DATA, axis=axis)


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Time", np.arange(48) / 250),
        ("TWT (ms)", 4 * np.arange(48)),
        ("time_s", np.arange(48) / 250),
        ("when", np.datetime64("2020") + np.arange(48) * np.timedelta64(4, "ms")),
    ],
)
def test_a_dataarray_is_recognised_and_comes_back_with_its_labels(name, times, denoised):
    coords = {name: times, "x": np.arange(12) * 25, "fold": (("y", "x"), KNOWN * 3), "survey": "north"}
    given = xarray.DataArray(DATA, coords, ("y", "x", name), "strain", {"units": "1/s"})
    expected = given.copy(data=denoised).transpose(name, ...)
    xarray.testing.assert_identical(ddtf(given.transpose(name, ...)), expected)


def test_a_dataarray_without_a_known_time_is_not_taken_in_silence():
    with pytest.warns(seisdict.SeisdictWarning, match="'channel' is taken for it; give axis="):
        ddtf(xarray.DataArray(DATA[0].T, dims=("tick", "channel")))


def test_coordinates_follow_a_finer_grid_and_a_labelled_mask_follows_the_data(filled):
    given = xarray.DataArray(DATA, {"x": np.arange(12) * 25}, ("y", "x", "t"))
    assert ddtf(given, factor=(2, 1), **FILLING).x.values.tolist() == (np.arange(23) * 12.5).tolist()
    mask = xarray.DataArray(KNOWN.T, dims=("x", "y"))
    np.testing.assert_array_equal(ddtf(given, mask=mask, **FILLING), filled)


def test_masks_and_nan_traces_are_the_gaps(filled):
    spoiled = np.where(KNOWN[..., None], DATA, np.nan)
    masked = np.ma.masked_invalid(spoiled)
    mixed = [[trace if np.ma.is_masked(trace) else trace.data for trace in line] for line in masked]
    for given in (masked, list(masked), mixed):
        np.testing.assert_array_equal(ddtf(given, **FILLING), filled)
    np.testing.assert_array_equal(
        ddtf(np.moveaxis(masked, -1, 0), axis=0, **FILLING), np.moveaxis(filled, -1, 0)
    )
    with pytest.warns(SeisdictWarning, match="hold only nan"):
        np.testing.assert_array_equal(ddtf(spoiled, mask="auto", **FILLING), filled)
    assert np.isnan(masked.data[~KNOWN]).all()


def test_a_mask_adds_to_those_of_a_masked_array(filled):
    masked = np.ma.array(DATA, mask=False)
    masked[:3][~KNOWN[:3]] = np.ma.masked
    np.testing.assert_array_equal(ddtf(masked, mask=KNOWN | (np.arange(6) < 3)[:, None], **FILLING), filled)


@pytest.fixture(params=["memmap", "hdf5", "zarr"])
def stored(request, tmp_path):
    def store(name, values):
        if request.param == "memmap":
            array = np.memmap(tmp_path / name, values.dtype, "w+", shape=values.shape)
        elif request.param == "hdf5":
            array = file.create_dataset(name, values.shape, values.dtype)
        else:
            array = zarr.open_array(str(tmp_path / name), mode="w", shape=values.shape, dtype=values.dtype)
        array[...] = values
        return array

    with h5py.File(tmp_path / "all.h5", "w") as file:
        yield store


def test_datasets_go_in_and_out(stored, filled):
    first = np.moveaxis(DATA, -1, 0)
    data, out = stored("in", first), stored("out", np.zeros(first.shape))
    assert ddtf(data, axis=0, mask=stored("mask", KNOWN), out=out, **FILLING) is out
    np.testing.assert_array_equal(np.moveaxis(out[...], 0, -1), filled)
    with pytest.raises(SeisdictError, match="holds an input"):
        ddtf(data, out=data)


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (np.zeros((6, 12, 47), "f4"), r"of shape \(6, 12, 48\)"),
        (np.zeros(DATA.shape, int), "give float32"),
        (np.broadcast_to(np.float32(0), DATA.shape), "read-only"),
        (DATA[::-1], "holds an input"),
        ("out.rsf", "not str"),
    ],
)
def test_an_out_that_cannot_take_the_result_is_refused(out, message):
    with pytest.raises(SeisdictError, match=message):
        ddtf(DATA, out=out)


@pytest.mark.parametrize("kind", ["memmap", "hdf5"])
def test_datasets_are_streamed(kind, tmp_path):
    """The method is left out, so that the memory is all that of reading and writing 160 MB."""
    opened = {
        "memmap": f"np.memmap('{tmp_path}/' + name, 'f4', 'w+', shape=shape)",
        "hdf5": f"h5py.File('{tmp_path}/' + name, 'w').create_dataset('a', shape, 'f4')",
    }[kind]
    grown = python(f"""
import re, h5py, numpy as np, seisdict, seisdict.survey.refining as refining
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10
refining.recover = lambda method, data, options, **more: seisdict.Result(data + 1, None, 1.0)
seisdict.mcddtf(np.ones((4, 4)))
shape = (1000, 200, 200)
data, out = ({opened} for name in "ab")
before = peak()
seisdict.mcddtf(data, axis=0, out=out, memsize=40, threads=1)
print(peak() - before, out[0, 0, 0], out[-1, -1, -1])
""").split()
    assert int(grown[0]) < 80
    assert grown[1:] == ["1.0", "1.0"]
