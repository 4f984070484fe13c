"""Dictionary-learning denoising and trace interpolation for seismic data.

`ddtf`, `mcddtf`, `seislet_dsd`, `slope_dl` and `otdl` take an array with time last and return a `Result`.
`deblend` separates overlapping shots. `solve` and `Denoiser` serve any other linear problem.
The names in `__all__` are the public API; nothing else in the package is.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "Denoiser",
    "Dictionary",
    "Result",
    "SeisdictError",
    "SeisdictWarning",
    "Solution",
    "ddtf",
    "deblend",
    "load_dictionary",
    "mcddtf",
    "otdl",
    "save_dictionary",
    "seislet_dsd",
    "slope_dl",
    "solve",
]

if TYPE_CHECKING:
    from seisdict.api import ddtf, mcddtf, otdl, seislet_dsd, slope_dl
    from seisdict.api.inverse import Denoiser, deblend, solve
    from seisdict.base.errors import SeisdictError, SeisdictWarning
    from seisdict.files.dictionaries import load_dictionary, save_dictionary
    from seisdict.inverse.loop import Solution
    from seisdict.pipeline.gather import Result
    from seisdict.sparse.dictionary import Dictionary
else:
    # Each name is imported on first use, so that a program's help does not wait for NumPy.
    _HOMES = {
        **dict.fromkeys(("Denoiser", "Solution", "deblend", "solve"), "api.inverse"),
        "Dictionary": "sparse.dictionary",
        "Result": "pipeline.gather",
        "SeisdictError": "base.errors",
        "SeisdictWarning": "base.errors",
        "load_dictionary": "files.dictionaries",
        "save_dictionary": "files.dictionaries",
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'seisdict' has no attribute {name!r}")
        return getattr(import_module(f"seisdict.{_HOMES.get(name, 'api')}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
