import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict import SeisdictError
from seisdict.survey.volumes import DiskVolume, slabs

shapes = st.lists(st.integers(1, 6), min_size=1, max_size=4).map(tuple)


@given(shapes, st.sampled_from(["<f4", ">f4", "i2"]), st.data())
def test_a_file_reads_and_writes_like_an_array(tmp_path_factory, shape, dtype, data):
    box = tuple(slice(*sorted(data.draw(st.tuples(*[st.integers(0, n)] * 2)))) for n in shape)
    array = np.arange(np.prod(shape)).reshape(shape).astype(dtype)
    path = tmp_path_factory.mktemp("volume") / "samples"
    path.write_bytes(b"header" + array.tobytes())
    volume = DiskVolume(path, 6, dtype, shape)
    np.testing.assert_array_equal(volume.read(box), array[box])
    array[box] *= -1
    volume.write(box, array[box].astype("f8"))
    assert path.read_bytes() == b"header" + array.tobytes()


def test_a_short_file_is_refused(tmp_path):
    (tmp_path / "samples").write_bytes(bytes(10))
    with pytest.raises(SeisdictError, match="ends at byte 10"):
        DiskVolume(tmp_path / "samples", 0, "f4", (2, 3)).read(())


@given(shapes, st.integers(1, 200))
def test_slabs_cover_a_volume_in_order_and_are_small(shape, samples):
    numbers = np.arange(np.prod(shape)).reshape(shape)
    pieces = [numbers[box].ravel() for box in slabs(shape, samples)]
    np.testing.assert_array_equal(np.concatenate(pieces), numbers.ravel())
    assert max(map(len, pieces)) <= max(samples, shape[-1])
