"""Axis 1 of a file: from its headers, which may disagree, or as the user states it."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import warn
from seisdict.files.segy import words
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.structure import Structure
from seisdict.options.segy import NO_UNIT

DEPTH_UNITS = ("m", "km", "ft")
SU_DEPTH, SEGY_DEPTH = 130, 25  # trace identification codes; the second is revision 2's
TIME_SCALARS = (10, 100, 1000, 10000)  # with either sign; all that the standard allows but for 1
PLAUSIBLE = (1e-9, 1e12)  # for an interval that is stored as a float


@dataclass(frozen=True)
class Sampling:
    start: float
    interval: float
    unit: str
    label: str

    @property
    def keys(self) -> dict[str, float | str]:
        """As an RSF header has them."""
        return {"o1": self.start, "d1": self.interval, "label1": self.label, "unit1": self.unit}

    @property
    def stored(self) -> tuple[float, float]:
        """The delay and the interval as headers hold them: for time, milliseconds and microseconds."""
        scale = _delay_units(self.unit)
        return self.start * scale, 0.0 if self.unit == NO_UNIT else self.interval * scale * 1000


def sampling_of(headers: Headers) -> Sampling:
    reading = headers.file.reading
    unit = reading.unit1 or _unit(headers)
    scale, own = _delay_units(unit), _su_axis(headers)
    interval = reading.d1 or (own[1] if own else _interval(headers) / (1000 * scale))
    start = reading.o1 if reading.o1 is not None else own[0] if own else _delay(headers) / scale
    _check_lengths(headers)
    if not interval:
        _warn(headers, "gives no sample interval, so axis 1 counts samples; give d1=")
        return Sampling(reading.o1 or 0.0, 1.0, NO_UNIT, reading.label1 or "Time")
    return Sampling(start, interval, unit, reading.label1 or ("Depth" if unit in DEPTH_UNITS else "Time"))


def _delay_units(unit: str) -> float:
    """How many of delrt's units make one `unit`. Depth files hold metres or feet for milliseconds."""
    return 1000 if unit in ("s", "km") else 1


def _unit(headers: Headers) -> str:
    found = headers.file.structure
    depth = SU_DEPTH if found.is_su else SEGY_DEPTH if found.revision == 2 else None
    if _commonest(headers.words["trid"][headers.live]) != depth:
        return "s"
    return "ft" if headers.file.stated(words.LENGTH_UNIT) == words.FEET else "m"


def _su_axis(headers: Headers) -> tuple[float, float] | None:
    """Seismic Unix's own f1 and d1, which hold for depth and wherever dt and delrt do not say as much."""
    file = headers.file
    if not file.structure.is_su:
        return None
    first = file.headers(np.flatnonzero(headers.live)[:1])[0]
    # By way of text, so that float32's 0.004 stays 0.004.
    start, interval = (
        float(str(each.get(first, file.endian))) for each in (words.SU_START, words.SU_INTERVAL)
    )
    dt, delrt = (int(words.word(key).get(first, file.endian)) for key in ("dt", "delrt"))
    if not (PLAUSIBLE[0] < interval < PLAUSIBLE[1] and math.isfinite(start)):
        return None
    is_finer = 1e-3 < abs(interval * 1e6 - dt) < 1 or (start and 1e-3 < abs(start * 1e3 - delrt) < 1)
    if _unit(headers) != "s" or dt == 0 or is_finer:
        return start or _delay(headers) / _delay_units(_unit(headers)), interval
    return None


def _interval(headers: Headers) -> float:
    """In microseconds, or 0. Of headers that disagree, those with the right length are believed."""
    file, stated = headers.file, headers.words["dt"][headers.live]
    stated = stated[stated > 0]
    in_traces, in_binary = _commonest(stated), file.stated(words.INTERVAL)
    if (stated != in_traces).any():
        if 2 * np.count_nonzero(stated == in_binary) >= stated.size:
            in_traces = in_binary
        others = stated[stated != in_traces]
        _warn(
            headers,
            f"mixes sample intervals: dt is {in_traces:g} on {stated.size - others.size} traces but not on "
            f"{others.size}, where it is mostly {_commonest(others):g}; none is resampled, so split the file",
        )
    if file.structure.revision == 2 and PLAUSIBLE[0] < file.stated(words.LONG_INTERVAL) < PLAUSIBLE[1]:
        in_binary = file.stated(words.LONG_INTERVAL)
        if in_binary > np.iinfo(np.uint16).max:
            return in_binary
    if not in_traces or not in_binary:
        return in_traces or in_binary
    if abs(in_traces - in_binary) < 1:  # one is the other, rounded
        return in_traces if in_binary == round(in_binary) else in_binary
    stale = _commonest(headers.words["ns"][headers.live]) != file.samples
    chosen = in_binary if stale or in_binary != file.stated(words.INTERVAL) else in_traces
    _warn(
        headers,
        f"gives a sample interval of {in_binary:g} in its binary header and {in_traces:g} in its trace "
        f"headers; {chosen:g} is used (d1={chosen / 1e6:g} in seconds), "
        f"so give d1= if it is {in_binary + in_traces - chosen:g}",
    )
    return chosen


def time_scalars(stated: Array, found: Structure) -> Array:
    """Those of `stated` that count, and 0 for the rest."""
    # Revision 0 has no such scalar, and a count of 100 may stand there. Nothing counts to -100.
    counts = np.isin(np.abs(stated), (1, *TIME_SCALARS)) & ((stated < 0) | (found.revision > 0))
    return np.where(counts & (not found.is_su), stated, 0)


def _delay(headers: Headers) -> float:
    """In milliseconds: that of most traces."""
    found, delays, scalars = (
        headers.file.structure,
        *(headers.words[n][headers.live] for n in ("delrt", "sctrh")),
    )
    odd = scalars[np.isin(np.abs(scalars), TIME_SCALARS) & (delays != 0)]
    if found.revision == 0 and odd.size and not found.is_su:
        _warn(
            headers,
            f"has {odd[0]} in {words.word('sctrh')}, which scale delrt only from revision 1 on; "
            f"it is {'applied' if odd[0] < 0 else 'ignored'}, so give o1= if that is wrong",
        )
    delays = delays * words.scale_of(time_scalars(scalars, found))
    usual = _commonest(delays)
    if delays.min() != delays.max():
        _warn(
            headers,
            f"has traces that start at different times (delrt {delays.min():g} to {delays.max():g}); "
            f"they are not shifted to line up, and axis 1 starts at the commonest, {usual:g}",
        )
    return usual


def _check_lengths(headers: Headers) -> None:
    samples, stated = headers.file.samples, headers.words["ns"][headers.live]
    wrong = stated[(stated != 0) & (stated != samples)]
    if wrong.size and samples <= np.iinfo(np.uint16).max and not headers.file.reading.n1:
        _warn(
            headers,
            f"gives {_commonest(wrong):g} samples (ns) in {wrong.size} trace headers, "
            f"but its size agrees with {samples}, which is used",
        )


def _commonest(values: Array) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()]) if values.size else 0.0


def _warn(headers: Headers, fact: str) -> None:
    warn(f"{headers.path} {fact}")
