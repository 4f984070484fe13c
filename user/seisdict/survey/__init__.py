"""Tiles with halos, and running them here or on Dask."""
