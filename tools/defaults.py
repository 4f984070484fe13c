"""What each preset takes for the parameters whose declarations leave it the choice.

A cell without a space is a value as one would type it, for a 2D gather; tests/programs/test_defaults.py
checks that typing it changes no byte. Other cells are prose; an empty one's parameter does not apply.
"""

from collections.abc import Callable
from dataclasses import fields

from seisdict.base.arrays import Shape
from seisdict.methods.ddtf import default as ddtf
from seisdict.methods.otdl import default as otdl
from seisdict.methods.seisletdsd import model as dsd
from seisdict.methods.slopedl import model as slopedl

PRESETS = ("best", "fast", "paper")
FILLING = " with gaps"  # after a parameter's name

Table = dict[str, tuple[str, str, str]]


def _typed(value: Shape | int) -> str:
    if isinstance(value, bool):
        return "y" if value else "n"
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _row(of: Callable[[str], Shape | int], paper: Shape | int) -> tuple[str, str, str]:
    return _typed(of("best")), _typed(of("fast")), _typed(paper)


def _patches(by_axes: dict[int, Shape]) -> Table:
    return {
        f"patch in {axes}D" if axes > 2 else "patch": (typed, typed, "8" if axes < 4 else "4")
        for axes, patch in by_axes.items()
        for typed in [_typed(patch[::-1])]
    }


def _slope_setting(name: str) -> tuple[str, str, str]:
    return _row(
        lambda preset: getattr(slopedl.PRESETS[preset], name), getattr(slopedl.PRESETS["paper"], name)
    )


def _paper(values: dict[str, str]) -> Table:
    return {name: ("", "", value) for name, value in values.items()}


_DDTF: Table = {
    **_patches(ddtf.PATCHES),
    "step": ("2,2, every other patch", "4,4, every other patch", "1"),
    "niter": _row(lambda preset: ddtf.EFFORT[preset].iterations, 10),
    **_paper({"frame": "haar", "shrink": "soft", f"passes{FILLING}": "20", f"cycles{FILLING}": "4"}),
}

DEFAULTS: dict[str, Table] = {
    "ddtf": _DDTF | _paper({f"solver{FILLING}": "ist"}),
    "mcddtf": _DDTF
    | _paper({f"solver{FILLING}": "pocs"})
    | {
        "percent": (f"{ddtf.EFFORT['best'].training} patches", f"{ddtf.EFFORT['fast'].training} patches", "1")
    },
    "seisletdsd": {
        "patch": _row(lambda _: dsd.PATCH, 7),
        "step": _row(dsd.STEPS.__getitem__, 1),
        "niter": _row(lambda _: dsd.ITERATIONS, 30),
        "type": ("biorthogonal",) * 3,
        "order": ("2", "2", "1"),
        "eps": ("none: traces move by interpolation",) * 2 + ("0.1",),
        "rect1": ("10",) * 3,
        "rect2": ("10",) * 3,
        "p0": ("0",) * 3,
        **_paper({"frame": "spline", "shrink": "soft", "model": "dsd"}),
    },
    "slopedl": {each.name: _slope_setting(each.name) for each in fields(slopedl.Settings)},
    "otdl": {
        **_patches(otdl.PATCHES),
        "step": _row(
            lambda preset: tuple(round(n / otdl.OVERLAPS[preset][2]) for n in otdl.PATCHES[2][::-1]), 1
        ),
        "niter": _row(otdl.ITERATIONS.__getitem__, 4),
        **_paper({f"niter{FILLING}": "1", "frame": "dct", "shrink": "hard", "model": "tensor"}),
        **_paper({"passes": "5", f"passes{FILLING}": "60", "lambda1": "0.005", f"lambda1{FILLING}": "0.01"}),
        **_paper({"beta": "0.01", f"beta{FILLING}": "0.001"}),
        **_paper({"fixed": "1, with model=orthogonal", "sparsity": "4, with model=ksvd"}),
    },
}
