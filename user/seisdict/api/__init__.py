"""The five methods as functions of arrays. Their signatures are written from the declarations in options/."""

from seisdict.api._ddtf import ddtf
from seisdict.api._mcddtf import mcddtf
from seisdict.api._otdl import otdl
from seisdict.api._seislet_dsd import seislet_dsd
from seisdict.api._slope_dl import slope_dl

__all__ = ["ddtf", "mcddtf", "otdl", "seislet_dsd", "slope_dl"]
