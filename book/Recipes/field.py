"""Public field data: where it comes from, where it is kept, and how it is read."""

import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.rsf.header import Axis

from Recipes.models import with_unit_peak
from Recipes.section import Section

GITHUB = "https://raw.githubusercontent.com"
HOW_TO_GET = "run `scons data`, or set SEISDICT_DATA to a folder that holds it"


@dataclass(frozen=True)
class PublicFile:
    file: str
    address: str  # repository, commit and path
    sha256: str


@dataclass(frozen=True)
class Source(PublicFile):
    read: Callable[[Path], Array]
    axes: tuple[tuple[float, str, str], ...]  # spacing, label and unit, time first


def _elf(path: Path) -> Array:
    from scipy.io import loadmat

    return loadmat(path)["X_elf3D"].T


def _first_shot(path: Path) -> Array:
    import segyio

    with segyio.open(path, ignore_geometry=True) as segy:
        return segy.trace.raw[:120][::-1]  # near offsets first


_AASPIP = "aaspip/data/8f94e5bd2de539d997f438d4c6fd912d181796b2"
_MADAGASCAR = "ahay/src/24dce85a3f6f4954f60452e7acdb03ab52a57809"
_SEISMIC_UNIX = "JohnWStockwellJr/SeisUnix/4db4181f654e474507721412bd333708b62f81a1"
_SAMPLES = ((1.0, "Time", "samples"), (1.0, "Trace", ""))  # for files that do not state their sampling
SOURCES = {
    "elf": Source(
        "X_elf3D.mat",
        "sevenysw/MathGeo2018/6c60002002445b14e18779e28e695c18acdd23c6/DL_toolbox/X_elf3D.mat",
        "5f9f241d7f554621aae778d9aa86c659f15f517ace82afeee658d68f7aba70b8",
        _elf,
        _SAMPLES,
    ),
    "viking": Source(
        "viking_small.segy",
        "equinor/segyio/ce7bf86e4bee75f3296a5a756fa123e981a04fea/python/tutorials/viking_small.segy",
        "472c0ccf4577ab94e021ff82726cc8bfae8f894bf0de889d28289a7030fa4eed",
        _first_shot,
        ((0.004, "Time", "s"), (0.025, "Distance", "km")),
    ),
    "cube": Source(
        "real3d.bin",
        f"{_AASPIP}/real3d.bin",
        "ee8cd87bad3f9a43615fc0a7164b8a56563599e4fa1479b9e70be839599ef753",
        lambda path: np.fromfile(path, "<f4").reshape(10, 100, 300),
        (*_SAMPLES, (1.0, "Line", "")),
    ),
    "basin": Source(
        "eseisdsdreal.rsf",
        f"{_AASPIP}/eseisdsdreal.rsf",
        "7c78d826e290981000da5edcf8c9b09e15d698c7f81cb7254b6c0346c2646818",
        lambda path: Section.read(str(path)).data,
        _SAMPLES,
    ),
    "teapot": Source(
        "teapot_seis.bin",
        f"{_MADAGASCAR}/book/tccs/interpfault/interpfault-teapot/seis.rsf@",
        "a9062f169ad874cbe668570e71abe176098eea10597ed9fa8cb22fd0a4980532",
        lambda path: np.fromfile(path, "<f4").reshape(357, 401),
        _SAMPLES,
    ),
}
# Read by the benchmarks and the recipes of the docs. The book needs none of these.
EXTRAS = {
    "hyperbolas": PublicFile(
        "hyper4_126_32_32.bin",
        f"{_AASPIP}/hyper4_126_32_32.bin",
        "b0eea32a033dd96854cd0571cc490129b334e18c6daced67252e527d00f83d4e",
    ),
    "planes5d": PublicFile(
        "yc_synth5d.mat",
        f"{_MADAGASCAR}/book/tccs/drr5d/Matfun/yc_synth5d.mat",
        "9e34a3f4f16284615bb3881bf19544ac8653f7db7fec0df39a42eec0c6ddd04a",
    ),
    "ozdata": PublicFile(
        "ozdata.16",
        f"{_SEISMIC_UNIX}/src/demos/Noise/Ground_Roll/ozdata.16",
        "e0d90e98d45bb09a9fb029c4336361ffcd6c5e9b69e7244ed83bf51d97a88968",
    ),
    "split-spread": PublicFile(
        "data.su",
        f"{_SEISMIC_UNIX}/src/Ramone_Carbonell/suBarna/demos/suIF/data.su",
        "2153ecb085caf2d060069f35c8d55e7270477e170d380b9d4ed5b42bf7f461a0",
    ),
    "midpoint": PublicFile(
        "cdp700.su",
        "msacchi/SeismicLab/f9d112f969a5e754753bd95a27d2e702f98b0784/SeismicLab_data/cdp700.su",
        "7adb240720407fa89a94bb269fd368a09383416937b0863c3748d2f53ffd1269",
    ),
    "forge": PublicFile(
        "forge0723.bin",
        f"{_AASPIP}/forge0723.bin",
        "90c5eb7edd65cb2ad5ea78c85f936e9d5e48a517e25e2d34f164ba0c90f1e39a",
    ),
    "fibre": PublicFile(
        "iDAS005_hdf5_example.626.h5",
        "DASDAE/test_data/a47ba8190c89055fcae1bd16e713de189f1dc3f9/das/iDAS005_hdf5_example.626.h5",
        "28f4f9b1f2b248fa0419b41c11e971f2d395c3ed43afc1ef5d5c35f399e99190",
    ),
}


def cache() -> Path:
    import pooch

    return pooch.os_cache("seisdict")


def find(name: str) -> Path | None:
    """The file of `name` in SEISDICT_DATA, else in the cache."""
    return find_file({**SOURCES, **EXTRAS}[name].file)


def find_file(file: str) -> Path | None:
    folder = os.environ.get("SEISDICT_DATA")
    path = Path(folder, file) if folder and Path(folder, file).is_file() else cache() / file
    return path.resolve() if path.is_file() else None


def fetch(folder: Path, server: str = GITHUB, sources: Mapping[str, PublicFile] | None = None) -> None:
    """Download what `folder` lacks or holds damaged. Nothing else in the book uses the network.

    Without `sources`: the book's files, then as many of the extras as can be had.
    """
    for source in (SOURCES if sources is None else sources).values():
        _download(source, folder, server)
    for source in EXTRAS.values() if sources is None else ():
        try:
            _download(source, folder, server)
        except SeisdictError as error:
            print(f"{error}; the book does not need it")


def _download(source: PublicFile, folder: Path, server: str) -> None:
    import pooch

    url = f"{server.rstrip('/')}/{source.address}"
    try:
        pooch.retrieve(url, source.sha256, source.file, folder)
    except ValueError as error:
        raise SeisdictError(f"{url} does not have the expected SHA-256 sum and was not kept") from error
    except OSError as error:
        raise SeisdictError(f"cannot download {url}: {error}") from error


def verify(path: Path, sha256: str) -> None:
    if hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
        raise SeisdictError(
            f"{path} is not the published file, as its sum differs; remove it and {HOW_TO_GET}"
        )


def load(*, name: str, file: str) -> Section:
    """The data set `name`, without its mean and with a peak of 1."""
    source, path = SOURCES[name], Path(file)
    verify(path, source.sha256)
    data = source.read(path).astype(np.float64)
    axes = tuple(Axis(n, 0.0, *rest) for n, rest in zip(data.shape[::-1], source.axes, strict=True))
    return with_unit_peak(data - data.mean(), axes)
