"""What each preset takes for the parameters whose declarations leave it the choice.

A cell without a space is a value as one would type it, for a 2D gather; tests/programs/test_defaults.py
checks that typing it changes no byte. Other cells are prose; an empty one's parameter does not apply.
"""

from seisdict.base.arrays import Shape
from seisdict.methods.ddtf import default as ddtf
from seisdict.methods.otdl import default as otdl

PRESETS = ("best", "fast", "paper")
FILLING = " with gaps"  # after a parameter's name

Table = dict[str, tuple[str, str, str]]


def _patches(by_axes: dict[int, Shape]) -> Table:
    return {
        f"patch in {axes}D" if axes > 2 else "patch": (typed, typed, "8" if axes < 4 else "4")
        for axes, patch in by_axes.items()
        for typed in [",".join(map(str, patch[::-1]))]
    }


def _paper(values: dict[str, str]) -> Table:
    return {name: ("", "", value) for name, value in values.items()}


_DDTF: Table = {
    **_patches(ddtf.PATCHES),
    "step": ("2,2, and every other patch", "4,4", "1"),
    "niter": ("4", "2", "10"),
    **_paper({"frame": "haar", "shrink": "soft", f"passes{FILLING}": "20", f"cycles{FILLING}": "4"}),
}

DEFAULTS: dict[str, Table] = {
    "ddtf": _DDTF | _paper({f"solver{FILLING}": "ist"}),
    "mcddtf": _DDTF
    | _paper({f"solver{FILLING}": "pocs"})
    | {"percent": ("10000 patches", "3000 patches", "1")},
    "seisletdsd": {
        "patch": ("16,4", "16,4", "7"),
        "step": ("4,1", "4,2", "1"),
        "niter": ("4", "2", "30"),
        "type": ("biorthogonal",) * 3,
        "order": ("2", "2", "1"),
        "eps": ("none: traces move by interpolation",) * 2 + ("0.1",),
        "rect1": ("10",) * 3,
        "rect2": ("10",) * 3,
        "p0": ("0",) * 3,
        **_paper({"frame": "spline", "shrink": "soft", "model": "dsd"}),
    },
    "slopedl": {
        "patch": ("32,8",) * 3,
        "step": ("2,1", "4,1", "1"),
        "window": ("400,70",) * 3,
        "atoms": ("400", "200", "400"),
        "sparsity": ("4",) * 3,
        "niter": ("5", "2", "10"),
        "training": ("4000", "2000", "8000"),
        "curvature": ("y", "n", "n"),
    },
    "otdl": {
        **_patches(otdl.PATCHES),
        "step": ("6,3", "8,4", "1"),
        "niter": ("4", "1", "4"),
        **_paper({f"niter{FILLING}": "1", "frame": "dct", "shrink": "hard", "model": "tensor"}),
        **_paper({"passes": "5", f"passes{FILLING}": "60", "lambda1": "0.005", f"lambda1{FILLING}": "0.01"}),
        **_paper({"beta": "0.01", f"beta{FILLING}": "0.001"}),
        **_paper({"fixed": "1, with model=orthogonal", "sparsity": "4, with model=ksvd"}),
    },
}
