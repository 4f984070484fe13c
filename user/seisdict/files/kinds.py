"""Tell the kind of a file from its first bytes, so that one of the wrong kind is refused by its name."""

import os

from seisdict.base.errors import SeisdictError
from seisdict.options.segy import SEGY_ENDINGS, SU_ENDING

NPY = b"\x93NUMPY"
_IN_PYTHON = "and give the array to seisdict.mcddtf"
OTHER_KINDS = {
    (b"\x1f\x8b\x08",): "compressed with gzip; unpack it with gunzip",
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): "compressed with bzip2; unpack it with bunzip2",
    (b"\xfd7zXZ\x00",): "compressed with xz; unpack it with unxz",
    (b"\x28\xb5\x2f\xfd",): "compressed with zstd; unpack it with unzstd",
    (b"PK\x03\x04",): "a zip archive or a NumPy .npz file; unpack it",
    (b"\x89HDF\r\n\x1a\n",): f"HDF5; open it in Python with h5py {_IN_PYTHON}",
    (b"CDF\x01", b"CDF\x02"): f"netCDF; open it in Python with xarray {_IN_PYTHON}",
    (b"MATLAB ",): f"a MATLAB file; open it in Python with scipy.io.loadmat {_IN_PYTHON}",
    (NPY,): f"a NumPy .npy file; open it in Python with numpy.load {_IN_PYTHON}",
    (b"\x55\x3a\x01\x00", b"\x3a\x55\x00\x01"): "SEG-2; convert it to SEG-Y, as with ObsPy or seg2segy",
}


def refuse_other_kinds(start: bytes, name: str) -> None:
    """`start` is the beginning of a file that should be SEG-Y, Seismic Unix or RSF."""
    for marks, advice in OTHER_KINDS.items():
        if start.startswith(marks):
            raise SeisdictError(f"{name} is {advice}")


def is_segy(path: str) -> bool:
    """As against RSF, which begins with text that names its samples."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        text = file.read(4096).partition(b"\x0c\x0c\x04")[0]
    is_named = path.lower().endswith((*SEGY_ENDINGS, SU_ENDING))
    return is_named or (b"\0" in text and not text.startswith((b"\xff\xfe", b"\xfe\xff")))
