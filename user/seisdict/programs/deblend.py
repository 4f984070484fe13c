"""One run of sfdictdeblend."""

import logging
from contextlib import ExitStack
from typing import Any

from seisdict.files.places import spool_parent
from seisdict.files.rsf.header import Header
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.through_m8r import M8r
from seisdict.files.tables import open_table
from seisdict.methods.catalogue import DEBLEND
from seisdict.programs.console import progress_bar
from seisdict.programs.deblend_request import DeblendRequest
from seisdict.programs.filter_run import open_outputs
from seisdict.survey.blended import Shots, run_deblending
from seisdict.survey.outputs import Outputs

log = logging.getLogger(__name__)


def run_request(request: DeblendRequest) -> None:
    given, datapath, m8r = request.files, request.datapath, M8r.chosen_by(request.files.io)
    with ExitStack() as files:
        record = files.enter_context(RsfInput(None, "in=", datapath=datapath, header_only=request.dry_run))
        listed = open_table(given.times, "times=", 0, 1, files)
        stored = listed.volume(double=True)  # in their own type, which says how far they are rounded
        header, time = record.header, record.header.axis(1)
        shots = Shots.of(header.shape, stored.read(()), time.o, time.d, request.options.nt)
        names = {"out": None} | ({"residual": given.residual} if given.residual else {})
        outputs = open_outputs(
            names, {"in": record, "times": listed}, DEBLEND.program, datapath, request.out, files
        )
        if request.dry_run:
            for output in outputs.values():
                output.write_nothing(shots.shape)
        else:
            volumes = Outputs(*(output.volume(shots.shape, m8r=m8r) for output in outputs.values()))
            with progress_bar(DEBLEND.program):
                summary = run_deblending(
                    record.volume(m8r),
                    shots,
                    volumes,
                    request.options,
                    request.running,
                    spool_parent(datapath),
                )
            log.info("%d shots, %d tile(s), sigma=%.6g", len(shots.starts), summary.tiles, summary.sigma)
        for output in reversed(outputs.values()):  # stdout comes last
            output.publish(header, {} if shots.is_cut else _axes(header))


def _axes(record: Header) -> dict[str, Any]:
    """Time counts from each shot, and the receivers move up to make room for the shots."""
    keys = {"o1": 0, "o2": 1, "d2": 1, "label2": "Shot", "unit2": ""}
    for number in range(2, len(record.shape) + 1):
        keys |= {
            f"{key}{number + 1}": value for key, value in vars(record.axis(number)).items() if key != "n"
        }
    return keys
