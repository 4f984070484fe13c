"""Samples with their axes, as the helpers pass them around."""

from dataclasses import asdict, dataclass, replace

import numpy as np
from seisdict.base.arrays import Array
from seisdict.base.measures import snr
from seisdict.files.rsf.header import Axis
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf


@dataclass(frozen=True, eq=False)
class Section:
    """`data` has time last and `axes` has time first, as in RSF."""

    data: Array
    axes: tuple[Axis, ...]

    @classmethod
    def read(cls, name: str | None) -> "Section":
        """The file `name`, or stdin for None."""
        data, header = read_rsf(name)
        return cls(data, tuple(header.axis(number + 1) for number in range(data.ndim)))

    def write(self, name: str | None) -> None:
        """Samples are embedded, so that SCons sees every change."""
        keys = {
            f"{key}{number}": value
            for number, axis in enumerate(self.axes, 1)
            for key, value in asdict(axis).items()
        }
        write_rsf(name, self.data, like=None, placement=EMBEDDED, **keys)

    def holding(self, data: Array) -> "Section":
        return replace(self, data=np.asarray(data, np.float32))

    def window(self, *cuts: slice) -> "Section":
        """One slice an axis, time first; the axes left out stay whole."""
        cuts += (slice(None),) * (len(self.axes) - len(cuts))
        kept = [range(axis.n)[cut] for axis, cut in zip(self.axes, cuts, strict=True)]
        axes = tuple(
            replace(axis, n=len(part), o=axis.o + part.start * axis.d, d=axis.d * part.step)
            for axis, part in zip(self.axes, kept, strict=True)
        )
        return Section(self.data[cuts[::-1]], axes)

    def placed_in(self, whole: "Section") -> "Section":
        """A crop at its place in `whole`, with NaN around it. Data on another grid stay as they are."""
        pairs = list(zip(self.axes, whole.axes, strict=True))
        if self.data.shape == whole.data.shape or not all(np.isclose(a.d, b.d) for a, b in pairs):
            return self
        firsts = [round((part.o - axis.o) / axis.d) for part, axis in pairs]
        cuts = [slice(first, first + axis.n) for first, axis in zip(firsts, self.axes, strict=True)]
        data = np.full_like(whole.data, np.nan)
        data[tuple(cuts[::-1])] = self.data
        return whole.holding(data)

    def snr(self, truth: "Section") -> float:
        """In dB; a crop is judged on its own part of `truth`, and NaN in `truth` is left out."""
        covered = ~np.isnan(self.holding(np.zeros_like(self.data)).placed_in(truth).data + truth.data)
        return snr(truth.data[covered], self.placed_in(truth).data[covered])

    def snrs(self, truth: "Section") -> list[float]:
        """One SNR, or one for each seed where there is that axis more than in `truth`."""
        if self.data.ndim == truth.data.ndim:
            return [self.snr(truth)]
        return [Section(data, self.axes[:-1]).snr(truth) for data in self.data]


def coordinates(axis: Axis) -> Array:
    return axis.o + axis.d * np.arange(axis.n)
