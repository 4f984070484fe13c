"""One call of a function: turn its arguments into a survey, run that, and shape what comes back."""

import difflib
import functools
import inspect
import math
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

from seisdict.api import labelled
from seisdict.api.arrays import TimeAxis, as_output, as_samples, known_where_unmasked
from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import METHODS
from seisdict.options.common import LIMITS, warn_of_no_effect
from seisdict.options.declare import Declared
from seisdict.options.output_grid import OutputGrid
from seisdict.options.running import Running, SampleInterval
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary
from seisdict.survey.controls import with_limits_in_samples
from seisdict.survey.coordinates import Coordinates
from seisdict.survey.given import Given, with_slope_limit
from seisdict.survey.inputs import Mask
from seisdict.survey.outputs import Outputs
from seisdict.survey.run import Summary, run_survey
from seisdict.survey.volumes import ArrayVolume, Volume

Function = TypeVar("Function", bound=Callable[..., Result])
Group = TypeVar("Group", bound=Declared)


def suggesting_keywords(function: Function) -> Function:
    """Name the nearest keyword to a misspelt one, as Python itself does only from 3.13."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*args: Any, **keywords: Any) -> Result:
        for name in keywords:
            if name not in names:
                hint = "".join(
                    f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, names, 1)
                )
                raise TypeError(f"unexpected keyword argument {name!r}{hint}")
        return function(*args, **keywords)

    return cast(Function, checked)


def call(name: str, arguments: Mapping[str, Any]) -> Result:
    """Run the method `name`. `arguments` has every parameter of its function."""
    method, data, dictout = METHODS[name], arguments["data"], arguments["dictout"]
    options, running = _group(method.options, arguments), _group(Running, arguments)
    grid, sampling = _group(OutputGrid, arguments), _group(SampleInterval, arguments)
    if dictout is not None and not os.access(os.path.dirname(os.path.abspath(dictout)), os.W_OK):
        raise SeisdictError(f"dictout={dictout} is not in a folder that can be written to")
    samples = as_samples("data", data)
    time = TimeAxis.of(labelled.time_axis(data, arguments["axis"]), len(samples.shape))
    given = _given(samples, time, grid, arguments)
    layout, coordinates = given.layout(method, options), given.coordinates

    def interval(number: int) -> float | None:
        if coordinates is not None and number > 1:
            return coordinates.axes[number - 2].d
        stated = sampling.d1 if number == 1 else getattr(grid, f"d{number}", None)
        return labelled.interval(data, time.order(len(samples.shape)), number) if stated is None else stated

    if coordinates is None:
        for key in grid.given():
            if options.slowest is None or not key.startswith("d"):
                warn_of_no_effect(key, "the grid is for traces with coords=")
    for key, users in (("d1", ("slowest", *LIMITS[:4])), ("o1", ("tmin", "tmax"))):
        if sampling.given([key]) and not options.given(users):
            warn_of_no_effect(key, f"it serves only {'=, '.join(users)}=")
    if options.is_limited:
        options = with_limits_in_samples(options, layout.given[-1], sampling.o1 or 0.0, interval(1), "s")
    options = with_slope_limit(options, layout, interval)

    out, shape = arguments["out"], time.theirs(layout.refined)
    inputs = [arguments.get(key) for key in ("data", "mask", "dip", "noise", "coords")]
    output = np.zeros(shape, np.float32) if out is None else as_output(out, shape, inputs)
    error = np.zeros((*layout.refined[:-1], 1), np.float32) if given.makes_traces(options) else None
    outputs = Outputs(time.volume(output), error=None if error is None else ArrayVolume(error))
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
        output if out is None else out, summary.dictionary, summary.sigma, summary.holdout_snr, errors
    )


def _group(group: type[Group], arguments: Mapping[str, Any]) -> Group:
    return group(**{name: arguments[name] for name in group.parameters()})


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
    noise, places = arguments["noise"], beside("coords")
    if np.ma.is_masked(arguments["coords"]):
        raise SeisdictError("coords= has masked values; give every trace a place, or remove that trace")
    return Given(
        data,
        mask,
        beside("dip"),
        _window(noise) if isinstance(noise, slice) else beside("noise"),
        None if places is None else Coordinates.of(places, math.prod(data.shape[:-1]), grid),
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
