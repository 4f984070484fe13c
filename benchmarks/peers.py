"""BM3D or BM4D as a filter: `peers.py SIGMA < noisy.rsf > clean.rsf`. Both stages are run."""

import sys

from seisdict.base.arrays import Array
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf


def block_matched(data: Array, sigma: float) -> Array:
    if data.ndim == 2:
        import bm3d

        return bm3d.bm3d(data, sigma)
    import bm4d

    return bm4d.bm4d(data, sigma)


if __name__ == "__main__":
    write_rsf(None, block_matched(read_rsf(None)[0], float(sys.argv[1])), placement=EMBEDDED)
