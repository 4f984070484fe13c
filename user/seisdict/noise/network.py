"""Two small convolutional networks, which turn statistics of a record into variances.

They were fitted to generated records alone, by tools/estimator. That runs this same code on JAX arrays,
so it keeps to the operations that NumPy and JAX share. Arrays are (batch, three axes, channel).
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np

from seisdict.base.arrays import Array


class Network:
    xp: Any = np

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self.weights = weights

    def levels(self, features: Array) -> Array:
        """From cells (trace, window, band): the log variances of the noise and of incoherent signal.

        The work is done on three coarse views of the cells: over frequency, over time, and over a zone.
        """
        hidden = self._dense("in", [features], 16)
        for block in "ab":
            active = self._rectified(hidden)
            before, after = self._neighbours(active, 1, 1)
            hidden += self._dense(f"{block}.cells", [active, before + after], 16)
            hidden += self._view(f"{block}.band", self._mean(active, 3), (1, 2))
            hidden += self._view(f"{block}.trace", self._mean(active, 2), (1, 3))
            tents = self.xp.asarray(_tents(active.shape[1], 8))
            zones = _across(tents.T / tents.sum(axis=0)[:, None], active)
            hidden += _across(tents, self._view(f"{block}.zone", zones, (1, 2, 3), 16))
        hidden = self._dense("last", [self._rectified(hidden)], 16)
        return self._dense("out", [self._rectified(hidden), features], 2)

    def spectrum(self, features: Array) -> Array:
        """From cells (wavenumber, 1, frequency): the noise's log power, and the most that it may be."""
        hidden = self._dense("in", [features], 32)
        for layer, step in enumerate((1, 3, 1, 6, 2, 1)):
            hidden += self._convolved(f"layer{layer}", hidden, (1, 3), step)
        return self._dense("out", [self._rectified(hidden), features], 2)

    def _view(self, name: str, pooled: Array, axes: Sequence[int], width: int = 24) -> Array:
        hidden = self._dense(f"{name}.in", [pooled], width)
        for step in (1, 3):
            hidden += self._convolved(f"{name}.{step}", hidden, axes, step)
        return self._dense(f"{name}.out", [self._rectified(hidden)], pooled.shape[-1])

    def _convolved(self, name: str, hidden: Array, axes: Sequence[int], step: int) -> Array:
        """Each cell sees itself, those a `step` away, and the mean along each of the `axes`."""
        active = self._rectified(hidden)
        inputs = [active]
        for axis in axes:
            before, after = self._neighbours(active, axis, step)
            inputs += [before, after] if axis == axes[-1] else [before + after]
            inputs.append(self._mean(active, axis))
        return self._dense(name, inputs, hidden.shape[-1])

    def _neighbours(self, values: Array, axis: int, step: int) -> tuple[Array, Array]:
        """Near an end, a cell stands in for its missing neighbour."""
        length, lead = values.shape[axis], (slice(None),) * axis
        step = min(step, length)
        head, tail = values[(*lead, slice(step))], values[(*lead, slice(length - step, None))]
        return (
            self.xp.concatenate([head, values[(*lead, slice(length - step))]], axis=axis),
            self.xp.concatenate([values[(*lead, slice(step, None))], tail], axis=axis),
        )

    def _dense(self, name: str, inputs: Sequence[Array], width: int) -> Array:
        """A linear map of the channels of all `inputs`, which broadcast to the first."""
        matrix, first = self._matrix(name, sum(each.shape[-1] for each in inputs) + 1, width), 0
        terms = []
        for each in inputs:
            rows = matrix[first : (first := first + each.shape[-1])]
            terms.append((each.reshape(-1, len(rows)) @ rows).reshape(*each.shape[:-1], width))
        smallest = min(range(len(terms)), key=lambda each: terms[each].size)
        terms[smallest] += self.xp.tile(
            matrix[-1], (*terms[smallest].shape[2:-1], 1)
        )  # quicker than broadcasting
        total = terms[0]
        for term in terms[1:]:
            total += term
        return total

    def _rectified(self, values: Array) -> Array:
        return self.xp.maximum(values, self.xp.zeros(values.shape[2:], values.dtype))

    def _mean(self, values: Array, axis: int) -> Array:
        """As a matrix product, which is several times quicker on short axes."""
        before, length, after = values.shape[:axis], values.shape[axis], values.shape[axis + 1 :]
        weights = self.xp.full((1, length), 1 / length, values.dtype)
        return (weights @ values.reshape(*before, length, -1)).reshape(*before, 1, *after)

    def _matrix(self, name: str, rows: int, columns: int) -> Array:
        return self.weights[name]


@cache
def fitted(name: str) -> Network:
    with files(__package__).joinpath(f"{name}.npz").open("rb") as stored:
        return Network({key: matrix.astype(np.float32) for key, matrix in np.load(stored).items()})


@lru_cache(16)
def _tents(length: int, spacing: int) -> Array:
    """Linear interpolation to `length` points from nodes about `spacing` apart."""
    nodes = -(-length // spacing)
    apart = np.subtract.outer(np.linspace(0, nodes - 1, length), np.arange(nodes))
    return np.maximum(1 - np.abs(apart), 0).astype(np.float32)


def _across(matrix: Array, values: Array) -> Array:
    batch, traces, *rest = values.shape
    return (matrix @ values.reshape(batch, traces, -1)).reshape(batch, -1, *rest)
