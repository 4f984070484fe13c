"""Every option changes the result or is said not to."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import seisdict
from segy_files import in_own_folder, line, segy, wavelets  # noqa: F401
from seisdict.methods.catalogue import METHODS
from seisdict.options.common import Options
from seisdict.options.segy import Importing, Processing, Reading, Sorting
from seisdict.programs.processing import denoise_main, fill_main
from synthetic import events, noisy, trace_mask

DATA = noisy(events((20, 64), curvature=0.08), 3)
KNOWN = trace_mask(DATA.shape, 0.7)
# Values to try. A choice needs none. There are two where one may be a preset's own.
VALUES = {
    **{"patch": [(6, 5)], "step": [3], "ndim": [1], "sigma": [0.5], "strength": [2], "steepest": [0.3]},
    **{"slowest": [8000], "fmin": [30], "fmax": [40], "tmin": [0.05], "tmax": [0.1], "addback": [0.5]},
    **{
        "niter": [0, 3],
        "keep": [3],
        "factor": [2],
        "alpha": [0.5],
        "passes": [3],
        "cycles": [2],
        "k": [0.01],
    },
    **{
        "percent": [3],
        "lambda1": [1],
        "beta": [1],
        "fixed": [3],
        "sparsity": [2],
        "order": [1, 2],
        "eps": [2],
    },
    **{"rect1": [3], "rect2": [3], "p0": [3], "atoms": [12], "training": [20], "window": [(20, 6)]},
    **{"pmin": [0.5], "pmax": [0], "curvature": [True, False]},
}
NEEDS = {"slowest": {"d1": 0.004, "d2": 10}} | {
    name: {"d1": 0.004} for name in ("fmin", "fmax", "tmin", "tmax")
}
# Each of these does what it says without changing a byte, where nothing is random or nothing is filled.
EXEMPT = {"preset", "seed", "denoise", "joint"}
CASES = [
    *((name, {"preset": "fast"}) for name in METHODS if "ddtf" not in name),
    (
        "mcddtf",
        {"preset": "fast", "data": noisy(events((64, 256)), 3), "percent": 90},
    ),  # for several clusters
    *((name, {"preset": "fast", "mask": KNOWN}) for name in METHODS),
    ("mcddtf", {"preset": "paper", "mask": KNOWN, "cycles": 1, "passes": 2, "alpha": 0.9, "solver": "ist"}),
    ("otdl", {"preset": "paper", "mask": KNOWN, "passes": 2}),
]


def outcome(run, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", seisdict.SeisdictWarning)
        result = run(*arguments, **options)
    return result, [str(each.message) for each in caught if "has no effect" in str(each.message)]


@pytest.mark.parametrize(("method", "context"), CASES)
def test_each_option_of_a_method_acts_or_warns(method, context):
    function = getattr(seisdict, {"seisletdsd": "seislet_dsd", "slopedl": "slope_dl"}.get(method, method))
    context = {"data": DATA, "threads": 1} | context
    usual, silent = outcome(function, **context)[0].data, []
    for name, parameter in METHODS[method].options.parameters().items():
        is_shared = name in Options.parameters() and name not in ("patch", "step", "sigma")
        if name in EXEMPT or name in context or (is_shared and method != "mcddtf"):
            continue
        for value in parameter.choices or VALUES[name]:
            try:
                result, said = outcome(function, **context, **NEEDS.get(name, {}), **{name: value})
            except seisdict.SeisdictError:
                break
            if any(f"{name}=" in each for each in said) or not np.array_equal(result.data, usual):
                break
        else:
            silent.append(name)
    assert not silent


@pytest.mark.parametrize("idle", [{"reject": "common"}, {"steepest": 1}, {"slowest": 1500}])
def test_what_needs_neighbours_is_said_to_be_idle_on_lone_traces(idle):
    result, said = outcome(seisdict.ddtf, DATA[:2], preset="fast", ndim=1, **idle)
    assert said == [f"{next(iter(idle))}= has no effect because each gather is one trace"]
    np.testing.assert_array_equal(
        result.data, outcome(seisdict.ddtf, DATA[:2], preset="fast", ndim=1)[0].data
    )


# These act on the picture, or on headers that this file does not have. Other tests show it.
ELSEWHERE = {"qc", "label1", "scalco", "counit", "duplicates"}
SEGY_VALUES = {
    **{
        "gather": "offset",
        "order": "fldr gather=tracf",
        "method": "otdl",
        "noise": "0:0.06",
        "dict": "d.rsf",
    },
    **{
        "format": "int32",
        "endian": "little",
        "n1": 20,
        "d1": 0.008,
        "o1": -0.02,
        "unit1": "ms",
    },
    **{"velocity": 3000, "stretch": 2, "keys": "tracf,fldr", "bin": 50},
    **{"origin": "0", "angle": 30, "outline": "grid"},
    **{"residual": "r.sgy", "noiseout": "n.sgy", "dictout": "e.rsf"},
}


@pytest.mark.parametrize(("main", "own"), [(denoise_main, Reading), (fill_main, Importing)])
def test_each_option_of_the_segy_commands_acts_warns_or_is_refused(main, own):
    def run(*arguments):
        for path in Path().glob("[oern].*"):
            path.unlink()
        main(
            [
                "in.sgy",
                "o.sgy",
                "method=ddtf",
                "preset=fast",
                "denoise=y",
                "tmin=0.02",
                "threads=1",
                *arguments,
            ]
        )
        return [path.read_bytes() for path in sorted(Path().glob("[oern].*"))]

    words = {name: values[1:] for name, values in line(3, 8).items()}
    Path("in.sgy").write_bytes(segy(wavelets(23), words))
    seisdict.ddtf(DATA, preset="fast", dictout="d.rsf")
    usual, silent = outcome(run)[0], []
    for name in (Processing.parameters() | Sorting.parameters() | own.parameters()).keys() - ELSEWHERE:
        try:
            result, said = outcome(run, *f"{name}={SEGY_VALUES[name]}".split())
        except seisdict.SeisdictError:
            continue
        if result == usual and not any(f"{name}=" in each for each in said):
            silent.append(name)
    assert not silent
