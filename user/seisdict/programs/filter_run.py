"""One run of a program: open its files, hand them to the method, and publish what comes back."""

import logging
import math
import time
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.files import dictionaries
from seisdict.files.rsf.header import Header
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.through_m8r import M8r
from seisdict.files.rsf.writing import Placement, RsfOutput
from seisdict.programs.console import progress_bar
from seisdict.programs.request import Request
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.volumes import ArrayVolume, Volume

if TYPE_CHECKING:
    from seisdict.survey.run import Summary

MOST_HELD = 64 << 20  # bytes of whole files kept in memory, beside the budget that the tiles use
log = logging.getLogger(__name__)


def run_job(request: Request) -> None:
    with ExitStack() as files:
        inputs = _open_inputs(request, files)
        header = inputs["in"].header
        refined = Layout.of(request.method, header.shape, request.options).refined
        spacings = _spacings(header, refined, request.options.refinement(1)[0])
        outputs = _open_outputs(request, inputs, files)
        shapes = {
            tag: shape for tag, shape in (("residual", header.shape), ("out", refined)) if tag in outputs
        }
        if request.dry_run:
            for tag, shape in shapes.items():
                outputs[tag].write_nothing(shape)
        else:
            summary = _compute(request, inputs, outputs, shapes)
            if "dictout" in outputs:
                _save_dictionary(summary, outputs["dictout"])
        for tag in shapes:  # stdout comes last: the next program may open the others when it sees a header
            outputs[tag].publish(header, spacings if tag == "out" else {})


def _named(standard: str, **sides: str | None) -> dict[str, str | None]:
    """The standard stream, which has no name, then the side files that were given."""
    return {standard: None} | {tag: name for tag, name in sides.items() if name is not None}


def _open_inputs(request: Request, files: ExitStack) -> dict[str, RsfInput]:
    mask = None if request.files.mask == "auto" else request.files.mask
    return {
        tag: files.enter_context(
            RsfInput(name, f"{tag}=", datapath=request.datapath, header_only=request.dry_run)
        )
        for tag, name in _named("in", mask=mask, dip=request.dip, dict=request.files.dict).items()
    }


def _open_outputs(request: Request, inputs: dict[str, RsfInput], files: ExitStack) -> dict[str, RsfOutput]:
    outputs: dict[str, RsfOutput] = {}
    for tag, name in _named("out", residual=request.files.residual, dictout=request.files.dictout).items():
        opened: list[RsfInput | RsfOutput] = [*inputs.values(), *outputs.values()]
        in_use: tuple[Path, ...] = tuple(path for each in opened for path in (each.path, each.binary) if path)
        out = request.out if tag == "out" else None
        placement = Placement(request.method.program, request.datapath, out, in_use)
        outputs[tag] = files.enter_context(RsfOutput(name, placement))
    return outputs


def _spacings(header: Header, refined: Shape, factor: int) -> dict[str, Any]:
    """The sampling interval of the axis that gains traces."""
    lengths = enumerate(zip(header.shape[::-1], refined[::-1], strict=True), 1)
    return {f"d{axis}": header.number(f"d{axis}", 1.0) / factor for axis, (old, new) in lengths if old != new}


def _compute(
    request: Request, inputs: dict[str, RsfInput], outputs: dict[str, RsfOutput], shapes: dict[str, Shape]
) -> "Summary":
    dictionary = dictionaries.from_rsf(inputs["dict"]) if "dict" in inputs else None
    m8r = M8r.chosen_by(request.files.io)
    from seisdict.survey.run import memory_budget, run_survey

    running, started = request.running, time.monotonic()
    sampled = {tag: file for tag, file in inputs.items() if tag != "dict"}
    size = 4 * sum(map(math.prod, [*(file.shape for file in sampled.values()), *shapes.values()]))
    in_memory = size <= min(memory_budget(running) // 8, MOST_HELD) and not (
        running.scheduler or running.checkpoint
    )
    log.info("%s samples, kept %s", sizes(inputs["in"].shape), "in memory" if in_memory else "on disk")

    volumes: dict[str, Volume] = {
        tag: ArrayVolume(file.read(m8r)) if in_memory else file.volume() for tag, file in sampled.items()
    }
    results = {tag: np.zeros(shape, np.float32) for tag, shape in shapes.items() if in_memory}
    for tag, shape in shapes.items():
        volumes[tag] = ArrayVolume(results[tag]) if in_memory else outputs[tag].volume(shape)
    with progress_bar(request.method.program):
        summary = run_survey(
            request.method,
            volumes["in"],
            volumes["out"],
            request.options,
            running,
            mask=volumes.get("mask", request.files.mask),
            dip=volumes.get("dip"),
            dictionary=dictionary,
            want_dictionary="dictout" in outputs,
            residual=volumes.get("residual"),
        )
    for tag, samples in results.items():
        outputs[tag].write(samples, m8r)
    _report(request, summary, time.monotonic() - started)
    return summary


def _save_dictionary(summary: "Summary", output: RsfOutput) -> None:
    if summary.dictionary is None:
        raise SeisdictError("dictout= has nothing to save: no dictionary was learned from these data")
    samples, keys = dictionaries.as_rsf(summary.dictionary)
    output.write(samples)
    output.publish(None, keys)


def _report(request: Request, summary: "Summary", seconds: float) -> None:
    log.info("sigma=%.6g (%s)", summary.sigma, "estimated" if request.options.sigma is None else "given")
    if summary.dictionary is not None:
        count, *patch = summary.dictionary.atoms.shape
        log.info("%s dictionary: %d atoms of %s", summary.dictionary.kind, count, sizes(tuple(patch)))
    log.info("preset=%s, %d tile(s), %.1f s", request.options.preset, summary.tiles, seconds)
    if summary.holdout_snr is not None:
        log.warning("SNR on the withheld traces: %.2f dB", summary.holdout_snr)
