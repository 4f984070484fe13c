"""A SEG-Y or Seismic Unix file as a volume of gathers, read where it lies."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.files.rsf.header import Header
from seisdict.files.segy.file import open_segy
from seisdict.files.segy.gathers import Gathers, words_for
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import FILE_ORDER, Keys
from seisdict.files.segy.sampling import Sampling, sampling_of
from seisdict.options.segy import Reading, Sorting
from seisdict.survey.volumes import ArrayVolume, SortedVolume


@dataclass(frozen=True, eq=False)
class SortedFile:
    headers: Headers
    sampling: Sampling
    gathers: Gathers

    def volume(self) -> SortedVolume:
        return self.gathers.view(self.headers.file.volume)

    def sorted_like(self, result: "SortedFile") -> SortedVolume:
        """These traces at the positions that they have in `result`, which may have more."""
        if self.headers.file.count == result.headers.file.count:
            return replace(result.gathers, live=self.headers.live).view(self.headers.file.volume)
        keys = [key for key in (*self.headers.keys, "offset", "sx", "sy") if key != FILE_ORDER]
        table, live = result.gathers.table, np.flatnonzero(self.gathers.is_sorted)
        values = [np.r_[self.headers[key][live], result.headers[key][table.ravel()]] for key in keys]
        ours, theirs = np.split(np.unique(values, axis=1, return_inverse=True)[1].ravel(), [live.size])
        if np.unique(ours).size < ours.size or not np.isin(ours, theirs).all():
            raise SeisdictError(
                f"the traces of {self.headers.path} are not all in {result.headers.path} under the same "
                "headers; give qc= to seisdict fill instead"
            )
        traces = np.full(live.size + table.size, -1)
        traces[ours] = live
        matched = np.where(table >= 0, traces[theirs].reshape(table.shape), -1)
        return SortedVolume(self.headers.file.volume, ArrayVolume(matched[..., None]))

    @cached_property
    def header(self) -> Header:
        """The axes of the volume. One whose key is not the same in every gather counts from 1."""
        table, names = self.gathers.table, [*self.gathers.order, ",".join(self.gathers.gather)]
        keys: dict[str, Any] = {"n1": self.headers.file.samples, **self.sampling.keys}
        for number, (key, index) in enumerate(zip(names, np.nonzero(table >= 0)[::-1], strict=True), 2):
            origin, step, label = 1.0, 1.0, "Trace" if number <= len(names) else "Gather"
            if key and "," not in key and index.any():
                values = self.headers[key][table[table >= 0]]
                slope, first = np.polyfit(index, values, 1).round(6)
                if np.abs(first + slope * index - values).max() < abs(slope) / 2:
                    origin, step, label = first, slope, key
            keys |= {f"n{number}": table.shape[1 - number], f"o{number}": origin, f"d{number}": step}
            keys[f"label{number}"] = label
        return Header.of(keys, self.headers.path)


@contextmanager
def open_sorted(path: str, reading: Reading, sorting: Sorting, also: Keys = ()) -> Iterator[SortedFile]:
    """`also` are further keys to read from the headers."""
    with open_segy(path, reading) as file:
        headers = Headers(file, (), 0.0, (*words_for(sorting), *also))
        sampling, gathers = sampling_of(headers), Gathers.of(headers, sorting)
        headers.keys = (*gathers.order, *gathers.gather)
        yield SortedFile(headers, sampling, gathers)
