#!/usr/bin/env python3
"""Denoise and interpolate with dictionaries learned in the seislet domain.

No parameter is needed: the noise level is estimated and the dictionary is learned from the data.
With mask= the missing traces are filled and the recorded ones are kept, unless denoise=y.
Without it, dead traces and mutes stay zero.
"""

# Written by tools/write_reference.py. sfdoc and CHECKPAR learn the parameters from these comments.
# data = rsf.Input()
# result = rsf.Output()
# par.string("preset")  # [best,fast,paper] best result (the default), fast result, or the published algorithm with nothing added
# par.string("patch")  # [from 1] patch size, axis 1 first; a short list repeats its last value
# par.string("step")  # [from 1] distance between patches, axis 1 first
# par.int("ndim")  # [1 to 9] leading axes treated together; the rest are separate gathers
# par.int("joint")  # [2 to 9] the axis that holds vintages or components of one wavefield
# par.float("sigma")  # [from 0] standard deviation of the noise; estimated if absent
# par.float("strength", 1)  # [0 to 1000] multiplier on the noise level
# par.string("reject")  # [common] coherent energy that is noise; common is one waveform on all channels
# par.float("steepest")  # [0 to 1e+06] steepest signal, in samples a trace; what is steeper is noise
# par.float("slowest")  # [from 1e-30] steepest= as a velocity, in the units of d2 over those of d1
# par.float("fmin")  # [from 0] lowest frequency that may change, in Hz
# par.float("fmax")  # [from 0] highest frequency that may change, in Hz
# par.float("tmin")  # earliest time that may change, in the units of axis 1
# par.float("tmax")  # latest time that may change, in the units of axis 1
# par.float("addback", 0)  # [0 to 1] share of what was removed that is put back
# par.bool("denoise", n)  # [y/n] when filling traces, denoise the recorded ones too
# par.int("seed", 0)  # [from 0] seed of all random choices
# par.string("frame")  # [haar,spline,dct] initial frame; implies preset=paper
# par.int("niter")  # [from 0] learning iterations
# par.string("shrink")  # [soft,hard] threshold rule; implies preset=paper
# par.float("keep")  # [0 to 100] percentage of coefficients kept, in place of sigma; implies preset=paper
# par.string("model")  # [dsd,seislet] double sparsity, or the seislet alone; implies preset=paper
# par.string("domain", "data")  # [data,seislet] seislet: input and output are coefficients of sfseislet
# par.string("type")  # [haar,linear,biorthogonal] wavelet of the seislet
# par.int("order")  # [1 to 2] accuracy of the plane-wave filters; or keys, with head=
# par.float("eps")  # [0.001 to 10] regularisation of trace prediction
# par.int("rect1")  # [from 1] smoothing radius of the slopes in time
# par.int("rect2")  # [from 1] smoothing radius of the slopes across traces
# par.float("p0")  # [-100 to 100] starting slope, in samples a trace
# par.string("dip")  # input file: local slopes in samples a trace, as from sfdip; estimated if absent
# par.string("mask")  # input file: RSF, .npy or text: non-zero where known; auto: zero, null and NaN traces are gaps
# par.string("noise")  # input file: noise alone, of any length; or FROM:TO, times of the input that hold no signal
# par.string("coords")  # input file: RSF, .npy or text: 1 to 4 coordinates a trace, axis 2 first; n2= o2= d2= ... give the grid
# par.string("head")  # input file: trace headers as sfsegyread writes them, to sort the traces into gathers
# par.string("dict")  # input file: saved dictionary to use in place of learning
# par.string("dictout")  # output file: save the learned dictionary
# par.string("residual")  # output file: also write input minus output
# par.string("noiseout")  # output file: also write the noise RMS, for each trace and time
# par.string("error")  # output file: also write the expected RMS error of each interpolated trace
# par.string("io", "auto")  # [auto,m8r,builtin] how RSF is read and written
# par.string("gather")  # header keys that make a gather, as fldr or cdp; default the files sorting
# par.int("n2")  # [from 1] with coords=, nodes on axis 2; default enough to reach the last trace
# par.float("o2")  # with coords=, first node on axis 2; default the least coordinate
# par.float("d2")  # with coords=, interval on axis 2; default from n2= and the last trace
# par.int("n3")  # [from 1] with coords=, nodes on axis 3; default enough to reach the last trace
# par.float("o3")  # with coords=, first node on axis 3; default the least coordinate
# par.float("d3")  # with coords=, interval on axis 3; default from n3= and the last trace
# par.int("n4")  # [from 1] with coords=, nodes on axis 4; default enough to reach the last trace
# par.float("o4")  # with coords=, first node on axis 4; default the least coordinate
# par.float("d4")  # with coords=, interval on axis 4; default from n4= and the last trace
# par.int("n5")  # [from 1] with coords=, nodes on axis 5; default enough to reach the last trace
# par.float("o5")  # with coords=, first node on axis 5; default the least coordinate
# par.float("d5")  # with coords=, interval on axis 5; default from n5= and the last trace
# par.int("threads")  # [1 to 4096] threads; default OMP_NUM_THREADS, else the cores allowed
# par.int("memsize")  # [from 1] memory for samples in megabytes; default RSFMEMSIZE
# par.float("holdout", 0)  # [0 to 0.5] share of recorded traces withheld to report the SNR of filling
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

    return filters.main("seisletdsd")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # to run in place, without installing
    sys.exit(main())
