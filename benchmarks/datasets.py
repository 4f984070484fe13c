"""The public data of the benchmarks, found as the book finds its own. Time is the last axis."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy import io
from seisdict.base.arrays import Array

sys.path.append(str(Path(__file__).resolve().parents[1] / "book"))
from Recipes import field as public

SU_HEADER = 60  # words before each trace of a Seismic Unix file
# The fibre's RawData array, transposed and saved by NumPy; where it is found, h5py is not needed.
FIBRE_ARRAY = ("idas_noise.npy", "db81b67ad6ce633dbd98d9cb75b9f1e5e5a5fc363213bec17c62ee17f8666daa")


class Unavailable(Exception):
    """The data cannot be had on this machine. The message says what would bring them."""


def path_of(name: str) -> Path:
    source, path = {**public.SOURCES, **public.EXTRAS}[name], public.find(name)
    if path is None:
        raise Unavailable(f"it needs {source.file}; {public.HOW_TO_GET}")
    public.verify(path, source.sha256)
    return path


def pooled(name: str) -> Array:
    """A piece of a public record. benchmarks/README.md says of which."""
    path = Path(os.environ.get("SEISDICT_DATA", ".")) / "pool" / f"{name}.npy"
    if not path.exists():
        raise Unavailable(f"it needs pool/{name}.npy in the folder that SEISDICT_DATA names")
    return np.load(path)


def centred(data: Array) -> Array:
    """Without its mean, and with a peak of 1."""
    data = np.asarray(data, "f8")
    data = data - data.mean()
    return np.ascontiguousarray(data / abs(data).max(), "f4")


def elf() -> Array:
    return _from_book("elf")


def teapot() -> Array:
    return _from_book("teapot")


def cube() -> Array:
    return _from_book("cube")


def viking() -> Array:
    """The first of the file's four shot gathers, in the file's order: the book turns it round."""
    return centred(public.SOURCES["viking"].read(path_of("viking"))[::-1])


def hyperbolas() -> Array:
    return centred(np.fromfile(path_of("hyperbolas"), "<f4").reshape(32, 32, 126))


def planes5d() -> Array:
    return centred(io.loadmat(path_of("planes5d"))["data5d"].T)


def ozdata() -> Array:
    """Land shot 16 of Yilmaz and Cumro as recorded, at 4 ms."""
    return _seismic_unix("ozdata", 48)


def split_spread() -> Array:
    """A land shot with ground roll and statics as recorded, at 4 ms."""
    return _seismic_unix("split-spread", 280)


def midpoint() -> Array:
    """A land midpoint gather with uneven offsets as recorded, at 2 ms."""
    return _seismic_unix("midpoint", 24)


def basin() -> Array:
    """A stacked section with its own noise."""
    return _from_book("basin")


def forge() -> Array:
    """A borehole fibre's record of an event, with stripes and bad channels."""
    return np.fromfile(path_of("forge"), "<f4").reshape(960, 500)


def fibre() -> Array:
    """A second of a fibre's own noise, on 1152 channels."""
    if path := public.find_file(FIBRE_ARRAY[0]):
        public.verify(path, FIBRE_ARRAY[1])
        return np.load(path)
    path = path_of("fibre")
    if not find_spec("h5py"):
        raise Unavailable(f"it needs h5py to read {path.name}; pip install h5py")
    import h5py

    with h5py.File(path) as file:
        return np.ascontiguousarray(file["Acquisition/Raw[0]/RawData"][()].T)


def _from_book(name: str) -> Array:
    return centred(public.SOURCES[name].read(path_of(name)))


def _seismic_unix(name: str, traces: int) -> Array:
    return np.fromfile(path_of(name), ">f4").reshape(traces, -1)[:, SU_HEADER:].astype("f4")
