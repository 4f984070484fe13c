"""Run a method over a whole survey."""

import os
from dataclasses import dataclass

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.threads import using_threads
from seisdict.dictionaries.learned import Dictionary
from seisdict.methods.catalogue import Method
from seisdict.methods.flow import recover
from seisdict.options.common import Options
from seisdict.options.job import Running
from seisdict.survey.inputs import Inputs, Mask
from seisdict.survey.layout import Layout
from seisdict.survey.volumes import Volume, whole

DEFAULT_MEMSIZE = 2000  # fixed, not read from the machine, so that a command gives the same bytes anywhere


@dataclass(frozen=True, eq=False)
class Summary:
    dictionary: Dictionary | None
    sigma: float
    holdout_snr: float | None = None
    tiles: int = 1


def output_shape(method: Method, shape: Shape, options: Options) -> Shape:
    """The shape of the result. `factor=` refines the first trace axis that is longer than 1."""
    return Layout.of(method, shape, options).refined


def memory_budget(running: Running) -> int:
    """Bytes for samples: `memsize=`, else RSFMEMSIZE, else DEFAULT_MEMSIZE, all in megabytes."""
    asked = os.environ.get("RSFMEMSIZE", "").strip()
    if running.memsize is None and asked and not (asked.isdecimal() and int(asked) > 0):
        raise SeisdictError(f"RSFMEMSIZE={asked} must be a positive whole number of megabytes")
    return (running.memsize or int(asked or DEFAULT_MEMSIZE)) << 20


def run_survey(
    method: Method,
    data: Volume,
    output: Volume,
    options: Options,
    running: Running,
    *,
    mask: Mask = None,
    dip: Volume | None = None,
    dictionary: Dictionary | None = None,
    want_dictionary: bool = False,
    residual: Volume | None = None,
) -> Summary:
    layout = Layout.of(method, data.shape, options)
    inputs = Inputs.of(layout, data, mask, dip)
    inputs.check()
    output = output.reshaped(layout.arranged(layout.refined))
    gathers = list(np.ndindex(layout.gathers))
    first, sigmas = dictionary, []
    with using_threads(running.threads):
        for count, index in enumerate(gathers):
            lead = tuple(slice(i, i + 1) for i in index)
            block = inputs.read(lead + whole(layout.gather))
            one = (0,) * len(index)
            known, slopes = (None if each is None else each[one] for each in (block.known, block.dip))
            shared = first if want_dictionary else dictionary
            with progress.share(count / len(gathers), (count + 1) / len(gathers)):
                result = recover(method, block.data[one], options, known=known, dip=slopes, dictionary=shared)
            output.write(lead, result.data)
            if residual is not None:
                difference = block.data - result.data[..., :: layout.factor, :]
                residual.reshaped(layout.shape).write(lead, difference)
            first = first or result.dictionary
            sigmas.append(result.sigma)
    return Summary(first, float(np.median(sigmas)), None, len(gathers))
