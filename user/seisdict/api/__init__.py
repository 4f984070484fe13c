"""The five methods as functions of arrays. Their signatures are written from the declarations in options/."""

from seisdict.api._functions import ddtf, mcddtf, otdl, seislet_dsd, slope_dl

__all__ = ["ddtf", "mcddtf", "otdl", "seislet_dsd", "slope_dl"]
