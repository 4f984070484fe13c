"""head=: a program's traces, sorted into gathers by their headers, and put back in their own order."""

import logging
import math
from dataclasses import replace

import numpy as np

from seisdict.base.errors import SeisdictError
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.segy.file import runs
from seisdict.files.segy.gathers import Gathers, words_for
from seisdict.files.segy.head import HeadFile
from seisdict.files.segy.headers import TraceKeys
from seisdict.programs import header_axes
from seisdict.programs.request import Request
from seisdict.survey.layout import Layout
from seisdict.survey.volumes import Volume, slabs

log = logging.getLogger(__name__)


def sorted_request(request: Request, data: RsfInput, head: RsfInput) -> tuple[Request, Gathers]:
    *traces, samples = data.shape
    if samples == 1:
        raise data.header.refusal("has one sample a trace, and head= sorts whole traces")
    keys = TraceKeys(HeadFile(head, math.prod(traces)), (), 0.0, words_for(request.sorting))
    gathers = Gathers.of(keys, request.sorting)
    log.log(logging.INFO if request.sorting.gather else logging.WARNING, "the traces are %s", gathers)
    options = header_axes.with_axes(request.options, gathers.axes, request.method)
    layout = Layout.of(request.method, (*gathers.table.shape, samples), options)
    options = header_axes.in_samples(options, layout, data.header, gathers.spacings)
    return replace(request, options=options), gathers


def sorted_volumes(volumes: dict[str, Volume], gathers: Gathers, filling: bool) -> dict[str, Volume]:
    """Traces in no gather are copied to the output here. A dead one is in its gather when `filling`."""
    count, views = gathers.live.size, dict(volumes)
    for tag, volume in volumes.items():
        size = math.prod(volume.shape)
        if math.prod(volume.shape[:-1]) == count or (tag == "mask" and size % count == 0):
            dead_too = filling and (tag != "in" or "mask" in volumes)
            listed = volume.reshaped((count, size // count))
            views[tag] = gathers.view(listed, dead_too=dead_too, empty=tag == "mask")
        elif tag != "noise":
            raise SeisdictError(f"with head=, {tag}= must follow the input's {count} traces")
    source, target = (volumes[tag].reshaped((count, volumes[tag].shape[-1])) for tag in ("in", "out"))
    left_out = ~gathers.is_sorted
    for cut, times in slabs(source.shape):
        for run in runs(cut.start + np.flatnonzero(left_out[cut])):
            target.write((run, times), source.read((run, times)))
    return views
