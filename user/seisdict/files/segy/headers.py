"""The values of keys for every trace of a file, and what kind of trace each is."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Protocol

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError, warn
from seisdict.base.forking import cached_property
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.keys import (
    AZIMUTH,
    CLASSES,
    FILE_ORDER,
    MIDPOINT,
    OFFSET_VECTOR,
    RANK,
    RECORD,
    WITHIN_A_MIDPOINT,
    is_stored,
    words_behind,
)
from seisdict.files.segy.words import Dialect, word

SEISMIC, DEAD = 1, (2, 3)  # trace identification codes
AUXILIARY = (*range(4, 11), *range(18, 22))  # time breaks, sweeps, signatures and the like
ALWAYS_READ = ("trid", "ns", "dt", "delrt", "sctrh", "offset")
EMPTY_SECTOR = 45  # degrees; a wider one without traces is where azimuths start and end


class Source(Protocol):
    """Traces with their headers: see `SegyFile`."""

    path: str
    count: int
    dialect: Dialect
    is_su: bool

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]: ...


class TraceKeys:
    """The words that `keys` and `also` need, from one pass over the traces.

    Points on the map are complex numbers, x + iy. `keys` are those of the grid, and `angle` turns it.
    """

    def __init__(self, source: Source, keys: tuple[str, ...], angle: float, also: Iterable[str] = ()) -> None:
        self.path, self._is_su, self.keys, self.angle = source.path, source.is_su, keys, angle
        names = {name for key in (*keys, *also, *ALWAYS_READ) for name in words_behind(key)}
        self.words: dict[str, Array] = {}
        self.silent, self.finite = np.empty((2, source.count), bool)
        for traces, records, samples in source.blocks():
            for name in names:
                values = source.dialect.get(records, name)
                if name not in self.words:
                    self.words[name] = np.empty(source.count, values.dtype)
                self.words[name][traces] = values
            with np.errstate(invalid="ignore"):
                self.silent[traces] = ~samples.any(axis=1)
                self.finite[traces] = np.isfinite(samples).all(axis=1)
        kinds = self.words["trid"]
        self.auxiliary = np.isin(kinds, AUXILIARY)
        recorded = ~(self.silent | np.isin(kinds, DEAD))
        if not recorded.any():
            raise SeisdictError(f"{self.path} has no live trace: all are zero or flagged dead")
        if self.auxiliary[recorded].all():
            usual = np.bincount(kinds[recorded]).argmax()
            self.auxiliary &= kinds != usual
            warn(f"{self.path} flags no trace as seismic data, so those with trid={usual} are taken for it")
        self.live = recorded & ~self.auxiliary

    def __getitem__(self, key: str) -> Array:
        if key == FILE_ORDER:
            return np.arange(1.0, self.live.size + 1)
        if key == RECORD:
            return self._records
        if key in CLASSES:
            return self._classes(*(self[each] for each in CLASSES[key]))
        if key.startswith(RANK):  # 0 keeps rank 0, so that a blank header stays blank
            values = self[key.removeprefix(RANK)]
            distinct = np.union1d(values[~self.auxiliary], [0])
            return (np.searchsorted(distinct, values) - np.searchsorted(distinct, 0)).astype(np.float64)
        if key in (*MIDPOINT, *OFFSET_VECTOR):
            vector = (self.midpoints if key in MIDPOINT else self._offset_vectors(key)) / self.turn
            return vector.real if key.endswith("x") else vector.imag
        if key == AZIMUTH:
            return self._azimuths()
        if key == "offset" and self.has_stations and (AZIMUTH in self.keys or not self.has_offsets):
            return np.abs(self._offset_vectors(key))
        return self.words[key].astype(np.float64)

    @property
    def turn(self) -> complex:
        return complex(np.exp(1j * np.radians(self.angle)))

    def uses(self, *names: str) -> bool:
        """Whether any of these words is set on any live trace."""
        return any(self.words[name][self.live].any() for name in names)

    def points(self, name: str) -> Array:
        """The sources, receivers or bin centres, for `name` s, g or cdp."""
        return self.words[f"{name}x"] + 1j * self.words[f"{name}y"]

    @cached_property
    def has_stations(self) -> bool:
        """Whether sources and receivers have coordinates. A stack often keeps one of the two, beside cdpx."""
        sources, receivers = self.uses("sx", "sy"), self.uses("gx", "gy")
        return (sources and receivers) or ((sources or receivers) and (self.has_offsets or not self.has_bins))

    @cached_property
    def has_offsets(self) -> bool:
        return self.uses("offset")

    @cached_property
    def has_bins(self) -> bool:
        return self.uses("cdpx", "cdpy") and not self._is_su

    @cached_property
    def contradiction(self) -> str | None:
        """What is wrong, if the coordinates and the offsets tell different distances."""
        if not (self.has_stations and self.has_offsets):
            return None
        measured = np.median(np.abs(self.points("g") - self.points("s"))[self.live])
        stated = np.median(np.abs(self.words["offset"][self.live].astype(np.float64)))
        if abs(measured - stated) <= 1 + 0.2 * stated:
            return None
        return (
            f"the coordinates of {self.path} give a median offset of {measured:.6g}, but its offset word "
            f"{stated:.6g}; scalco= corrects their scale, and counit= their unit"
        )

    def warn_of_floats(self, keys: Iterable[str]) -> None:
        """A float of ordinary size, read as an integer, is about a thousand million."""
        for key in filter(is_stored, keys):
            values = self.words[key][self.live]
            if values.any() and word(key).kind == "i" and np.abs(values).max() < 2**31:
                floats = np.abs(values[values != 0].astype(np.int32).view(np.float32))
                if ((floats > 1e-3) & (floats < 1e8)).all():
                    warn(f"{key} of {self.path} seems to hold floats; if so, name it as {word(key).byte}:f4")

    def spacing(self, table: Array, axis: int) -> float | None:
        """The distance between neighbours along an `axis` of a `table` of trace numbers, if it is known.

        It is the largest of the moves in offset and in midpoint, so that no velocity is underestimated.
        """
        lines = np.moveaxis(table, axis, -1).reshape(-1, table.shape[axis])
        line, position = np.nonzero(lines >= 0)
        traces, pairs = lines[line, position], np.diff(line) == 0
        measures = [self.words["offset"].astype(np.float64)]
        if (self.has_stations or self.has_bins) and not self.contradiction:
            measures += [self.midpoints, *([self._offset_vectors("offset")] if self.has_stations else [])]
        moves = [np.abs(np.diff(each[traces]))[pairs] / np.diff(position)[pairs] for each in measures]
        return (float(np.quantile(np.max(moves, axis=0), 0.75)) or None) if pairs.any() else None

    @property
    def midpoints(self) -> Array:
        if self.has_stations:
            return (self.points("s") + self.points("g")) / 2
        if self.has_bins:
            return self.points("cdp")
        raise SeisdictError(
            f"{self.path} has no midpoints: sx, sy, gx, gy, cdpx and cdpy are all zero; give other keys="
        )

    @property
    def measures_offsets(self) -> bool:
        """Whether the grid takes its offsets from the coordinates, and not from the word offset."""
        return self.has_stations and bool({*OFFSET_VECTOR, AZIMUTH, "sx", "sy", "gx", "gy"} & set(self.keys))

    @cached_property
    def distances(self) -> Array:
        return self.distances_of(self.words)

    def distances_of(self, words: Mapping[str, Array]) -> Array:
        """From source to receiver, for traces with these `words`."""
        if self.measures_offsets or (self.has_stations and not self.has_offsets):
            return np.hypot(words["gx"] - words["sx"], words["gy"] - words["sy"])
        return np.abs(words["offset"].astype(np.float64))

    @cached_property
    def forwards(self) -> complex:
        """The direction in which offsets count as positive, or 0 if the file's offsets have no sign."""
        signs = np.sign(self.words["offset"][self.live])
        if signs.min() >= 0 or not self.has_stations:
            return 0j
        return complex(np.mean(signs * np.exp(1j * np.angle(self._offset_vectors("offset")[self.live]))))

    def blank(self, keys: tuple[str, ...]) -> Array:
        """True for the few live traces whose `keys` are all zero, far from those of the others."""
        columns = [self[key] for key in keys]
        zero = np.logical_and.reduce([values == 0 for values in columns]) & self.live
        others = self.live & ~zero
        if 0 < zero.sum() < others.sum():
            for key, values in zip(keys, columns, strict=True):
                distinct = np.unique(values[others])
                beyond = max(distinct[0], -distinct[-1])  # from zero to the range of the others
                alone_on_its_line = len(keys) > 1 and 2 * distinct.size <= others.sum()
                wide = 0 if alone_on_its_line else np.diff(distinct).max(initial=1)
                if beyond > wide and key not in WITHIN_A_MIDPOINT:
                    return zero
        return np.zeros_like(zero)

    def _offset_vectors(self, key: str) -> Array:
        if not self.has_stations:
            raise SeisdictError(
                f"{key} needs sources and receivers, but in {self.path} sx, sy or gx, gy are all zero; "
                "give other keys="
            )
        return self.points("g") - self.points("s")

    def _classes(self, values: Array, gathers: Array) -> Array:
        order = np.flatnonzero(self.live)[np.lexsort((values[self.live], gathers[self.live]))]
        steps = np.diff(values[order])[np.diff(gathers[order]) == 0]
        steps = steps[steps > 0] if steps.any() else np.ones(1)
        usual = np.quantile(steps, 0.25, method="lower")
        step = steps[np.abs(steps - usual) < 0.1 * usual].mean()  # 12 and 13 are 12.5
        return 1 + np.floor((values - values[self.live].min()) / step + 1 / 16)

    def _azimuths(self) -> Array:
        """Degrees clockwise from y. A narrow spread about north runs from below 0, and stays in one piece."""
        azimuths = (90 - np.angle(self._offset_vectors(AZIMUTH), deg=True)) % 360
        seen = np.unique(azimuths[self.live])
        sectors = np.diff(seen, prepend=seen[-1] - 360)
        if sectors.argmax() > 0 and sectors.max() > EMPTY_SECTOR:
            azimuths[azimuths >= seen[sectors.argmax()]] -= 360
        return azimuths

    @cached_property
    def _records(self) -> Array:
        """A record ends where fldr changes, or before a channel that it already has."""
        numbered = ~self.auxiliary & ((self.words["fldr"] != 0) | (self.words["tracf"] != 0))
        numbers: list[int] = []
        record, shot, channels = 0, None, set[int]()
        for fldr, tracf in zip(
            *(self.words[name][numbered].tolist() for name in ("fldr", "tracf")), strict=True
        ):
            if fldr != shot or tracf in channels:
                record, shot, channels = record + 1, fldr, set()
            channels.add(tracf)
            numbers.append(record)
        records = np.zeros(numbered.size)
        records[numbered] = numbers
        return records


class Headers(TraceKeys):
    """Those of a SEG-Y or Seismic Unix file."""

    def __init__(self, file: SegyFile, keys: tuple[str, ...], angle: float, also: Iterable[str] = ()) -> None:
        super().__init__(file, keys, angle, also)
        self.file = file
