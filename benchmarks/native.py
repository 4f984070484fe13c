"""Models that Madagascar's own programs make: read from $SEISDICT_DATA/native, or else made by them.

The sigmoid and the crossing events are the synthetic examples of the double-sparsity paper, with the
settings that its authors published in Madagascar's book/tccs/dsd.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from datasets import Unavailable
from seisdict.base.arrays import Array
from seisdict.files.rsf.reading import read_rsf

# name: the files that it needs, and the pipeline that writes it
FLOWS: dict[str, tuple[tuple[str, ...], str]] = {
    "sigmoid": (
        (),
        "sfsigmoid n1=200 n2=256 d1=0.004 d2=1 | sfsmooth rect1=3 diff1=y | sfsmooth rect1=3"
        " | sfscale axis=2",
    ),
    "sigmoid-noisy": (
        ("sigmoid",),
        "sfnoise < sigmoid.rsf var=0.01 seed=201314 | sfadd sigmoid.rsf scale=1,-1"
        " | sfbandpass flo=5 fhi=60 | sfadd sigmoid.rsf scale=-1,1",
    ),
    "crossing": (
        (),
        "sfspike n1=512 n2=256 d2=1 nsp=4 k1=64,100,160,200 p2=1.5,-0.3,0,0.5 mag=1,1,1,1"
        " | sfricker1 frequency=20 | sfscale axis=2",
    ),
    "statics": (
        ("crossing",),
        "sfwindow < crossing.rsf n1=1 | sfnoise var=0.005 seed=2015 | sfsmooth rect1=10 repeat=2",
    ),
    "conflict": (("crossing", "statics"), "sfdatstretch < crossing.rsf datum=statics.rsf"),
    "conflict-noisy": (("conflict",), "sfnoise < conflict.rsf var=0.02 seed=201314"),
    "aliasp": ((), "sfaliasp n2=93 cycles=25 slow=0.025"),
    "make": ((), "sfmake n1=100 n2=20"),
    "hole-mask": (
        ("make",),
        "sfhole < make.rsf maskout=known.rsf > holed.rsf && sfdd < known.rsf type=float",
    ),
}


def native(name: str) -> Array:
    folder = os.environ.get("SEISDICT_DATA")
    if folder and (path := Path(folder, "native", f"{name}.rsf")).is_file():
        return read_rsf(path)[0]
    with tempfile.TemporaryDirectory() as scratch:
        return read_rsf(_made(name, Path(scratch)))[0].squeeze()


def _made(name: str, folder: Path) -> Path:
    needs, pipeline = FLOWS[name]
    for program in (word for word in pipeline.split() if word.startswith("sf")):
        if not shutil.which(program):
            raise Unavailable(f"it needs Madagascar's {program} on the path, or a native/ in SEISDICT_DATA")
    path = folder / f"{name}.rsf"
    if not path.exists():
        for each in needs:
            _made(each, folder)
        here = os.environ | {"DATAPATH": "./"}
        line = f"{pipeline} > {path.name}"
        done = subprocess.run(
            ["sh", "-c", line], cwd=folder, env=here, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        if done.returncode:
            raise Unavailable(f"Madagascar could not make {name}: {' '.join(done.stderr.split())}")
    return path
