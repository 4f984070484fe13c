#!/usr/bin/env python3
"""Separate shots that overlap in time, with a learned dictionary.

Axis 1 of the input is a continuous record, and further axes are receivers. The output is nt x shots x
receivers. Without nt=, the input is records already cut at the firing times, and has the shape of the output.
List the shots in their order along the line. The output blends back to the record, unless denoise=y.
"""

# Written by tools/write_reference.py. sfdoc and CHECKPAR learn the parameters from these comments.
# data = rsf.Input()
# result = rsf.Output()
# par.string("times")  # input file: the firing time of each shot, in the units of axis 1
# par.string("residual")  # output file: also write the records as cut at the firing times, minus the output
# par.string("io", "auto")  # [auto,m8r,builtin] how RSF is read and written
# par.int("ndim", 3)  # [2 to 3] 2 treats each receiver alone, and 3 with its neighbours
# par.bool("denoise", n)  # [y/n] also remove random noise
# par.float("sigma")  # [from 0] standard deviation of the noise; estimated if absent
# par.int("nt")  # [from 2] samples in the record of a shot; absent if the input is cut
# par.int("threads")  # [1 to 4096] threads; default OMP_NUM_THREADS, else the cores allowed
# par.int("memsize")  # [from 1] memory for samples in megabytes; default RSFMEMSIZE
# par.string("scheduler")  # Dask scheduler: its address, its file, or local to start one
# par.string("checkpoint")  # folder that keeps finished tiles, so that a killed job resumes
# par.bool("verb", n)  # [y/n] report what was estimated and chosen
# par.string("par")  # file of key=value words, read in place of this argument
# par.string("out")  # name of the binary of the output; stdout puts the samples after the header
# par.string("datapath")  # prefix of the names of binaries; default from .datapath or DATAPATH

import sys
from pathlib import Path


def main() -> int:
    from seisdict.programs import filters

    return filters.main("dictdeblend")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # to run in place, without installing
    sys.exit(main())
