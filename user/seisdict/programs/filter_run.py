"""One run of a program: open its files, hand them to the method, and publish what comes back."""

import logging
import math
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.files import dictionaries
from seisdict.files.places import spool_parent
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.through_m8r import M8r
from seisdict.files.rsf.writing import Placement, RsfOutput
from seisdict.files.tables import open_table
from seisdict.options.common import Options
from seisdict.options.running import Running
from seisdict.programs import header_axes
from seisdict.programs.console import progress_bar
from seisdict.programs.request import Request
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.given import Given
from seisdict.survey.layout import Layout, sizes
from seisdict.survey.volumes import ArrayVolume, Volume

if TYPE_CHECKING:
    from seisdict.files.segy.gathers import Gathers
    from seisdict.survey.run import Summary

MOST_HELD = 64 << 20  # bytes of whole files kept in memory, beside the budget that the tiles use
HELD_SHARE = 1 / 8  # of memsize=, so that a small one is not swamped
log = logging.getLogger(__name__)


def run_request(request: Request) -> None:
    with ExitStack() as files:
        inputs = _open_inputs(request, files)
        header, method = inputs["in"].header, request.method
        if "coords" in inputs:
            values = inputs["coords"].volume(double=True)
            coordinates = Coordinates.of(values, math.prod(header.shape[:-1]), request.grid)
            layout = Layout.of(method, (*coordinates.nodes, header.shape[-1]), request.options)
            keys = header_axes.grid_keys(coordinates.axes, header, inputs["coords"].header)
        else:
            request = replace(request, options=header_axes.within_patches(request.options, header, method))
            coordinates, layout = None, Layout.of(method, header.shape, request.options)
            keys = header_axes.refined_keys(header, layout)
        gathers = None
        if "head" in inputs:
            from seisdict.programs.head_gathers import sorted_request

            request, gathers = sorted_request(request, inputs["in"], inputs["head"])
        elif request.files.head is None:
            spacings = [axis.d for axis in coordinates.axes] if coordinates else None
            options = header_axes.in_samples(request.options, layout, header, spacings)
            request = replace(request, options=options)
        given = request.files
        names = _named(
            "out", **{tag: getattr(given, tag) for tag in ("residual", "error", "noiseout", "dictout")}
        )
        outputs = open_outputs(names, inputs, method.program, request.datapath, request.out, files)
        possible = {"residual": header.shape, "error": (*layout.refined[:-1], 1)}
        possible |= dict.fromkeys(("noiseout", "out"), layout.refined)
        shapes = {tag: shape for tag, shape in possible.items() if tag in outputs}
        if request.dry_run:
            for tag, shape in shapes.items():
                outputs[tag].write_nothing(shape)
        else:
            summary = _compute(request, inputs, coordinates, gathers, outputs, shapes)
            if "dictout" in outputs:
                samples, described = dictionaries.as_rsf(learned(summary))
                outputs["dictout"].write(samples)
                outputs["dictout"].publish(None, described)
        marks = {"segy_residual": 1} if "segy_file" in header.keys else {}  # for to-segy
        for tag in shapes:  # stdout comes last: the next program may open the others when it sees a header
            outputs[tag].publish(header, marks if tag == "residual" else keys)


def _named(standard: str, **sides: str | None) -> dict[str, str | None]:
    """The standard stream, which has no name, then the side files that were given."""
    return {standard: None} | {tag: name for tag, name in sides.items() if name is not None}


def _open_inputs(request: Request, files: ExitStack) -> dict[str, RsfInput]:
    given = request.files
    noise = None if given.noise is None or header_axes.is_window(given.noise) else given.noise
    names = _named("in", dip=request.dip, noise=noise, dict=given.dict)
    inputs = {
        tag: files.enter_context(
            RsfInput(name, f"{tag}=", datapath=request.datapath, header_only=request.dry_run)
        )
        for tag, name in names.items()
    }
    traces = math.prod(inputs["in"].shape[:-1])
    if given.mask not in (None, "auto") and not request.dry_run:
        inputs["mask"] = open_table(given.mask, "mask=", traces, 1, files)
    if given.coords is not None:  # even in a dry run, since the output's axes may depend on them
        inputs["coords"] = open_table(given.coords, "coords=", traces, request.grid.count, files)
    if given.head is not None and not request.dry_run:
        inputs["in"].wait_for_writer()  # sfsegyread, upstream in the pipe, is still writing the headers
        inputs["head"] = files.enter_context(RsfInput(given.head, "head=", datapath=request.datapath))
    return inputs


def open_outputs(
    names: dict[str, str | None],
    inputs: dict[str, RsfInput],
    program: str,
    datapath: str | None,
    out: str | None,
    files: ExitStack,
) -> dict[str, RsfOutput]:
    """None of them may replace an input or another. `out` names the binary of the one tagged "out"."""
    outputs: dict[str, RsfOutput] = {}
    for tag, name in names.items():
        opened: list[RsfInput | RsfOutput] = [*inputs.values(), *outputs.values()]
        in_use: tuple[Path, ...] = tuple(path for each in opened for path in (each.path, each.binary) if path)
        placement = Placement(program, datapath, out if tag == "out" else None, in_use)
        outputs[tag] = files.enter_context(RsfOutput(name, placement))
    return outputs


def _compute(
    request: Request,
    inputs: dict[str, RsfInput],
    coordinates: Coordinates | None,
    gathers: "Gathers | None",
    outputs: dict[str, RsfOutput],
    shapes: dict[str, Shape],
) -> "Summary":
    dictionary = dictionaries.from_rsf(inputs["dict"]) if "dict" in inputs else None
    m8r, header, window = M8r.chosen_by(request.files.io), inputs["in"].header, None
    if "noise" in inputs:
        header_axes.require_same_sampling(inputs["noise"].header, header)
    elif request.files.noise is not None:
        window = header_axes.window_of(request.files.noise, header)
    from seisdict.survey.outputs import Outputs
    from seisdict.survey.run import memory_budget, run_survey

    running, started = request.running, time.monotonic()
    sampled = {tag: file for tag, file in inputs.items() if tag not in ("dict", "coords", "head")}
    size = 4 * sum(map(math.prod, [*(file.shape for file in sampled.values()), *shapes.values()]))
    small = size <= min(HELD_SHARE * memory_budget(running), MOST_HELD)
    may_hold = small and not (running.scheduler or running.checkpoint)

    def is_held(file: RsfInput | RsfOutput) -> bool:
        """Tiles reach a plain file directly, while others compute. The rest would need a copy on disk."""
        return may_hold and (file.binary is None or m8r is not None)

    place = "in memory" if is_held(inputs["in"]) else "on disk"
    log.info("%s samples, kept %s", sizes(inputs["in"].shape), place)
    volumes: dict[str, Volume] = {
        tag: ArrayVolume(file.read(m8r)) if is_held(file) else file.volume(m8r)
        for tag, file in sampled.items()
    }
    results = {tag: np.zeros(shape, np.float32) for tag, shape in shapes.items() if is_held(outputs[tag])}
    for tag, shape in shapes.items():
        volumes[tag] = ArrayVolume(results[tag]) if tag in results else outputs[tag].volume(shape, m8r=m8r)
    if gathers is not None:
        from seisdict.programs.head_gathers import sorted_volumes

        volumes = sorted_volumes(volumes, gathers, request.files.mask is not None)
    mask, noise = volumes.get("mask", request.files.mask), volumes.get("noise", window)
    given = Given(volumes["in"], mask, volumes.get("dip"), noise, coordinates, dictionary)
    if "error" in outputs:
        given.require_errors(request.options)
    with progress_bar(request.method.program):
        summary = run_survey(
            request.method,
            given,
            Outputs(volumes["out"], *map(volumes.get, ("residual", "error", "noiseout"))),
            request.options,
            running,
            want_dictionary="dictout" in outputs,
            scratch=spool_parent(request.datapath),
        )
    if "error" in outputs and not summary.has_errors:
        log.warning(
            "error= holds only zeros, because no error was estimated; they do not mean an exact result"
        )
    for tag, samples in results.items():
        outputs[tag].write(samples, m8r)
    report(request.options, running, summary, time.monotonic() - started)
    return summary


def learned(summary: "Summary") -> Dictionary:
    if summary.dictionary is None:
        raise SeisdictError("dictout= has nothing to save: no dictionary was learned from these data")
    return summary.dictionary


def report(options: Options, running: Running, summary: "Summary", seconds: float) -> None:
    if running.verb:
        log.info("sigma=%.6g (%s)", summary.sigma, "estimated" if options.sigma is None else "given")
        if summary.dictionary is not None:
            count, *patch = summary.dictionary.atoms.shape
            log.info("%s dictionary: %d atoms of %s", summary.dictionary.kind, count, sizes(tuple(patch)))
        log.info("preset=%s, %d tile(s), %.1f s", options.preset, summary.tiles, seconds)
    if summary.holdout_snr is not None:
        log.warning("SNR on the withheld traces: %.2f dB", summary.holdout_snr)
