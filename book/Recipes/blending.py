"""Shots that overlap in time. A receiver gather has time on axis 1 and the shots on axis 2."""

from dataclasses import replace

import numpy as np
from seisdict.base.arrays import Array

from Recipes.section import Section


def times(section: Section, *, fold: float, seed: int) -> Section:
    """Firing times, `fold` to a record length, each dithered by up to half their interval."""
    time, shots = section.axes
    dither = np.random.RandomState(seed).uniform(0, 1, shots.n)
    return Section(time.d * np.rint((np.arange(shots.n) + dither) * time.n / fold), (shots,))


def blend(section: Section, *, times: Section) -> Section:
    """The continuous record."""
    time = section.axes[0]
    record = np.bincount(_samples(times, time.d, time.n).ravel(), section.data.ravel()).astype("f4")
    return Section(record, (replace(time, n=len(record), o=0),))


def cut(section: Section, *, times: Section, nt: int) -> Section:
    """Each shot's part of the record, with all that the others left in it."""
    time = section.axes[0]
    return Section(section.data[_samples(times, time.d, nt)], (replace(time, n=nt), times.axes[0]))


def _samples(times: Section, interval: float, nt: int) -> Array:
    return np.rint(times.data / interval).astype(int)[:, None] + np.arange(nt)
