"""One call of a function: turn its arguments into a survey, run that, and shape what comes back."""

import math
import os
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from seisdict.api import labelled
from seisdict.api.arrays import TimeAxis, as_output, as_samples, known_where_unmasked
from seisdict.api.labelled import Labels
from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError, warn
from seisdict.methods.catalogue import METHODS
from seisdict.options.common import Options, warn_of_no_effect
from seisdict.options.declare import Declared
from seisdict.options.output_grid import MOST_COORDINATES, OutputGrid
from seisdict.options.running import Running, SampleInterval
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.controls import with_limits_in_samples
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.given import Given, with_slope_limit
from seisdict.survey.inputs import Mask
from seisdict.survey.layout import Layout
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import Summary, run_survey
from seisdict.survey.volumes import ArrayVolume, Volume

Group = TypeVar("Group", bound=Declared)


def call(name: str, data: Any, keywords: Mapping[str, Any]) -> Result:
    """Run the method `name`. `keywords` has every keyword of its function."""
    method, arguments, dictout = METHODS[name], {"data": data, **keywords}, keywords["dictout"]
    options, running = _group(method.options, arguments), _group(Running, arguments)
    grid, sampling = _grid(arguments), _group(SampleInterval, arguments)
    if dictout is not None and not os.access(os.path.dirname(os.path.abspath(dictout)), os.W_OK):
        raise SeisdictError(f"dictout={dictout} is not in a folder that can be written to")
    values, labels = labelled.unwrapped(data)
    samples = as_samples("data", values)
    time = TimeAxis.of(labels.time_axis(arguments["axis"]), len(samples.shape))
    given = _given(samples, time, grid, arguments)
    layout, coordinates = given.layout(method, options), given.coordinates
    axes = time.order(len(samples.shape))[::-1]  # the caller's, as Madagascar counts them
    if coordinates is None:
        for key in grid.given():
            if options.slowest is None or not key.startswith("d"):
                warn_of_no_effect(key if arguments["grid"] is None else "grid", "coords= is not given")
        _require_even(labels, axes, layout, given.mask is not None)
    options = _with_limits(options, sampling, labels, axes[0], layout.given[-1])

    def interval(number: int) -> float | None:
        if number == 1:
            return labels.step(axes[0]) if sampling.d1 is None else sampling.d1
        if coordinates is not None:
            return coordinates.axes[number - 2].d
        stated = getattr(grid, f"d{number}", None)
        return labels.spacing(axes[number - 1]) if stated is None and number <= len(axes) else stated

    options = with_slope_limit(options, layout, interval)

    out, shape = arguments["out"], time.theirs(layout.refined)
    inputs = [arguments.get(key) for key in ("data", "mask", "dip", "noise", "coords")]
    output = np.zeros(shape, np.float32) if out is None else as_output(out, shape, inputs)
    error = np.zeros((*layout.refined[:-1], 1), np.float32) if given.interpolates(options) else None
    outputs = Outputs(time.volume(output), error=None if error is None else ArrayVolume(error))
    level = np.zeros(shape, np.float32) if arguments["noiseout"] else None
    outputs = replace(outputs, noise_level=None if level is None else time.volume(level))
    summary = run_survey(method, given, outputs, options, running, want_dictionary=dictout is not None)
    if dictout is not None:
        _save(dictout, summary)
    if running.verb:
        withheld = "" if summary.holdout_snr is None else f", {summary.holdout_snr:.2f} dB on withheld traces"
        print(f"{method.name}: sigma={summary.sigma:.6g}, {summary.tiles} tile(s){withheld}", file=sys.stderr)
    if isinstance(output, np.memmap):
        output.flush()
    if out is None and labelled.is_labelled(data):
        output = labelled.like(data, output, time.index, coordinates.axes if coordinates else None)
    errors = error[..., 0] if error is not None and summary.has_errors else None
    return Result(
        output if out is None else out, summary.dictionary, summary.sigma, summary.holdout_snr, errors, level
    )


def _group(group: type[Group], arguments: Mapping[str, Any]) -> Group:
    return group(**{name: arguments[name] for name in group.parameters()})


def _grid(arguments: Mapping[str, Any]) -> OutputGrid:
    """From grid=, or from n2=, o2=, d2= and the rest."""
    grid, named = arguments["grid"], _group(OutputGrid, arguments)
    if grid is None:
        return named
    if named.given():
        raise SeisdictError("grid= and n2=, o2=, d2= ... give the same grid; use one of the two")
    axes = np.atleast_2d(np.array(grid, object))
    if axes.shape[1:] != (3,) or len(axes) > MOST_COORDINATES:
        raise SeisdictError("grid= must give (count, first, interval) for each of one to four axes")
    values = {
        f"{key}{number}": value
        for number, axis in enumerate(axes, 2)
        for key, value in zip("nod", axis, strict=True)
    }
    return OutputGrid(**values)


def _require_even(labels: Labels, axes: Shape, layout: Layout, filling: bool) -> None:
    """Interpolation on a grid takes its traces to be evenly spaced."""
    for index in layout.kept[-layout.together : -1]:
        if labels.is_uneven(axis := axes[::-1][index]):
            fault = f"the traces are unevenly spaced in {labels.dims[axis]!r}"
            if layout.factors[index] > 1:
                raise SeisdictError(f"{fault}, so factor= would misplace them; give coords= and grid=")
            if filling:
                warn(f"{fault}, but are filled as if they were even; coords= and grid= use their positions")


def _with_limits(options: Options, stated: SampleInterval, labels: Labels, axis: int, count: int) -> Options:
    """fmin= and the like in samples, from d1= and o1= or else from the coordinate of the time `axis`."""
    windows = options.given(("tmin", "tmax"))
    if stated.d1 is not None and not (windows or options.given(("slowest", "fmin", "fmax"))):
        warn_of_no_effect("d1", "only slowest=, fmin=, fmax=, tmin= and tmax= need it")
    if stated.o1 is not None and not windows:
        warn_of_no_effect("o1", "only tmin= and tmax= need it")
    times = labels.values(axis)
    start = stated.o1 if stated.o1 is not None else 0.0 if times is None else float(times[0])
    if stated.d1 is not None:
        return with_limits_in_samples(options, count, start, stated.d1, labels.unit(axis))
    if windows and labels.is_uneven(axis):
        raise SeisdictError(
            f"{windows[0]}= needs even times, but {labels.dims[axis]!r} jumps; split it there"
        )
    return with_limits_in_samples(options, count, start, labels.step(axis), labels.unit(axis))


def _given(samples: Any, time: TimeAxis, grid: OutputGrid, arguments: Mapping[str, Any]) -> Given:
    data = time.volume(samples)

    def beside(name: str) -> Volume | None:
        """An input that has the data's time axis if it has as many axes."""
        if arguments.get(name) is None:
            return None
        values = as_samples(f"{name}=", labelled.in_order_of(arguments["data"], arguments[name]))
        if isinstance(values, np.ma.MaskedArray):
            values = values.filled(0)
        if name != "coords" and len(values.shape) == len(samples.shape):
            return time.volume(values)
        return ArrayVolume(np.asarray(values))

    mask: Mask
    if isinstance(arguments["mask"], str | os.PathLike):
        if arguments["mask"] != "auto":
            raise SeisdictError(f'mask={arguments["mask"]} is not known; give an array or "auto"')
        mask = "auto"
    else:
        mask = beside("mask")
    if np.ma.is_masked(samples):
        mask = known_where_unmasked(time.last(samples), mask)
    noise, positions = arguments["noise"], beside("coords")
    if np.ma.is_masked(arguments["coords"]):
        raise SeisdictError("coords= has masked values; give them, or remove those traces")
    return Given(
        data,
        mask,
        beside("dip"),
        _window(noise) if isinstance(noise, slice) else beside("noise"),
        None if positions is None else Coordinates.of(positions, math.prod(data.shape[:-1]), grid),
        _dictionary(arguments["dict"]),
    )


def _window(noise: slice) -> slice:
    ends = (noise.start, noise.stop)
    if noise.step not in (None, 1) or not all(
        end is None or isinstance(end, int | np.integer) for end in ends
    ):
        raise SeisdictError(f"noise={noise} must count whole samples, without a step, as in slice(0, 100)")
    return noise


def _dictionary(given: Any) -> Dictionary | None:
    if given is None or isinstance(given, Dictionary):
        return given
    if not isinstance(given, str | os.PathLike):
        raise SeisdictError(
            f"dict= must be a Dictionary or the path of a saved one, not {type(given).__name__}"
        )
    from seisdict.files.dictionaries import load_dictionary

    return load_dictionary(given)


def _save(path: str | os.PathLike[str], summary: Summary) -> None:
    from seisdict.files.dictionaries import save_dictionary

    if summary.dictionary is None:
        raise SeisdictError("the data hold nothing to learn from, so there is no dictionary for dictout=")
    save_dictionary(path, summary.dictionary)
