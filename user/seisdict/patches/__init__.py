"""Patch grids, patch selection, and the kernels that gather and blend."""
