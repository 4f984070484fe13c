"""Normal moveout, t² = t₀² + (x / v(t₀))², taken out before interpolation and put back after it.

Events that are nearly flat are not aliased, and a wrong velocity does no harm, as the same one is undone.
"""

import os
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.files.rsf.header import LONGEST_TEXT, Axis
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.segy.keys import WITHIN_A_MIDPOINT
from seisdict.files.segy.sampling import DEPTH_UNITS, Sampling
from seisdict.options.segy import NO_UNIT

SPLINE_ORDER = 5  # there and back, a wave at half of Nyquist changes by under 1%


@dataclass(frozen=True, eq=False)
class Moveout:
    times: Array  # of the samples
    velocities: Array  # at those times, which are the last axis; before it, the `lateral` axes in array order
    lateral: dict[str, Axis]  # by key, axis 2 first
    stretch: float  # the most that is kept of (t − t₀) / t₀

    @classmethod
    def of(
        cls, velocity: str, stretch: float, sampling: Sampling, samples: int, keys: tuple[str, ...]
    ) -> "Moveout":
        """`velocity` is one number, pairs of time:velocity, or an RSF file."""
        if sampling.unit in (*DEPTH_UNITS, NO_UNIT) or samples < 2:
            raise SeisdictError(
                f"velocity= needs traces in time, but axis 1 has {samples} in {sampling.unit}"
            )
        times = sampling.start + sampling.interval * np.arange(samples)
        picked, velocities, lateral = (
            _from_file(velocity, keys) if is_file(velocity) else _from_text(velocity)
        )
        if not (np.isfinite(velocities) & (velocities > 0)).all():
            raise SeisdictError(f"velocity={velocity} must be positive and finite everywhere")
        functions = [np.interp(times, picked, each) for each in velocities.reshape(-1, picked.size)]
        return cls(times, np.reshape(functions, (*velocities.shape[:-1], samples)), lateral, stretch)

    @property
    def checksum(self) -> int:
        """To tell that the velocity being undone is the one that was applied."""
        return zlib.crc32(self.velocities.astype("<f4").tobytes() + repr(self.lateral).encode())

    def corrected(self, traces: Array, distances: Array, positions: Mapping[str, Array]) -> Array:
        """Traces at zero-offset time, and zero where muted."""
        flat = np.zeros(traces.shape, np.float32)
        for row, (kept, arrivals) in enumerate(self._arrivals(distances, positions)):
            flat[row, kept] = self._read(traces[row], arrivals)
        return flat

    def restored(self, flat: Array, distances: Array, positions: Mapping[str, Array], muted: Array) -> Array:
        """Traces at recording time. Where the mute left nothing to restore, they are those of `muted`."""
        traces = muted.astype(np.float32)
        for row, (kept, arrivals) in enumerate(self._arrivals(distances, positions)):
            if arrivals.size:
                reached = (self.times >= arrivals[0]) & (self.times <= arrivals[-1])
                departures = np.interp(self.times[reached], arrivals, self.times[kept])
                traces[row, reached] = self._read(flat[row], departures)
        return traces

    def share_kept(self, distances: Array, positions: Mapping[str, Array]) -> float:
        return float(np.mean([kept.mean() for kept, _ in self._arrivals(distances, positions)]))

    def _arrivals(self, distances: Array, positions: Mapping[str, Array]) -> Iterator[tuple[Array, Array]]:
        """For each trace, which zero-offset times outlast the mute, and their recording times, which rise."""
        for row, distance in enumerate(distances):
            arrivals = np.hypot(self.times, distance / self._velocity(positions, row))
            # Where velocity rises fast, a deeper event overtakes a shallower, and could not be put back.
            overtaken = arrivals > np.minimum.accumulate(arrivals[::-1])[::-1]
            kept = (arrivals <= (1 + self.stretch) * self.times) & (arrivals <= self.times[-1]) & ~overtaken
            yield kept, arrivals[kept]

    def _velocity(self, positions: Mapping[str, Array], row: int) -> Array:
        """Linear between the given functions, and constant beyond them."""
        velocities = self.velocities
        for key, axis in reversed(self.lateral.items()):
            at = min(max((positions[key][row] - axis.o) / (axis.d or 1), 0), axis.n - 1)
            before, after = velocities[int(at)], velocities[min(int(at) + 1, axis.n - 1)]
            velocities = before + at % 1 * (after - before)
        return velocities

    def _read(self, trace: Array, times: Array) -> Array:
        """A spline would ring on into a mute, whose exact zeros are how the programs know it."""
        from scipy.ndimage import map_coordinates

        at = (times - self.times[0]) / (self.times[1] - self.times[0])
        live = np.flatnonzero(trace)
        if not live.size:
            return np.zeros(at.size)
        values = map_coordinates(
            trace[live[0] : live[-1] + 1], [at - live[0]], order=SPLINE_ORDER, mode="mirror"
        )
        return np.where((at > live[0] - 0.5) & (at < live[-1] + 0.5), values, 0)


def is_file(velocity: str) -> bool:
    return os.path.exists(velocity) or velocity.endswith(".rsf")


def _from_text(text: str) -> tuple[Array, Array, dict[str, Axis]]:
    try:
        pairs = np.array(
            [pair.split(":") for pair in (text if ":" in text else f"0:{text}").split(",")], float
        )
    except ValueError:
        pairs = np.empty((0, 0))
    if pairs.shape[1] != 2 or not (np.isfinite(pairs).all() and (np.diff(pairs[:, 0]) > 0).all()):
        raise SeisdictError(
            f"velocity={text} must be an RSF file, one number, or pairs of rising time and velocity, "
            "as 0:1500,2:3000"
        )
    if len(text) > LONGEST_TEXT:
        raise SeisdictError("velocity= is too long for a header; give it as an RSF file")
    return pairs[:, 0], pairs[:, 1], {}


def _from_file(name: str, keys: tuple[str, ...]) -> tuple[Array, Array, dict[str, Axis]]:
    """Its further axes are the keys that their labels name, or else the grid's keys of position, in order."""
    velocities, header = read_rsf(name)
    time, *others = (header.axis(number) for number in range(1, velocities.ndim + 1))
    others = [axis for axis in others if axis.n > 1]
    positions = [key for key in keys if key not in WITHIN_A_MIDPOINT]
    labels = [axis.label for axis in others]
    if len(others) > len(positions):
        raise header.refusal(
            f"has {len(others)} axes after time, but the grid's positions have {len(positions)} keys"
        )
    if time.d <= 0:
        raise header.refusal(f"has d1={time.d:g}; the times of velocity= must rise")
    names = labels if len(set(labels) & set(positions)) == len(labels) else positions
    shape = (*(axis.n for axis in others[::-1]), time.n)
    return (
        time.o + time.d * np.arange(time.n),
        velocities.reshape(shape),
        dict(zip(names, others, strict=False)),
    )
