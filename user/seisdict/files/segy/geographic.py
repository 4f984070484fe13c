"""Coordinates that are longitude and latitude, as lengths on a map that is true near the survey."""

import math
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array

LENGTH, ARC_SECONDS, DEGREES, SEXAGESIMAL = 1, 2, 3, 4  # counit, in bytes 89-90; the last is DDDMMSS
EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # WGS 84, in metres
FOOT = 0.3048


@dataclass(frozen=True)
class Projection:
    """Equirectangular, so that x needs only the longitude, and zero stays zero."""

    counit: int
    east: float  # lengths in a degree
    north: float

    @classmethod
    def near(cls, latitude: float, counit: int, in_feet: bool) -> "Projection":
        flattened = 1 - ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
        degree = math.radians(EQUATORIAL_RADIUS / math.sqrt(flattened)) / (FOOT if in_feet else 1)
        east, north = math.cos(math.radians(latitude)), (1 - ECCENTRICITY_SQUARED) / flattened
        return cls(counit, degree * east, degree * north)

    def lengths(self, key: str, stored: Array) -> Array:
        return in_degrees(stored, self.counit) * (self.east if key.endswith("x") else self.north)

    def stored(self, key: str, lengths: Array | float) -> Array:
        seconds = np.round(3600 * np.asarray(lengths) / (self.east if key.endswith("x") else self.north), 6)
        if self.counit == SEXAGESIMAL:
            minutes, rest = np.divmod(np.abs(seconds), 60)
            return np.sign(seconds) * (minutes // 60 * 10000 + minutes % 60 * 100 + rest)
        return seconds if self.counit == ARC_SECONDS else seconds / 3600


def in_degrees(stored: Array, counit: int) -> Array:
    if counit == SEXAGESIMAL:
        size = np.abs(stored)
        return np.sign(stored) * (size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600)
    return stored / 3600 if counit == ARC_SECONDS else stored


def projection_for(
    points: Array, offsets: Array, counit: int, stated: bool, in_feet: bool
) -> Projection | None:
    """For some traces with sources, receivers and bin centres in the rows of `points`; None for lengths.

    Many files claim angles and hold lengths. So a `counit` that the user has not `stated` is believed only if
    the numbers can be angles, and do not already give the `offsets`.
    """
    if counit not in (ARC_SECONDS, DEGREES, SEXAGESIMAL) or not points.any():
        return None
    longitudes, latitudes = (in_degrees(each[points != 0], counit) for each in (points.real, points.imag))
    can_be = np.median(np.abs(longitudes)) <= 360 and 0 < np.median(np.abs(latitudes)) <= 90
    distance, offset = np.median(np.abs(points[0] - points[1])), np.median(np.abs(offsets.astype(np.float64)))
    if not stated and (not can_be or abs(distance - offset) < 0.2 * offset):
        return None
    return Projection.near(float(np.median(latitudes)), counit, in_feet)
